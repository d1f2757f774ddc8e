"""A mission between the Sun and a planet: its system, tracking guidance and actuators."""

import math
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np

from gnc.physics.constants import SUN_MU
from gnc.records import Array
from ground.astro.bodies import Body
from ground.astro.ephemeris import sun_states
from ground.astro.timescales import DAY
from ground.mission.common import Mission, OfFirstPhase
from ground.mission.cruise import Operations
from ground.mission.joins import Fix
from ground.mission.phase import Frame, Guidance, Phase
from ground.mission.references import Reference
from ground.mission.surroundings import Surroundings

TRACKING_OUTCOMES = (
    "final_position_error_km", "max_position_error_km", "steady_error_km", "settling_days",
    "peak_slew_deg_s", "arrival_days", "min_sun_angle_deg", "redesigns",
)  # fmt: skip


@dataclass(frozen=True)
class System:
    """The Sun and a planet. Canonical units are their distance, and the orbit's period over 2π."""

    planet: Body
    mass_ratio: float
    distance: float
    eccentricity: float = 0.0  # only the truth knows it
    dated: bool = field(default=False, repr=False)  # whether the scenario gives an epoch
    # Whether the truth splits the planet into the Earth and the Moon. No design depends on it.
    has_moon: bool = field(default=False, repr=False)

    @property
    def planet_position(self) -> Array:
        return np.array([1 - self.mass_ratio, 0, 0])

    @property
    def state_units(self) -> Array:
        return np.repeat([self.distance, self.distance / self.time_unit], 3)

    @property
    def days(self) -> float:
        """In one unit of time."""
        return self.time_unit / 86_400

    @property
    def reach(self) -> float:
        """The Hill radius, about the distance to L1 or L2, in canonical units."""
        return (self.mass_ratio / 3) ** (1 / 3)

    @property
    def time_unit(self) -> float:
        return math.sqrt(self.distance**3 * (1 - self.mass_ratio) / SUN_MU)


@dataclass(frozen=True)
class TrackingGuidance(Guidance):
    law: str
    actuators: tuple[str, ...]
    state_weights: tuple[float, ...]  # the diagonals of Q and R; empty for the defaults
    control_weights: tuple[float, ...]
    gains: Literal["riccati", "pointwise"]
    estimator: bool
    options: dict[str, Any]  # the law's own keys
    tolerance: float | None = None  # m from the reference; None for the default


@dataclass(frozen=True)
class Actuators:
    """Rates are per second."""

    lightness: tuple[float, float]  # least and most, as shares of the nominal
    lightness_rate: float
    reflectivity: tuple[float, float]  # least and most, less the nominal
    reflectivity_rate: float
    blades: int  # 0 at the ideal level
    max_pitch: float
    pitch_rate: float
    panels: int  # 0 at the ideal level
    panel_switches: int  # in one step


@dataclass(frozen=True, kw_only=True)
class ThreeBodyPhase(Phase):
    regime = "libration"
    table = "reference"
    frame: ClassVar[Frame] = "rotating"

    system: System
    reference: Reference
    guidance: TrackingGuidance
    actuators: Actuators  # with no range for those that this phase's guidance leaves out
    min_sun_angle: float = 0.0  # between the Sun and the sail on station, as the planet sees them

    @property
    def centre(self) -> str:
        return f"the barycentre of the Sun and {self.system.planet.name}"


@dataclass(frozen=True, kw_only=True)
class ThreeBodyMission(Mission):
    """Between the Sun and a planet."""

    phases: tuple[ThreeBodyPhase, ...]

    system = OfFirstPhase[System]()
    reference = OfFirstPhase[Reference]()
    guidance = OfFirstPhase[TrackingGuidance]()
    actuators = OfFirstPhase[Actuators]()
    min_sun_angle = OfFirstPhase[float]()

    @property
    def surroundings(self) -> Surroundings:
        system = self.system
        primaries = system.mass_ratio, system.distance, system.time_unit
        position = system.distance * system.planet_position
        return Surroundings(system.planet, position, primaries=primaries)

    @property
    def entry(self) -> Fix | None:
        """Where the sail starts, if that is not on its reference."""
        return self.joins.entry if self.joins else None

    @property
    def is_undisturbed(self) -> bool:
        """Whether the truth is just what guidance models."""
        truth = self.truth
        differences = (
            truth.optics,
            truth.reflectivity_loss,
            truth.position_noise,
            truth.velocity_noise,
            self.system.has_moon,
        )
        return truth.lightness_factor == 1 and not any(differences) and not self.system.eccentricity


@dataclass(frozen=True, kw_only=True)
class EphemerisPhase(ThreeBodyPhase):
    frame = "eme2000"

    operations: Operations

    @property
    def centre(self) -> str:
        return self.system.planet.name


@dataclass(frozen=True, kw_only=True)
class EphemerisMission(ThreeBodyMission):
    """The same among the real bodies, with states from the planet's centre."""

    phases: tuple[EphemerisPhase, ...]

    operations = OfFirstPhase[Operations]()

    @property
    def surroundings(self) -> Surroundings:
        """With no eclipse to foresee: a station is in sunlight, and keeps to no ellipse."""
        return Surroundings(self.system.planet, j2=self.system.planet.j2)

    def rehearsed_states(self, path: Any, times: Array) -> Array:
        return path.inertial_states(times / self.system.time_unit) * self.system.state_units

    def sun_distances(self, times: Array) -> Array:
        return np.linalg.norm(sun_states(self.system.planet, self.day + times / DAY)[:, :3], axis=1)

    @property
    def is_designed_in_flight(self) -> bool:
        return self.operations.redesigns

    @property
    def restates_attitudes(self) -> bool:
        return True

    @property
    def is_undisturbed(self) -> bool:
        """The board's own Sun is not quite the true one."""
        return False
