"""The orbit on which one of a scenario's [[phases]] begins, where the last one ended."""

import math

from gnc.records import Array
from ground.astro.bodies import Body
from ground.astro.third_bodies import hill_radius
from ground.mission.common import Mission
from ground.mission.joins import Fix
from ground.mission.orbit import Orbit, OrbitMission
from ground.regimes.orbit.sections.orbit_file import orbit_from_state
from ground.sections.problems import KeyProblem


def orbit_on_entry(entry: Fix, previous: Mission | None, body: Body, axes: Array) -> Orbit:
    """Raises KeyProblem unless the sail is captured by the body."""
    is_same = (entry.centre.name, entry.centre.path) == (body.name, body.path)
    if not is_same and "circle" in (entry.centre.path, body.path):
        problem = "a body of your own has no true place, so no phase can leave or reach it."
        raise KeyProblem("orbit.body", problem)
    if isinstance(previous, OrbitMission) and (problem := _why_no_way(previous, body)):
        raise KeyProblem("orbit.body", problem)
    state = entry.state_from(body)
    distance, speed = math.hypot(*state[:3]), math.hypot(*state[3:])
    if speed**2 < 2 * body.mu / distance:
        orbit = orbit_from_state(body, state, axes)
        if orbit.a * (1 + orbit.e) < hill_radius(body, entry.day):
            return orbit
    raise KeyProblem(
        "orbit.body",
        f"the sail is not captured by {body.name}: it is {distance / 1e3:,.0f} km from it, at"
        f" {speed:,.0f} m/s.",
    )


def _why_no_way(previous: OrbitMission, body: Body) -> str:
    left, escapes = previous.orbit.body, previous.until == "escape"
    if (left.path, body.path) == ("moon", "earth"):
        return "" if escapes else 'the last phase stays at the Moon. Give it until = "escape".'
    if escapes:
        return f"the last phase escapes from {left.name}. Put a cruise between the two."
    if left.path != body.path:
        return f"the last phase stays at {left.name}. Put an escape and a cruise between the two."
    return ""
