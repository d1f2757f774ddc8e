"""A phase round one body, among its neighbours."""

import math
from typing import TYPE_CHECKING, Any

from gnc.physics.constants import AU, SOLAR_PRESSURE
from ground.astro.kepler import conic_state
from ground.astro.third_bodies import hill_radius
from ground.mission.joins import Berth, Fix, Joins
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_series
from ground.regimes.regime import Keys

if TYPE_CHECKING:
    from ground.laws.tables.design import Design

_USUAL_DAYS = 10 * 365.25  # allowed for an ending, if the phase gives no duration
# A berth is the widest circular orbit from which the laws spiral in surely: in ε a²/μ, and in
# Hill radii.
_BERTH_STRENGTH, _BERTH_HILL = 0.08, 0.2


def fill_in(keys: dict[str, Any], joins: Joins, following: Keys | None) -> None:
    """A phase with no end runs until its target, or escapes for a cruise."""
    orbit, guidance = keys.setdefault("orbit", {}), keys.get("guidance", {})
    if joins.entry and isinstance(orbit, dict) and "body" not in orbit:
        first = joins.itinerary.keys.get("orbit", {}).get("body")
        orbit["body"] = first if joins.entry.centre.path == "circle" else joins.entry.centre.path
    if not {"until", "duration_days"} & keys.keys():
        if isinstance(guidance, dict) and "target" in guidance:
            keys["until"] = "arrival"
        elif following and following.table == "cruise":
            keys["until"] = "escape"
    if "until" in keys:
        keys.setdefault("duration_days", _USUAL_DAYS)


def start(mission: OrbitMission) -> Fix:
    return Fix(mission.orbit.body, mission.day, mission.orbit.state.ravel())


def likely_end(mission: OrbitMission) -> Fix:
    orbit, body = mission.orbit, mission.orbit.body
    if mission.until == "escape":
        p, e = min(hill_radius(body, mission.day), AU) / 4, 1.01
    else:
        e = mission.guidance.target.get("e", orbit.e)
        p = math.exp(mission.guidance.target.get("a", math.log(orbit.a))) * (1 - e * e)
    return Fix(body, mission.day, conic_state(body.mu, p, e, math.pi / 2, orbit.perifocal).ravel())


def berth(mission: OrbitMission) -> Berth | None:
    """In the target's plane, and no lower than the target."""
    body, guidance = mission.orbit.body, mission.guidance
    if body.path == "sun":
        return None
    push = SOLAR_PRESSURE * mission.sail.area_to_mass * (AU / sun_series(mission)["a"]) ** 2
    hill = hill_radius(body, mission.day)
    radius = min(math.sqrt(_BERTH_STRENGTH * body.mu / push), _BERTH_HILL * hill)
    floor = guidance.min_periapsis or 1.1 * body.radius
    radius = max(radius, math.exp(guidance.target.get("a", -math.inf)), 2 * floor)
    inclination = guidance.target.get("i", 0.0 if "ix" in guidance.target else None)
    return Berth(body, radius, inclination, guidance.target.get("raan"), floor)


def foreseen_end(mission: OrbitMission, design: "Design") -> Fix:
    raise NotImplementedError


def times_to_go(missions: list[OrbitMission]) -> None:
    return None
