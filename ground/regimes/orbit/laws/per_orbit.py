"""The default law round one body.

A `target` gets a least-time transfer. Any other goal gets the per-orbit planner, seeded with the
costate of a sum-of-squares (SOS) program. With a target or a hold alone, a rehearsal checks that
choice, and may put another law in its place.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from ground.errors import SolverError
from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission
from ground.progress import wants_advice
from ground.regimes.orbit.laws.local import aim


def design(mission: OrbitMission) -> Design:
    from ground.regimes.orbit.tables.choice import rehearsed

    makers = _candidates(mission)
    if mission.guidance.change or mission.starts_in_flight:
        return next(iter(makers.values()))()
    return rehearsed(mission, makers)


def _candidates(mission: OrbitMission) -> dict[str, Callable[[], Design]]:
    """The laws that may fly this mission, the likeliest first."""
    from ground.regimes.orbit.tables.guided import design_guided
    from ground.regimes.orbit.tables.transfer import (
        design_transfer,
        flies_least_time,
        has_no_way_to_go,
    )

    straight = {"straight": lambda: _design_straight(mission)}
    if mission.guidance.options["transfer"] == "straight":
        return straight
    planned = {"least-time": lambda: _with_seed(mission, design_transfer(mission))}
    local = {"local": lambda: design_guided(mission, "local")}
    if not flies_least_time(mission):
        return straight | local
    return (straight | planned if has_no_way_to_go(mission) else planned | straight) | local


def _design_straight(mission: OrbitMission) -> Design:
    from ground.design.one_orbit.problem import solve_orbit
    from ground.design.orbit.posing import first_orbit_problem
    from ground.design.sos.seed import sos_seed
    from ground.regimes.orbit.tables.guided import design_guided
    from ground.regimes.orbit.tables.transfer import fallback_warnings

    made = design_guided(mission, _straight_law(mission))
    problem, warnings = first_orbit_problem(mission), fallback_warnings(mission)
    if not any(problem.change.values()):
        return replace(made, warnings=(*warnings, *made.warnings))
    if mission.guidance.options["seed"] == "sos":
        try:
            made.facts["seed"] = seed = sos_seed(problem)
            made.table.settings["seed"][: len(seed)] = list(seed.values())
        except SolverError as error:
            warnings.append(f"there is no SOS seed, so the board starts cold: {error}")
    may_warn = wants_advice() and not mission.has_atmosphere
    if may_warn and solve_orbit(problem).status == "unreachable":
        warnings.append(f"this sail cannot move the first orbit that way, so {_instead(mission)}")
    return replace(made, warnings=(*warnings, *made.warnings))


def _board_law(mission: OrbitMission) -> str:
    """The first that is rehearsed. Another may be chosen."""
    return (
        "least-time" if next(iter(_candidates(mission))) == "least-time" else _straight_law(mission)
    )


def _board_laws(mission: OrbitMission) -> tuple[str, ...]:
    if mission.guidance.change or mission.guidance.options["transfer"] == "straight":
        return (_straight_law(mission),)
    return "least-time", _straight_law(mission), "local"


def _straight_law(mission: OrbitMission) -> str:
    return "per-orbit-air" if mission.has_atmosphere else "per-orbit"


def _with_seed(mission: OrbitMission, made: Design) -> Design:
    """`seed` is a released key of `design --json`, though the least-time table does not use it."""
    from ground.design.orbit.posing import first_orbit_problem
    from ground.design.sos.seed import sos_seed

    problem = first_orbit_problem(mission)
    is_wanted = mission.guidance.options["seed"] == "sos" and not mission.starts_in_flight
    if is_wanted and wants_advice() and any(problem.change.values()):
        with suppress(SolverError):
            made.facts["seed"] = sos_seed(problem)
    return made


def _instead(mission: OrbitMission) -> str:
    guidance = mission.guidance
    holds = guidance.change and (guidance.hold or not all(guidance.change.values()))
    if holds and mission.sail.max_cone >= math.pi / 2:
        return "it will start by coasting"
    return "the local law will steer, and may stall"


_KEYS = {
    "seed": (Literal["sos", "none"], "sos"),
    "transfer": (Literal["least-time", "straight"], "least-time"),
}
LAWS = (
    GroundLaw(
        "per-orbit",
        design,
        _KEYS,
        plans=True,
        board_law=_board_law,
        board_laws=_board_laws,
        aim=aim,
    ),
)
