"""What every mission has: the sail, its true errors, the start, the bench and the phases."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import wraps
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

import numpy as np

from gnc.messages.layout import Layout
from gnc.physics.optics import Optics
from gnc.records import Array
from ground.astro.timescales import days_since_j2000
from ground.errors import InputError
from ground.mission.attitude import Attitude
from ground.mission.attitude_sensors import AttitudeSensors
from ground.mission.commands import StoredCommand
from ground.mission.joins import Joins
from ground.mission.orbit_sensors import OrbitSensors
from ground.mission.own import FLIGHT_KEYS, TRUTH_KINDS, OwnChoice, Retuning
from ground.mission.phase import Ending, Frame, Guidance, Phase
from ground.mission.pointing import Pointing
from ground.mission.power import Power
from ground.mission.sail import Sail
from ground.mission.surroundings import Surroundings

if TYPE_CHECKING:
    from ground.astro.msis import Msis

MissionT = TypeVar("MissionT", bound="Mission")
ValueT = TypeVar("ValueT", covariant=True)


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
    back_optics: Optics | None = None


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
    sensor: int | None = None  # likewise, of several alike
    size: float | None = None  # of a sensor's fault, in SI units
    period: float = 0.0  # in steps, after which it comes again; 0 for never


class OfFirstPhase(Generic[ValueT]):
    """An attribute of a mission, which reads the one of the same name from its first phase."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, mission: Any, owner: type) -> ValueT:
        return getattr(mission.phases[0], self._name)


def once_per_mission(function: Callable[[MissionT], ValueT]) -> Callable[[MissionT], ValueT]:
    """A mission never changes, so it keeps the result. Callers must not change that either."""
    key = f"{function.__module__}.{function.__name__}"

    @wraps(function)
    def kept(mission: MissionT) -> ValueT:
        if key not in (results := vars(mission)):
            results[key] = function(mission)
        return results[key]

    return kept


@dataclass(frozen=True, kw_only=True)
class Mission(ABC):
    """Each regime has a subclass with no fields of its own: a typed view of the first phase."""

    name: str
    sail: Sail
    attitude: Attitude | None  # None to turn at once
    truth: Truth
    epoch: datetime  # UTC
    elapsed: float = 0.0  # s from the epoch to a stretch's start
    injection: tuple[float, ...]  # added to the designed path's first position and velocity
    step: float
    steps: int
    phases: tuple[Phase, ...]  # in the order of their flight
    bench: Bench
    expectations: tuple[Expectation, ...]
    faults: tuple[Fault, ...]
    own: tuple[OwnChoice, ...] = ()  # the user's parts, but for the laws, which phases have
    retunings: tuple[Retuning, ...] = ()  # in the order of their flight
    orbit_sensors: OrbitSensors | None = None
    attitude_sensors: AttitudeSensors | None = None
    commands: tuple[StoredCommand, ...] = ()
    power: Power | None = None
    pointing: Pointing | None = None
    oem_version: str = field(repr=False)  # as its flight writes them
    aem_version: str = field(repr=False)
    text: str = field(default="", repr=False)  # the scenario as written, kept with each run
    changes: dict[str, Any] = field(default_factory=dict, repr=False)  # to `text`
    warnings: tuple[str, ...] = ()  # of idle keys and of files
    joins: "Joins[Mission] | None" = field(default=None, repr=False)  # as one of the [[phases]]

    first_step = OfFirstPhase[int]()
    regime = OfFirstPhase[str]()
    centre = OfFirstPhase[str]()
    frame = OfFirstPhase[Frame]()
    guidance = OfFirstPhase[Guidance]()
    until = OfFirstPhase[Ending | None]()

    def from_phase(self, index: int) -> Self:
        """The mission as that phase's design and judge see it. Its clock is still the whole's."""
        return replace(self, phases=self.phases[index:])

    def part_at(self, step: int) -> Self:
        """The mission from the phase that flies this step."""
        return self.from_phase(sum(first <= step for first in self.upload_steps))

    def true_reflectivity(self, film: Optics, times: Any) -> Any:
        """At these times of the flight, with the wear of any days before it."""
        worn = np.minimum((self.age + times) / self.truth.loss_time, 1)
        return film.reflectivity * (1 - self.truth.reflectivity_loss * worn)

    def with_phase(self, **changes: Any) -> Self:
        """With these fields of its first phase changed."""
        return replace(self, phases=(replace(self.phases[0], **changes), *self.phases[1:]))

    def own_of(self, kind: str) -> list[OwnChoice]:
        """The user's parts of one kind, such as "law" or "force"."""
        laws = (phase.guidance.options.get("own") for phase in self.phases)
        return [part for part in (*laws, *self.own) if part and part.kind == kind]

    def density_model(self) -> "Msis":
        """Of one that has an atmosphere."""
        from ground.astro.msis import Msis

        atmosphere = self.surroundings.atmosphere
        assert atmosphere is not None
        return Msis(self.epoch, atmosphere.indices, atmosphere.ap_history)

    def sun_distances(self, times: Array) -> Array | None:
        """The centre's, at these times of the flight. None if the Sun is the centre, or by it."""
        return None

    def rehearsed_states(self, path: Any, times: Array) -> Array | None:
        """Its design's, for a rehearsal to keep to, if its `surroundings` could not fly that."""
        return None

    def require(self, view: type[MissionT], why: str) -> MissionT:
        """For a job that only one regime has. Raises InputError, naming the table of any other."""
        if not isinstance(self, view):
            raise InputError(f"{self.phases[0].table}: {why}")
        return self

    def refuse_phases(self, job: str, remedy: str) -> None:
        """For a job that would take the first of the [[phases]] for all. Raises InputError."""
        if self.joins:
            raise InputError(f"phases: {job} cannot take a mission of [[phases]]. {remedy}")

    @property
    def parts(self) -> tuple[Self, ...]:
        """The mission from each of its phases on."""
        return self, *map(self.from_phase, range(1, len(self.phases)))

    @property
    def upload_steps(self) -> list[int]:
        """Those at which the later phases' tables take over."""
        return [phase.first_step for phase in self.phases[1:]]

    @property
    def table_steps(self) -> list[int]:
        """Those at which any later table does, with a new phase or only new settings."""
        steps = {*self.upload_steps, *(each.step for each in self.retunings)}
        return sorted(steps - {command.guidance_step for command in self.commands})

    @property
    def is_stored(self) -> bool:
        """Whether a stored command begins its first phase, with no table of its own."""
        return any(command.guidance_step == self.first_step for command in self.commands)

    @property
    def flight_parts(self) -> list[OwnChoice]:
        """The user's own that the board runs."""
        if self.joins and self.joins.flight_parts is not None:
            return list(self.joins.flight_parts)
        return [part for kind in FLIGHT_KEYS for part in self.own_of(kind)]

    @property
    def channels(self) -> tuple[str, ...]:
        """The named telemetry that those add to each command."""
        return tuple(dict.fromkeys(x for part in self.flight_parts for x in part.compiled.channels))

    @property
    def true_channels(self) -> tuple[str, ...]:
        """The named telemetry that the user's parts in the truth add to each recorded step."""
        return tuple(channel for part in self.truth_parts for channel in part.compiled.channels)

    @property
    def may_draw(self) -> bool:
        """Whether a part of the user's in the truth, or a real sensor, reads its seed."""
        sensors = self.orbit_sensors, self.attitude_sensors
        of_parts = any(part.compiled.reads("seed") for part in self.truth_parts)
        return of_parts or any(each.is_random for each in sensors if each)

    @property
    def truth_parts(self) -> list[OwnChoice]:
        return [part for kind in TRUTH_KINDS for part in self.own_of(kind)]

    @property
    def starts_in_flight(self) -> bool:
        """If so, its table is designed without knowing where the sail will be."""
        return self.first_step > 0

    @property
    def needs_pointing(self) -> bool:
        """Whether the board has to choose a whole attitude, and not only a normal."""
        has_tracker = bool(self.attitude_sensors and self.attitude_sensors.star_tracker)
        rolls = has_tracker and not (self.attitude and self.attitude.slews)  # which fix the roll
        return bool(self.pointing or self.power or self.commands or self.sail.lit_face or rolls)

    @property
    def has_step_checks(self) -> bool:
        """Whether a flight with no link has more than its goal and its outcomes to answer for."""
        return bool(self.own_of("check") or self.has_avionics)

    @property
    def has_avionics(self) -> bool:
        """Whether its states and commands have that block."""
        return bool(self.needs_pointing or self.orbit_sensors or self.attitude_sensors)

    @property
    def messages(self) -> Layout:
        centre = "the phase's centre" if self.joins else self.centre
        return Layout.needed_by(self, self.frame, centre)

    @property
    def day(self) -> float:
        """The epoch, in days of TT since J2000."""
        return days_since_j2000(self.epoch)

    @property
    def age(self) -> float:
        """The time for which the sail has flown before its first step."""
        return self.elapsed + self.time_before

    @property
    def time_before(self) -> float:
        """That of any earlier [[phases]]."""
        return self.joins.before.time if self.joins else 0.0

    @property
    def steps_before(self) -> int:
        return self.joins.before.steps if self.joins else 0

    @property
    def thrust_scale(self) -> float:
        """By which the ground has corrected the scenario's sail, before this phase."""
        return self.joins.thrust_scale if self.joins else 1.0

    @property
    def true_area_factor(self) -> float:
        """Over the scenario's area, whatever the ground has since made of the sail's force."""
        return self.truth.lightness_factor * self.thrust_scale

    @property
    def duration(self) -> float:
        return self.step * self.steps

    @property
    def slew_limit(self) -> float:
        """In rad/s: the sail's own, or what its wheels allow if that is less."""
        return min(self.sail.max_slew, self.attitude.slew_rate if self.attitude else math.inf)

    @property
    def is_inertial(self) -> bool:
        """Only then do its states have dates, and a place in an ephemeris."""
        return self.frame == "eme2000"

    @property
    def is_designed_in_flight(self) -> bool:
        """Whether the ground may send tables that were not known at the start."""
        return self.joins is not None

    @property
    def restates_attitudes(self) -> bool:
        """Whether its AEM gives a held attitude at both ends of its step, as older ones do not."""
        return self.joins is not None

    @property
    def is_filtered(self) -> bool:
        """Whether the board runs the orbit filter."""
        return False

    @property
    @abstractmethod
    def surroundings(self) -> Surroundings: ...

    @property
    def has_atmosphere(self) -> bool:
        return False

    @property
    def has_magnetic_field(self) -> bool:
        return False
