"""The flight table of a mission round one body."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gnc.guidance.legacy import todays_version
from gnc.guidance.objective import Objective
from gnc.guidance.orbit_settings import Safeguards
from gnc.guidance.registry import find_law
from gnc.physics import shadow
from gnc.physics.aerodynamics import plate_coefficients
from gnc.physics.density import FITTED, FROM_STATE
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.records import Array, Record, new_record
from gnc.table import FlightTable
from gnc.vehicle import Vehicle
from ground.astro.timescales import DAY
from ground.design.one_orbit.problem import OrbitProblem
from ground.design.orbit.field import board_field
from ground.design.orbit.floor import floor_settings
from ground.design.orbit.navigation import filter_tuning
from ground.design.orbit.plane import plane_warnings, pole_to_steer_for
from ground.design.orbit.posing import (
    element_values,
    first_orbit_problem,
    mission_target,
    require_guided,
)
from ground.design.orbit.strength import range_warnings
from ground.design.orbit.tolerance import Aim, mission_aims
from ground.design.plan.hold_cost import hold_cost
from ground.design.plan.omitted_forces import omitted_force_warnings
from ground.design.rehearsal.flight import is_rehearsed
from ground.laws.tables.design import Design
from ground.laws.tables.vehicle import SUN_MARGIN, vehicle_record
from ground.mission.common import once_per_mission
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_series, sun_series_error
from ground.progress import wants_advice, without_advice


def design_unguided(mission: OrbitMission, law: str) -> Design:
    """A table for this flight law with its settings all zeros, for the caller to fill."""
    require_guided(mission, needs_goal="own" not in mission.guidance.options)
    scales = mission.environment.sun_distance_scaling
    vehicle = vehicle_record(mission, sun_series(mission), scales, _sun_margin(mission))
    vehicle.least_radius = 0.9 * mission.orbit.body.radius
    if mission.step > mission.orbit.period * (1 - mission.orbit.e) ** 1.5 / 8:
        vehicle.largest_jump = 1e15  # states this far apart say nothing of each other
    atmosphere = mission.environment.atmosphere
    warnings = (*(atmosphere.notes if atmosphere else ()), *range_warnings(mission))
    return Design(FlightTable(law, vehicle, new_record(find_law(law).settings)), {}, warnings, None)


def design_guided(mission: OrbitMission, law: str) -> Design:
    """For a flight law whose settings include those of `gnc.guidance.local`."""
    made = _with_models(mission, design_unguided(mission, law))
    aim_table(made.table, mission)
    made.facts["min_periapsis_km"] = float(made.table.settings["floor"]["radius"]) / 1e3 or None
    if not wants_advice():
        return made
    warnings = [*made.warnings, *plane_warnings(mission), *_feasibility_warnings(mission)]
    warnings += omitted_force_warnings(mission)
    if cost := hold_cost(mission):
        made.facts["hold_cost"] = cost.as_dict()
        warnings += cost.advice()
    return replace(made, warnings=tuple(warnings))


def design_without_objective(mission: OrbitMission, law: str) -> Design:
    """For a user's compiled law, which is given the models and the filter, and not the goal."""
    guidance = replace(mission.guidance, method="search", look_ahead=False)  # built-in laws' own
    mission = mission.with_phase(guidance=guidance)
    made = _with_models(mission, design_unguided(mission, law))
    omitted = omitted_force_warnings(mission) if wants_advice() else []
    return replace(made, warnings=(*made.warnings, *omitted))


@once_per_mission
def models_table(mission: OrbitMission) -> FlightTable:
    """One that has the board's models of the world, whichever law flies."""
    with without_advice():
        return design_without_objective(mission, "local").table


def aim_table(table: FlightTable, mission: OrbitMission) -> None:
    problem = first_orbit_problem(mission)
    table.settings["objective"] = _objective(mission, problem)
    table.settings["safeguards"] = _safeguards(mission, problem, mission_aims(mission))
    table.settings["safeguards"]["version"] = todays_version(table.law)
    table.settings["floor"] = floor_settings(mission)
    if pole := pole_to_steer_for(mission):
        _aim_at_pole(table.settings, problem.elements, pole)


def _aim_at_pole(settings: Record, elements: tuple[str, ...], pole: int) -> None:
    """The tilt from the pole takes the rows of (ix, iy), or else that of i and a new last one."""
    objective, safeguards = settings["objective"], settings["safeguards"]
    goal = objective["goal"]
    if "i" not in elements:
        goal["elements"][[elements.index("ix"), elements.index("iy")]] = pole, pole + 1
    elif len(elements) < ELEMENT_COUNT:
        rows = [elements.index("i"), len(elements)]
        goal["count"] += 1
        goal["elements"][rows], objective["target"][rows] = (pole, pole + 1), 0.0
        # The vector's length is half the angle, and the board takes its parts one at a time.
        safeguards["tolerance"][rows] = 0.5 * safeguards["tolerance"][rows[0]] / math.sqrt(2)
        safeguards["dead_band"][rows] = 0.5 * safeguards["dead_band"][rows[0]]


def _with_models(mission: OrbitMission, blank: Design) -> Design:
    """With the settings' `body`, `aero`, `field` and `filter`, and the tolerances as a fact."""
    vehicle, settings = blank.table.vehicle, blank.table.settings
    problem, known = first_orbit_problem(mission), board_field(mission)
    settings["body"] = _central_body(mission, problem, known.body)
    grid = _atmosphere_models(mission, problem, vehicle, settings)
    settings["field"] = known.field
    settings["field"]["start"] = grid.size
    if mission.is_filtered:
        settings["filter"] = filter_tuning(mission)
    table = replace(blank.table, grid=np.hstack([grid, known.grid]))
    tolerance = {aim.key: aim.tolerance for aim in mission_aims(mission)}
    return replace(blank, table=table, facts={"tolerance": tolerance} if tolerance else {})


def _atmosphere_models(
    mission: OrbitMission, problem: OrbitProblem, vehicle: Vehicle, settings: Record
) -> Array:
    """Fill in the settings' `aero`, and return the table's grid."""
    aero = settings["aero"]
    atmosphere = mission.environment.atmosphere
    guidance = mission.guidance
    aero["look_ahead"] = guidance.look_ahead and mission.slew_limit * mission.step < math.pi / 2
    if atmosphere is None:
        return np.zeros((1, 0))
    from ground.design.drag.density_fit import fit_density
    from ground.design.drag.point_table import build_point_table

    aero["density"] = FROM_STATE if guidance.density == "truth" else FITTED
    aero["plate"] = plate_coefficients(*mission.sail.surface)
    aero["area_to_mass"] = mission.sail.area_to_mass
    aero["spin"] = mission.atmosphere_spin
    grid = fit_density(mission, aero)[None]
    if guidance.method == "point":
        return np.append(grid, build_point_table(problem, vehicle, settings, grid))[None]
    return grid


def _objective(mission: OrbitMission, problem: OrbitProblem) -> Record:
    objective, target = Objective.new(), mission_target(mission)
    objective["goal"] = problem.goal
    objective["has_target"] = bool(target)
    is_estimated = mission.is_filtered or mission.orbit_sensors
    knows_start = is_estimated or (mission.starts_in_flight and len(problem.elements) > 1)
    if knows_start and mission.guidance.has_first_goal and not target:
        target = element_values(mission, problem.elements)  # where drift is counted from
    objective["target"][: len(target)] = list(target.values())
    return objective


def _safeguards(mission: OrbitMission, problem: OrbitProblem, aims: tuple[Aim, ...]) -> Record:
    record = Safeguards.new()
    record["escapes"] = mission.guidance.opens_orbit or mission.until == "escape"
    for aim in aims:
        rows = [problem.elements.index(name) for name in aim.values]
        # The board takes the parts of a vector one at a time.
        record["tolerance"][rows] = aim.tolerance * aim.unit / math.sqrt(len(rows))
        record["dead_band"][rows] = aim.dead_band
        record["latches"][rows] = aim.is_held and not mission.guidance.has_first_goal
    return record


def _central_body(mission: OrbitMission, problem: OrbitProblem, gravity: Record) -> Record:
    record, frames = gravity.copy(), problem.frames
    record["shadow"] = shadow.MODELS[mission.environment.shadow]
    record["axes"] = frames.axes
    record["node_share"] = frames.node_share
    record["sense"] = frames.sense
    return record


def _feasibility_warnings(mission: OrbitMission) -> Iterator[str]:
    """Reasons to think that the sail cannot do what is asked."""
    if mission.has_atmosphere:  # the tests below know only sunlight
        return
    # These two look at single orbits. A rehearsal shows whether a tolerance is really left.
    only_holds = mission.guidance.hold and not any(first_orbit_problem(mission).change.values())
    if only_holds and not is_rehearsed(mission):
        from ground.design.plan.mission_plan import plan_mission
        from ground.design.plan.seasons import days_beyond_authority

        if not (plan := plan_mission(mission)).holdable:
            yield "this sail cannot hold the first orbit; `sailgnc plan` says what would"
        elif plan.authority_share is not None and (found := days_beyond_authority(mission))[0]:
            yield (
                f"on {len(found[0])} of {found[1]} days tried, first on day {found[0][0]:.0f}, the"
                " drift is more than one orbit can cancel. The held elements will stray then"
            )
    if len(mission_target(mission)) >= 5:
        from ground.design.controllability.verdict import assess_first_orbit

        if not (verdict := assess_first_orbit(mission)).controllable:
            yield (
                f"this sail cannot hold the target against every disturbance: its force cone is"
                f" {verdict.sail_cone_angle_deg:.1f}° and the orbit"
                f" needs {verdict.min_cone_angle_deg:.1f}°"
            )


def _sun_margin(mission: OrbitMission) -> float:
    """The series drifts from the true Sun, and after decades the usual margin is too little."""
    if mission.duration < 5 * 365.25 * DAY:
        return SUN_MARGIN
    return max(SUN_MARGIN, 1.1 * sun_series_error(mission, np.arange(0, mission.duration, 4 * DAY)))
