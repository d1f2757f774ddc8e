"""A mission's first orbit, posed as a one-orbit problem."""

import math

import numpy as np

from gnc.physics import shadow
from gnc.physics.averaging import changed_ellipse
from gnc.physics.element_names import ELEMENTS
from gnc.physics.elements import Frames, element_difference, element_value
from gnc.physics.kepler import Ellipse, is_bound
from gnc.physics.mean_orbit import mean_ellipse
from ground.astro.ephemeris import sun_frame
from ground.design.one_orbit.problem import OrbitProblem, as_axes, element_frames
from ground.design.orbit.field import board_field, field_averages
from ground.design.orbit.strength import sun_distance
from ground.errors import InputError
from ground.mission.common import Mission, once_per_mission
from ground.mission.orbit import OrbitMission


@once_per_mission
def first_orbit_problem(mission: OrbitMission) -> OrbitProblem:
    """On mean elements, and with the Sun where it is at the epoch."""
    model = shadow.MODELS[mission.environment.shadow]
    change, hold = mission.guidance.change, mission.guidance.hold
    if target := mission_target(mission):
        now = element_values(mission, tuple(target))
        change = {
            name: element_difference(ELEMENTS.index(name), target[name], now[name])
            for name in target
        }
        hold = ()
    return OrbitProblem(
        mission.sail.lit_optics,
        _first_ellipse(mission),
        mission_frames(mission),
        change,
        hold,
        shadow.shadow_cone(model, mission.orbit.body.radius, sun_distance(mission)),
        mission.sail.max_cone,
    )


def mission_to_plan(mission: Mission) -> OrbitMission:
    """Raises InputError for one that `plan` has no use for."""
    why = "`plan` is for an [orbit]. Use `sailgnc design` for this one."
    mission = mission.require(OrbitMission, why)
    require_guided(mission)
    return mission


def problem_to_plan(mission: Mission) -> OrbitProblem:
    """`first_orbit_problem`, or InputError if the mission has no direction to plan for."""
    problem = first_orbit_problem(mission_to_plan(mission))
    if not any(problem.change.values()):
        raise InputError("guidance: the orbit starts on its target, so there is nothing to plan.")
    return problem


def mission_target(mission: OrbitMission) -> dict[str, float]:
    """The elements to reach and hold, in the costate's order; none if there is a direction."""
    guidance = mission.guidance
    if guidance.change:
        return {}
    target = element_values(mission, guidance.hold) | guidance.target
    return {name: target[name] for name in ELEMENTS if name in target}


def require_guided(mission: OrbitMission, needs_goal: bool = True) -> None:
    """Raises InputError for a mission that only the controllability test can use."""
    if mission.orbit.body.path == "sun":
        raise InputError(
            "orbit.body: only `sailgnc controllability` takes an orbit round the Sun. To fly one,"
            " give a [cruise] in place of the [orbit]."
        )
    guidance = mission.guidance
    if needs_goal and guidance.is_guided and not guidance.has_goal:
        raise InputError("guidance: say what to do, as in change = { a = 1 }, or give a target.")


def element_values(mission: OrbitMission, names: tuple[str, ...]) -> dict[str, float]:
    """At the epoch, in the planner's units."""
    orbit, frames = _first_ellipse(mission), mission_frames(mission)
    return {name: element_value(ELEMENTS.index(name), orbit, frames) for name in names}


@once_per_mission
def mission_frames(mission: OrbitMission) -> Frames:
    orbit = mission.orbit
    sun_axes = as_axes(sun_frame(orbit.body, mission.day))
    return element_frames(orbit.perifocal[2], orbit.axes, sun_axes)


@once_per_mission
def _first_ellipse(mission: OrbitMission) -> Ellipse:
    orbit, body = mission.orbit, mission.orbit.body
    ellipse = Ellipse(orbit.a, orbit.e, as_axes(orbit.perifocal))
    if mission.environment.j2 and body.j2:
        vectors = as_axes(np.array([body.equator[2], orbit.position, orbit.velocity]))
        ellipse = mean_ellipse(body.mu, body.j2 * body.radius**2, *vectors)
    if not is_bound(ellipse):
        raise InputError("orbit: J2 is so strong here that there is no mean orbit. Lower e or j2.")
    environment = mission.environment
    if not (environment.gravity or environment.third_bodies or (environment.c22 and body.j22)):
        return ellipse
    periodic = field_averages(board_field(mission), ellipse, orbit.position, 0.0)["periodic"]
    mean = changed_ellipse(body.mu, ellipse, -1.0, periodic)
    return mean if is_bound(mean) else ellipse


def lower_periapsis(mission: OrbitMission) -> float:
    """The first mean orbit's or the target's. A target with no `e` is taken as circular."""
    start, target = element_values(mission, ("a", "periapsis")), mission.guidance.target
    last = math.exp(target.get("a", start["a"])) * (1 - target.get("e", 0.0))
    if "periapsis" in target or "a" not in target:
        last = math.exp(target.get("periapsis", math.inf))
    return min(math.exp(start["periapsis"]), last)
