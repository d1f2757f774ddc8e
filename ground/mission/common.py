"""What every mission has: the sail, its true errors, the bench, expectations and faults."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple

from gnc.physics.constants import AU, SOLAR_PRESSURE, SUN_MU
from gnc.physics.optics import Optics
from ground.mission.attitude import Attitude

Ending = Literal["re-entry", "escape", "arrival"]

# What a flight reports if it ends that way.
ENDING_OUTCOMES = (
    "lifetime_days", "escape_days", "c3_km2_s2", "arrival_days",
    "end_distance_km", "end_speed_km_s", "flight_path_deg",
)  # fmt: skip


class Surface(NamedTuple):
    """The gas-surface interaction: how the atmosphere's molecules leave the film."""

    normal_accommodation: float = 0.8
    tangential_accommodation: float = 0.8
    thermal_speed_ratio: float = 0.05


@dataclass(frozen=True)
class Sail:
    optics: Optics
    area_to_mass: float  # m²/kg
    max_cone: float = math.pi / 2  # between the sunlight and the normal of the lit side
    max_slew: float = math.inf  # rad/s
    surface: Surface = field(default_factory=Surface)

    @property
    def lightness(self) -> float:
        """That of an ideal sail of the same loading."""
        return 2 * SOLAR_PRESSURE * self.area_to_mass * AU**2 / SUN_MU


@dataclass(frozen=True)
class Truth:
    """How the simulated sail differs from the one that guidance is told of."""

    optics: Optics | None
    lightness_factor: float
    reflectivity_loss: float  # the share lost, evenly over `loss_time`
    loss_time: float
    position_noise: float  # standard deviations on each axis
    velocity_noise: float
    seed: int


@dataclass(frozen=True)
class Expectation:
    """Bounds on one outcome of the flight, in the unit that its key carries."""

    key: str
    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Bench:
    """Times here are seconds on the wall clock."""

    deadline: float  # for a reply
    agreement: float  # rad allowed between the board's attitude and the host's
    speed: float  # times real time; 0 for lockstep
    patience: float  # before the harness gives the board up
    silence: float  # before the board gives the link up
    is_agreement_given: bool = False  # else an exported core has its board's
    is_timing_given: bool = False  # else an emulated board has longer to answer


@dataclass(frozen=True)
class Fault:
    kind: str
    probability: float  # for each frame or step, if there is no `first_step`
    first_step: int | None
    steps: int
    jump: float | None = None  # m outwards, of a jumping state; None for 5 % of its radius
    wheel: int = 0  # which one fails, from 0


@dataclass(frozen=True)
class Mission:
    name: str
    epoch: datetime  # UTC
    step: float
    steps: int
    sail: Sail
    truth: Truth
    bench: Bench
    expectations: tuple[Expectation, ...]
    faults: tuple[Fault, ...]
    uploads: tuple[tuple[int, "Mission"], ...]  # the step from which each one's guidance flies
    text: str = field(repr=False)  # the scenario as written, kept with each run
    # The flight ends there, with its goal met. Its duration is then the time allowed.
    until: Ending | None = field(default=None, kw_only=True)
    attitude: Attitude | None = field(default=None, kw_only=True)  # None to turn at once
    elapsed: float = field(default=0.0, kw_only=True)  # s from the epoch to a stretch's start
    is_upload: bool = field(default=False, kw_only=True)  # its guidance starts in flight
    warnings: tuple[str, ...] = field(default=(), kw_only=True)  # of idle keys and of files
    changes: dict[str, Any] = field(default_factory=dict, kw_only=True, repr=False)  # to `text`

    @property
    def duration(self) -> float:
        return self.step * self.steps

    @property
    def slew_limit(self) -> float:
        """In rad/s: the sail's own, or what its wheels allow if that is less."""
        return min(self.sail.max_slew, self.attitude.slew_rate if self.attitude else math.inf)

    @property
    def has_atmosphere(self) -> bool:
        return False

    @property
    def has_magnetic_field(self) -> bool:
        return False
