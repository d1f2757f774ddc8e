"""A scenario with an [orbit] becomes a mission round one body."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ground.mission.joins import Joins
from ground.mission.orbit import FILTER_OUTCOMES, Environment, Navigation, OrbitMission, OrbitPhase
from ground.regimes.orbit.keys import NEEDS_FILTER, NavigationSection, OrbitScenario
from ground.regimes.orbit.sections.atmosphere import build_atmosphere
from ground.regimes.orbit.sections.faces import with_lit_face
from ground.regimes.orbit.sections.floor import require_floors
from ground.regimes.orbit.sections.goal import build_goal
from ground.regimes.orbit.sections.gravity import build_planetary_radiation, build_third_bodies
from ground.regimes.orbit.sections.orbit import build_orbit, orbit_warnings, size_key
from ground.sections.common import build_epoch, common_parts, phase_guidances
from ground.sections.problems import KeyProblem

_STEPS_AN_ORBIT = 600


def build_mission(scenario: OrbitScenario, path: Path, joins: Joins | None) -> OrbitMission:
    start, section, folder = scenario.orbit, scenario.environment, path.parent
    if scenario.navigation.filter and scenario.navigation.estimator:
        raise KeyProblem("navigation.filter", "your estimator takes its place. Remove one.")
    if scenario.epoch is None and start.file:
        raise KeyProblem("epoch", "an orbit file needs one, as in epoch = 2026-06-02T00:00:00Z.")
    epoch, j2 = build_epoch(scenario), section.j2 or section.gravity is not None
    if joins and section.sun == "fixed":
        raise KeyProblem("environment.sun", "[[phases]] fly in the real solar system. Remove it.")
    orbit, field = build_orbit(start, epoch, folder, j2, section.gravity, joins)
    period = orbit.period
    if joins:  # a phase may spiral a long way down
        guidance: Any = scenario.guidance
        period *= min(1e3 * guidance.target.get("a_km", math.inf) / orbit.a, 1) ** 1.5
    parts = common_parts(scenario, path, orbit.period, period / _STEPS_AN_ORBIT, joins=joins)
    duration = parts["step"] * parts["steps"]
    environment = Environment(
        build_atmosphere(section, orbit, epoch, duration, folder, size_key(start)),
        j2,
        section.c22 and section.gravity is None,
        section.shadow,
        section.sun,
        section.sun_distance_scaling,
        field,
        build_third_bodies(section, orbit.body, are_all_usual=bool(joins)),
        build_planetary_radiation(section, orbit.body),
    )
    phases = [
        OrbitPhase(
            first_step=step,
            orbit=orbit,
            environment=environment,
            guidance=build_goal(guidance, orbit, scenario.until, folder),
            navigation=_build_navigation(scenario.navigation),
            until=scenario.until,
        )
        for step, guidance in phase_guidances(scenario, parts["steps"])
    ]
    warnings = *orbit_warnings(scenario, orbit.body, parts["epoch"]), *orbit.warnings
    mission = OrbitMission(**parts, phases=tuple(_in_sequence(phases)), warnings=warnings)
    _require_filter_outcomes(mission, bool(scenario.sensors.gnss or scenario.sensors.tle))
    require_floors(mission)
    if joins:  # its design may be a long way off
        _require_goal(mission)
    return with_lit_face(scenario, mission)


def _in_sequence(phases: list[OrbitPhase]) -> Iterator[OrbitPhase]:
    """While the goal is still the first, its holds are of the first orbit's elements."""
    is_kept = True
    for phase in phases:
        is_kept = is_kept and phase.guidance.has_goal_of(phases[0].guidance)
        comes_down = phase.until == "re-entry" and phase is phases[-1]
        guidance = replace(phase.guidance, has_first_goal=is_kept, ends_in_reentry=comes_down)
        yield replace(phase, guidance=guidance)


def _build_navigation(section: NavigationSection) -> Navigation:
    return Navigation(
        section.filter,
        section.position_noise_km and 1e3 * section.position_noise_km,
        section.velocity_noise_m_s,
        section.thrust_uncertainty,
        section.drag_uncertainty,
        section.film_uncertainty,
        section.max_outage_s,
    )


def _require_goal(mission: OrbitMission) -> None:
    guidance = mission.guidance
    if mission.orbit.body.path == "sun":
        raise KeyProblem("orbit.body", "a phase round the Sun is a cruise. Give it one.")
    if guidance.is_guided and not guidance.has_goal and "own" not in guidance.options:
        raise KeyProblem("guidance", 'say what to do, as in guidance = { hold = ["a"] }.')


def _require_filter_outcomes(mission: OrbitMission, has_orbit_sensors: bool) -> None:
    """Refuse to expect of the filter what this flight will not report."""
    for key in (each.key for each in mission.expectations if each.key in FILTER_OUTCOMES):
        if mission.own_of("estimator"):
            if key == "drag_scale":
                raise KeyProblem(f"expect.{key}", "only the built-in orbit filter estimates it.")
        elif not (mission.has_filter or has_orbit_sensors):
            raise KeyProblem(f"expect.{key}", f"{NEEDS_FILTER}.")
        if key == "drag_scale" and not mission.has_atmosphere:
            raise KeyProblem(f"expect.{key}", "it needs an environment.atmosphere.")
