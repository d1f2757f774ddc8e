"""A mission round one body: its orbit, environment, atmosphere and guidance."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from gnc.physics.constants import AU
from gnc.records import Array
from ground.astro.bodies import BODIES, Body
from ground.astro.ephemeris import sun_states
from ground.astro.gravity import GravityField
from ground.astro.kepler import conic_state
from ground.astro.timescales import DAY
from ground.mission.common import Mission, OfFirstPhase
from ground.mission.lighting import film_pairs
from ground.mission.phase import Guidance, Phase
from ground.mission.surroundings import Atmosphere, Surroundings

Shadow = Literal["none", "cylindrical", "conical", "penumbra-as-umbra"]
# What a flight reports as end minus start. Then the length of (Δex, Δey), and the
# final distance from the target.
OUTCOMES = (
    "a_km", "e", "i_deg", "raan_deg", "argp_deg", "gamma1_deg", "gamma2_deg", "gamma3_deg",
    "ex", "ey", "ix", "iy", "periapsis_km", "eccentricity_vector", "target_error",
)  # fmt: skip
# What a flight with the orbit filter reports of it.
FILTER_OUTCOMES = (
    "thrust_scale", "drag_scale", "position_error_m", "velocity_error_m_s", "within_3_sigma",
)  # fmt: skip

_OUTAGE_ORBITS = 3
_EARTH_SPIN = 7.292115e-5  # rad/s


@dataclass(frozen=True)
class Orbit:
    """The osculating orbit at the epoch."""

    body: Body
    a: float
    e: float
    perifocal: Array  # rows: towards periapsis, a quarter turn on, along the angular momentum
    true_anomaly: float
    axes: Array  # rows: the frame that i, raan and argp refer to
    warnings: tuple[str, ...] = field(default=(), repr=False)  # of the file that it came from
    is_from_itrf: bool = field(default=False, repr=False)

    @property
    def period(self) -> float:
        return math.tau * math.sqrt(self.a**3 / self.body.mu)

    @cached_property
    def state(self) -> Array:
        """Rows: position and velocity."""
        p = self.a * (1 - self.e**2)
        return conic_state(self.body.mu, p, self.e, self.true_anomaly, self.perifocal)

    @property
    def position(self) -> Array:
        return self.state[0].copy()

    @property
    def velocity(self) -> Array:
        return self.state[1].copy()


@dataclass(frozen=True)
class Environment:
    atmosphere: Atmosphere | None = None
    j2: bool = True
    c22: bool = False
    shadow: Shadow = "conical"
    sun: Literal["ephemeris", "fixed"] = "ephemeris"
    sun_distance_scaling: bool = True
    # With the body's own GM and radius. It turns with the real body, and stands for `j2` and `c22`.
    gravity: GravityField | None = None
    third_bodies: tuple[str, ...] = ()
    planetary_radiation: bool = False  # the body's albedo and infrared


@dataclass(frozen=True)
class OrbitGuidance(Guidance):
    """Either `change` or `target` is empty. Keys are the names in `gnc.physics.element_names`."""

    law: str
    change: dict[str, float]  # not normalised
    hold: tuple[str, ...] = ()  # with groups expanded
    target: dict[str, float] = field(default_factory=dict)  # lengths as logarithms
    density: Literal["fitted", "truth"] = "fitted"
    method: Literal["search", "point"] = "search"
    look_ahead: bool = True
    options: dict[str, Any] = field(default_factory=dict)  # the law's own keys
    is_guided: bool = True  # False for a baseline, which has no goal
    plans: bool = False  # whether the law plans each orbit
    tolerance: dict[str, float] = field(default_factory=dict)  # as the scenario gives them
    hold_as_asked: tuple[str, ...] = ()  # before e or i, if zero, became its whole vector
    min_periapsis: float | None = None  # m from the centre, as the scenario gives it
    least_share: float = 0.05  # of the planned progress, below which the goal is missed
    ends_in_reentry: bool = False  # the flight is to re-enter, and no upload follows this goal
    has_first_goal: bool = True  # False for an upload once the goal has been another

    @property
    def has_goal(self) -> bool:
        return bool(self.change or self.target or self.hold)

    @property
    def least_progress(self) -> float:
        return self.least_share if self.change or self.target else 0.0

    def has_goal_of(self, other: "OrbitGuidance") -> bool:
        """The same direction, target and holds, whatever the law and the tolerances."""
        return self._goal == other._goal

    @property
    def _goal(self) -> tuple[object, ...]:
        length = math.hypot(*self.change.values()) or 1.0
        direction = {name: round(rate / length, 12) for name, rate in self.change.items() if rate}
        held = {*self.hold, *self.change} - direction.keys()
        return self.is_guided, direction, self.target, held

    @property
    def floor(self) -> float | None:
        """The least periapsis radius that the scenario gives, where it counts."""
        counts = self.is_guided and self.has_goal and not self.ends_in_reentry
        return self.min_periapsis if counts else None

    @property
    def opens_orbit(self) -> bool:
        """Whether the change that is asked for leads to escape."""
        return any(self.change.get(name, 0) > 0 for name in ("a", "e", "periapsis"))


@dataclass(frozen=True)
class Navigation:
    """What the orbit filter is told. Where this has None, that follows from the rest."""

    filter: bool | None = None
    position_noise: float | None = None  # these five are standard deviations
    velocity_noise: float | None = None
    thrust: float = 0.2  # these three as shares of the force
    drag: float = 0.3
    film: float | None = None
    outage: float | None = None  # s for which guidance may steer by the prediction


@dataclass(frozen=True, kw_only=True)
class OrbitPhase(Phase):
    regime = "orbit"
    table = "orbit"
    frame = "eme2000"

    orbit: Orbit
    environment: Environment
    guidance: OrbitGuidance
    navigation: Navigation

    @property
    def centre(self) -> str:
        return self.orbit.body.name


@dataclass(frozen=True, kw_only=True)
class OrbitMission(Mission):
    """Round one body."""

    phases: tuple[OrbitPhase, ...]

    orbit = OfFirstPhase[Orbit]()
    environment = OfFirstPhase[Environment]()
    guidance = OfFirstPhase[OrbitGuidance]()
    navigation = OfFirstPhase[Navigation]()

    @property
    def surroundings(self) -> Surroundings:
        body, environment = self.orbit.body, self.environment
        atmosphere = environment.atmosphere
        return Surroundings(
            body,
            j2=body.j2 * environment.j2,
            shadow_radius=body.radius * (environment.shadow != "none"),
            radiates=environment.planetary_radiation,
            atmosphere=atmosphere,
            atmosphere_spin=self.atmosphere_spin,
            lowest_radius=body.radius + (atmosphere.reentry_height if atmosphere else 0.0),
            period=self.orbit.period,
            eccentricity=self.orbit.e,
            perifocal=self.orbit.perifocal,
            anomaly=self.orbit.true_anomaly,
            sun_moves=environment.sun == "ephemeris",
        )

    def sun_distances(self, times: Array) -> Array:
        if not self.environment.sun_distance_scaling or self.environment.sun != "ephemeris":
            return np.full(len(times), AU)
        return np.linalg.norm(sun_states(self.orbit.body, self.day + times / DAY)[:, :3], axis=1)

    @property
    def has_just_arrived(self) -> bool:
        """Whether it is one of the [[phases]], and the last one had another centre."""
        previous = self.joins and self.joins.previous
        return bool(previous and previous.centre != self.centre)

    @property
    def has_atmosphere(self) -> bool:
        return self.environment.atmosphere is not None

    @property
    def atmosphere_spin(self) -> Array:
        """In rad/s; zero if it is still, or there is none."""
        atmosphere = self.environment.atmosphere
        return _EARTH_SPIN * bool(atmosphere and atmosphere.rotates) * self.orbit.body.equator[2]

    @property
    def has_magnetic_field(self) -> bool:
        body, earth = self.orbit.body, BODIES["earth"]
        return (body.name, body.path) == (earth.name, earth.path)

    @property
    def is_filtered(self) -> bool:
        """By default the orbit filter is on if states are noisy or the sail is not its model."""
        if self.own_of("estimator") or self.orbit_sensors:  # which run one of their own
            return False
        if not self.guidance.is_guided or self.navigation.filter is not None:
            return self.guidance.is_guided and bool(self.navigation.filter)
        truth, film = self.truth, self.truth.optics or self.sail.optics
        differs = any(true.coefficients != model.coefficients for true, model in film_pairs(self))
        differs = differs or abs(self.true_area_factor - 1) > 1e-15  # the same in every phase
        wears = truth.reflectivity_loss and film.reflectivity
        return bool(truth.position_noise or truth.velocity_noise or differs or wears)

    @property
    def has_filter(self) -> bool:
        """From the start, or after any upload."""
        return bool(self.orbit_sensors) or any(part.is_filtered for part in self.parts)

    @property
    def longest_outage(self) -> float:
        if self.navigation.outage is not None:
            return self.navigation.outage
        borne = self.orbit_sensors.borne_outage(self.step) if self.orbit_sensors else 0.0
        return max(_OUTAGE_ORBITS * self.orbit.period, borne)
