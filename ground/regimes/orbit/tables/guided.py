"""The flight table of a mission round one body."""

import math
from typing import Any

import numpy as np

from gnc.guidance.objective import Objective
from gnc.guidance.orbit_settings import Safeguards, Version
from gnc.guidance.registry import find_law
from gnc.physics import shadow
from gnc.physics.aerodynamics import plate_coefficients
from gnc.physics.density import FITTED, FROM_STATE
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.records import Array, Record, new_record
from gnc.table import FlightTable
from gnc.vehicle import Vehicle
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
from ground.laws.tables.design import Design
from ground.laws.tables.vehicle import vehicle_record
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_series
from ground.regimes.orbit.tables.feasibility import feasibility_warnings


def design_unguided(mission: OrbitMission, law: str) -> Design:
    """A table for this flight law with its settings all zeros, for the caller to fill."""
    require_guided(mission, needs_goal="own" not in mission.guidance.options)
    vehicle = vehicle_record(mission, sun_series(mission), mission.environment.sun_distance_scaling)
    vehicle.least_radius = 0.9 * mission.orbit.body.radius
    if mission.step > mission.orbit.period * (1 - mission.orbit.e) ** 1.5 / 8:
        vehicle.largest_jump = 1e15  # states this far apart say nothing of each other
    atmosphere = mission.environment.atmosphere
    warnings = (*(atmosphere.notes if atmosphere else ()), *range_warnings(mission))
    return Design(FlightTable(law, vehicle, new_record(find_law(law).settings)), {}, warnings, None)


def design_guided(mission: OrbitMission, law: str) -> Design:
    """For a flight law whose settings include those of `gnc.guidance.local`."""
    blank = design_unguided(mission, law)
    table = _with_models(blank.table, mission)
    problem, aims = first_orbit_problem(mission), mission_aims(mission)
    aim_table(table, mission)
    if mission.is_filtered:
        table.settings["filter"] = filter_tuning(mission)
    facts: dict[str, Any] = {"tolerance": {aim.key: aim.tolerance for aim in aims}} if aims else {}
    facts["min_periapsis_km"] = float(table.settings["floor"]["radius"]) / 1e3 or None
    warnings = [*blank.warnings, *plane_warnings(mission), *feasibility_warnings(mission, problem)]
    warnings += omitted_force_warnings(mission)
    if cost := hold_cost(mission):
        facts["hold_cost"] = cost.as_dict()
        warnings += cost.advice()
    return Design(table, facts, tuple(warnings), None)


def design_without_objective(mission: OrbitMission, law: str) -> Design:
    """For a flight law with `body`, `aero`, `field` and `filter`, which is not told of the goal."""
    blank = design_unguided(mission, law)
    table = _with_models(blank.table, mission)
    if mission.is_filtered:
        table.settings["filter"] = filter_tuning(mission)
    aims = mission_aims(mission)
    facts = {"tolerance": {aim.key: aim.tolerance for aim in aims}} if aims else {}
    return Design(table, facts, (*blank.warnings, *omitted_force_warnings(mission)), None)


def aim_table(table: FlightTable, mission: OrbitMission) -> None:
    problem = first_orbit_problem(mission)
    table.settings["objective"] = _objective(mission, problem)
    table.settings["safeguards"] = _safeguards(mission, problem, mission_aims(mission))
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


def _with_models(blank: FlightTable, mission: OrbitMission) -> FlightTable:
    vehicle, settings = blank.vehicle, blank.settings
    problem, known = first_orbit_problem(mission), board_field(mission)
    settings["body"] = _central_body(mission, problem, known.body)
    grid = _atmosphere_models(mission, problem, vehicle, settings)
    settings["field"] = known.field
    settings["field"]["start"] = grid.size
    return FlightTable(blank.law, vehicle, settings, np.hstack([grid, known.grid]))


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
    knows_start = mission.is_filtered or (mission.starts_in_flight and len(problem.elements) > 1)
    if knows_start and mission.guidance.has_first_goal and not target:
        target = element_values(mission, problem.elements)  # where drift is counted from
    objective["target"][: len(target)] = list(target.values())
    return objective


def _safeguards(mission: OrbitMission, problem: OrbitProblem, aims: tuple[Aim, ...]) -> Record:
    record = Safeguards.new()
    record.version = Version.SHORT_CUTS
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
