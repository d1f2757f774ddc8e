"""A cruise among its neighbouring phases."""

from typing import TYPE_CHECKING, Any

import numpy as np

from gnc.physics.constants import AU
from gnc.records import Array
from ground.astro.bodies import BODIES
from ground.astro.frames import euler_axes
from ground.astro.kepler import conic_state
from ground.astro.timescales import DAY
from ground.errors import SolverError
from ground.mission.cruise import BerthTarget, CruiseMission, TargetOrbit
from ground.mission.joins import Fix, Joins
from ground.regimes.regime import Keys

if TYPE_CHECKING:
    from ground.design.cruise.course import Course
    from ground.laws.tables.design import Design

_STAND_IN = 1.3  # au, for an orbit whose size is free: clear of every planet


def fill_in(keys: dict[str, Any], joins: Joins, following: Keys | None) -> None:
    """A cruise that another phase follows ends on its arrival."""
    if following:
        keys.setdefault("until", "arrival")


def start(mission: CruiseMission) -> Fix:
    return Fix(BODIES["sun"], mission.day, mission.origin_state)


def likely_end(mission: CruiseMission) -> Fix:
    target, sun = mission.target, BODIES["sun"]
    if isinstance(target, TargetOrbit):
        radius = AU * target.elements.get("a_au", _STAND_IN)
        return Fix(sun, mission.day, conic_state(sun.mu, radius, 0.0, 1.0, sun.equator).ravel())
    if isinstance(target, BerthTarget) and not (berth := target.berth).point:
        axes = euler_axes(berth.node or 0.0, berth.inclination or 0.0, 0.0) @ berth.body.equator
        state = conic_state(berth.body.mu, berth.radius, 0.0, 0.0, axes)
        return Fix(berth.body, mission.day, state.ravel())
    return fix_at(mission, 0.0, target.states(np.array([mission.day]))[0])


def berth(mission: CruiseMission) -> None:
    return None


def foreseen_end(mission: CruiseMission, design: "Design[Course]") -> Fix:
    from ground.regimes.cruise.tables import normals_of

    course = design.path
    if mission.until and course.arrival > mission.duration + mission.step / 2:
        raise SolverError(f"it will not arrive in the {mission.duration / DAY:,.4g} days allowed")
    time = min(course.arrival, mission.duration)
    state = course.states(np.array([time]))
    normal = normals_of(state, course.path.controls[course.times >= time][:1])[0]
    return fix_at(mission, time, state[0], normal)


def fix_at(
    mission: CruiseMission,
    time: float,
    state: Array,
    normal: Array | None = None,
    thrust_scale: float = 1.0,
) -> Fix:
    """From the berth's planet, if there is one. The state is from the Sun, and the scale over
    the force of this phase's sail.
    """
    scale = thrust_scale * mission.thrust_scale
    fix = Fix(BODIES["sun"], mission.day + time / DAY, state, normal, scale)
    if not isinstance(mission.target, BerthTarget):
        return fix
    body = mission.target.berth.body
    return Fix(body, fix.day, fix.state_from(body), normal, scale)


def times_to_go(missions: list[CruiseMission]) -> list[float] | None:
    from ground.design.cruise.design import times_from

    return times_from(missions)
