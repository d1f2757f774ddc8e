"""A mission round the Sun: a change of orbit, or a rendezvous."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gnc.records import Array
from ground.astro.bodies import BODIES
from ground.astro.frames import cross, euler_axes
from ground.astro.planets import Planet, SmallBody
from ground.astro.third_bodies import THIRD_BODY_MU
from ground.mission.common import Mission, OfFirstPhase
from ground.mission.joins import Berth
from ground.mission.phase import Guidance, Phase
from ground.mission.surroundings import Surroundings

CRUISE_OUTCOMES = (
    "arrival_days", "days_lost", "miss_km", "miss_m_s", "redesigns", "max_position_error_km",
    "min_distance_au", "peak_slew_deg_s", "a_au", "e", "i_deg",
)  # fmt: skip

RENDEZVOUS_TOLERANCE = {"position_km": 10_000.0, "velocity_m_s": 10.0}
ORBIT_TOLERANCE = {"a_au": 1e-3, "e": 1e-3, "i_deg": 0.02, "raan_deg": 0.2, "argp_deg": 0.5}
POINT_TOLERANCE = {"position_km": 50_000.0, "velocity_m_s": 20.0}  # of a berth at rest
USUAL_DAYS = 20 * 365.25  # allowed, if the scenario gives no duration
DISTANCE_ROOM = 1.002  # times the least distance from the Sun, which a course keeps outside


@dataclass(frozen=True, eq=False)
class FixedState:
    """A position and a velocity, to be reached at whatever time."""

    name: str
    state: Array

    def states(self, days: Array) -> Array:
        return np.tile(self.state, (len(days), 1))


SunOrbiter = Planet | SmallBody


@dataclass(frozen=True)
class LargeBody(Planet):
    """A planet or the Moon, where each pulls from its own place."""

    @property
    def name(self) -> str:
        return "the Moon" if self.key == "moon" else super().name

    @property
    def mu(self) -> float:
        return THIRD_BODY_MU[self.key]


@dataclass(frozen=True, eq=False)
class BerthTarget:
    """Inside a planet's gravity: on a circular orbit at any phase, or at rest at a point."""

    berth: Berth
    is_handed_over: bool = False  # to a phase that spirals in from it

    @property
    def planet(self) -> LargeBody:
        return LargeBody(self.berth.body.path)

    @property
    def name(self) -> str:
        berth, planet = self.berth, self.planet.name
        if berth.point:
            return f"a point {math.hypot(*berth.point) / 1e3:,.0f} km from {planet}"
        angles = {"inclination": berth.inclination, "node": berth.node}
        plane = [f"{k} {math.degrees(x):.4g}°" for k, x in angles.items() if x is not None]
        stated = f" at {' and '.join(plane)}" * (berth.inclination is not None)
        return f"a circular orbit of {planet} of radius {berth.radius / 1e3:,.0f} km{stated}"

    @property
    def period(self) -> float:
        """Of the orbit."""
        return math.tau * math.sqrt(self.berth.radius**3 / self.planet.mu)

    @property
    def pole(self) -> Array | None:
        """Of the orbit, in the axes of EME2000, if the berth leaves its plane no freedom."""
        inclination, node = self.berth.inclination, self.berth.node
        if inclination is None or (node is None and math.sin(inclination) > 1e-3):
            return None
        return euler_axes(node or 0.0, inclination, 0.0)[2] @ self.berth.body.equator

    @property
    def tolerance(self) -> dict[str, float]:
        """The usual one. `plane_deg` is the angle to the nearest plane that the berth allows."""
        if self.berth.point:
            return POINT_TOLERANCE
        plane = {} if self.berth.inclination is None else {"plane_deg": 5.0}
        return {"a_km": round(0.15e-3 * self.berth.radius, -2), "e": 0.15} | plane

    def states(self, days: Array) -> Array:
        """Of the point, which turns with the planet round the Sun. For an orbit, of the planet."""
        states = self.planet.states(days)
        if not self.berth.point:
            return states
        distances = np.linalg.norm(states[:, :3], axis=1, keepdims=True)
        outward, spin = (
            states[:, :3] / distances,
            cross(states[:, :3], states[:, 3:]) / distances**2,
        )
        north = spin / np.linalg.norm(spin, axis=1, keepdims=True)
        offset = np.tensordot(self.berth.point, [outward, cross(north, outward), north], 1)
        return states + np.hstack([offset, cross(spin, offset)])


@dataclass(frozen=True)
class TargetOrbit:
    """At any phase. The elements go by the scenario's keys, and those left out are free."""

    elements: dict[str, float]

    @property
    def name(self) -> str:
        return "the orbit with " + ", ".join(f"{k} = {x:.6g}" for k, x in self.elements.items())

    @property
    def judged(self) -> list[str]:
        """A circle has no perihelion, and an orbit in the ecliptic no node."""
        undefined = {"argp_deg": "e", "raan_deg": "i_deg"}
        return [key for key in self.elements if self.elements.get(undefined.get(key, "")) != 0]


Target = SunOrbiter | FixedState | TargetOrbit | BerthTarget


@dataclass(frozen=True)
class CruiseGuidance(Guidance):
    law: str
    estimator: bool
    tolerance: dict[str, float]  # by the scenario's keys, for each quantity that is judged
    least_share: float  # of the planned progress, below which an unfinished cruise is missed
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def state_tolerance(self) -> tuple[float, float]:
        """In m and m/s. That of the usual rendezvous, if the target is an orbit."""
        tolerance = RENDEZVOUS_TOLERANCE | self.tolerance
        return 1e3 * tolerance["position_km"], tolerance["velocity_m_s"]


@dataclass(frozen=True)
class Operations:
    """How the ground follows the flight."""

    contact: float  # s between contacts
    delay: float  # s from a contact to the upload that it leads to
    limit: float  # m from the path, past which the ground designs again
    redesigns: bool


@dataclass(frozen=True, kw_only=True)
class CruisePhase(Phase):
    regime = "cruise"
    table = "cruise"
    frame = "eme2000"

    origin: SunOrbiter
    excess_speed: float  # the most that the launch gives, in a direction that the design chooses
    target: Target
    min_distance: float
    thrust_margin: float  # the share of the thrust that the design does not count on
    planets: tuple[Planet, ...]  # those whose gravity acts
    operations: Operations
    guidance: CruiseGuidance

    @property
    def centre(self) -> str:
        return "the Sun"


@dataclass(frozen=True, kw_only=True)
class CruiseMission(Mission):
    """Round the Sun."""

    phases: tuple[CruisePhase, ...]

    origin = OfFirstPhase[SunOrbiter]()
    excess_speed = OfFirstPhase[float]()
    target = OfFirstPhase[Target]()
    min_distance = OfFirstPhase[float]()
    thrust_margin = OfFirstPhase[float]()
    planets = OfFirstPhase[tuple[Planet, ...]]()
    operations = OfFirstPhase[Operations]()
    guidance = OfFirstPhase[CruiseGuidance]()

    @property
    def surroundings(self) -> Surroundings:
        return Surroundings(BODIES["sun"])

    @property
    def is_designed_in_flight(self) -> bool:
        return True

    @property
    def origin_state(self) -> Array:
        """At the epoch, before any excess speed."""
        return self.origin.states(np.array([self.day]))[0]
