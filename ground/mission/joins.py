"""What ties one of a scenario's [[phases]] to its neighbours.

Each is a whole `Mission` of one regime, built when the last has ended. Its epoch is its own start,
so its clock and its steps count from zero.
"""

import math
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from gnc.physics.constants import AU, SOLAR_PRESSURE, SUN_MU
from gnc.records import Array
from ground.astro.bodies import Body
from ground.astro.ephemeris import sun_states
from ground.astro.kepler import osculating_elements
from ground.astro.third_bodies import centre_offset, hill_radius
from ground.errors import SolverError
from ground.mission.own import OwnChoice

_BERTH_STRENGTH, _BERTH_HILL = 0.08, 0.2  # the widest berth, in ε a²/μ and in Hill radii
_BERTH_FLOOR = 1.1  # radii of the body, if the next phase gives none

MissionT = TypeVar("MissionT", covariant=True)  # a `Mission`, which holds its own joins


class JoinError(SolverError):
    """A phase cannot begin where the last one ended. The message names both, and the cause."""


@dataclass(frozen=True, eq=False)
class Fix:
    """What the ground believes of the sail at one moment."""

    centre: Body
    day: float  # of TT, since J2000
    state: Array  # position and velocity from the centre
    normal: Array | None = None  # the body's +Z
    thrust_scale: float = 1.0  # the sail's force over that of the scenario's [sail]

    @property
    def energy(self) -> float:
        """Of the osculating orbit round the centre, for each kilogram."""
        position, velocity = self.state.reshape(2, 3)
        return float(velocity @ velocity / 2 - self.centre.mu / np.linalg.norm(position))

    def state_from(self, body: Body) -> Array:
        return self.state + centre_offset(self.centre, body, np.array([self.day]))[0]


@dataclass(frozen=True, eq=False)
class Berth:
    """Where a phase near a planet can take over from a cruise: on an orbit, or at a point."""

    body: Body
    radius: float = 0.0  # of a circular orbit, at any phase
    inclination: float | None = None  # of that orbit on the body's equator, if it matters
    node: float | None = None
    floor: float = 0.0  # the least distance from the body's centre on the way there
    # At rest, from the body: away from the Sun, along the body's path, and along its orbit's pole.
    point: tuple[float, float, float] | None = None


def widest_berth(body: Body, area_to_mass: float, floor: float | None = None) -> Berth:
    """The widest circular orbit from which the laws spiral in surely, in any plane."""
    floor = floor or _BERTH_FLOOR * body.radius
    states = sun_states(body, np.zeros(1))
    distance = osculating_elements(SUN_MU, states[:, :3], states[:, 3:])[0, 0]
    push, hill = SOLAR_PRESSURE * area_to_mass * (AU / distance) ** 2, hill_radius(body, 0.0)
    radius = min(math.sqrt(_BERTH_STRENGTH * body.mu / push), _BERTH_HILL * hill)
    return Berth(body, max(radius, 2 * floor), floor=floor)


class Elapsed(NamedTuple):
    """Of the whole mission, before a phase."""

    time: float = 0.0
    steps: int = 0
    starts: tuple[tuple[float, int], ...] = ()  # the time and step of each earlier phase

    def time_of(self, step: int) -> float:
        """Of one of those steps."""
        times, steps = zip(*self.starts, self[:2], strict=True)
        return float(np.interp(step, steps, times))

    def step_at(self, time: float) -> int:
        """The first of them at or after this time, or else the next phase's first."""
        times, steps = zip(*self.starts, self[:2], strict=True)
        return math.ceil(np.interp(time, times, steps) - 1e-6)


class Itinerary(Protocol[MissionT]):
    """A scenario's [[phases]]."""

    @property
    def keys(self) -> dict[str, Any]:
        """The scenario's, as they were written."""

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def outline(self) -> tuple[MissionT, ...]:
        """Each phase from a stand-in for its start. Only what its keys state can be relied on."""

    def phase(self, index: int, entry: Fix, before: Elapsed) -> MissionT:
        """Raises JoinError."""


@dataclass(frozen=True, eq=False)
class Joins(Generic[MissionT]):
    itinerary: Itinerary[MissionT]
    index: int
    before: Elapsed
    entry: Fix | None = None  # None for the first phase, which starts as its keys say
    berth: Berth | None = None  # that the next phase needs
    flight_parts: tuple[OwnChoice, ...] | None = None  # of all the phases, which one board runs

    @property
    def name(self) -> str:
        return self.itinerary.names[self.index]

    @property
    def previous(self) -> MissionT | None:
        """The outline of the phase before."""
        return self.itinerary.outline[self.index - 1] if self.index else None

    @property
    def is_last(self) -> bool:
        return self.index == len(self.itinerary.names) - 1

    @property
    def thrust_scale(self) -> float:
        """By which the phase's sail has been corrected."""
        return self.entry.thrust_scale if self.entry else 1.0

    def following(self, entry: Fix, time: float, steps: int) -> MissionT:
        """The next phase, if this one ends after this time and these steps. Raises JoinError."""
        start = self.before
        before = Elapsed(start.time + time, start.steps + steps, (*start.starts, start[:2]))
        return self.itinerary.phase(self.index + 1, entry, before)
