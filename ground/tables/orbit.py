"""The flight table of a mission round one body."""

from gnc.guidance.central_body import CENTRAL_BODY
from gnc.guidance.objective import OBJECTIVE
from gnc.guidance.registry import find_law
from gnc.link.table import FlightTable
from gnc.physics import shadow
from gnc.records import Record, new_record
from ground.design.one_orbit import OrbitProblem, solve_orbit
from ground.design.posing import first_orbit_problem, mission_target, require_guided
from ground.design.seed import sos_seed
from ground.ephemeris import sun_series
from ground.errors import SolverError
from ground.scenario.mission import OrbitMission
from ground.tables.design import Design
from ground.tables.vehicle import vehicle_record


def design_orbit_mission(mission: OrbitMission) -> Design:
    require_guided(mission)
    law, problem = find_law(mission.guidance.law), first_orbit_problem(mission)
    settings, facts, warnings = new_record(law.settings), {}, _doubts(mission, problem)
    settings["body"], settings["objective"] = (
        _central_body(mission, problem),
        _objective(mission, problem),
    )
    if law.name == "per-orbit" and mission.guidance.seed == "sos" and any(problem.change.values()):
        try:
            facts["seed"] = seed = sos_seed(problem)
            settings["seed"][: len(seed)] = list(seed.values())
        except SolverError as error:
            warnings.append(f"there is no SOS seed, so the board starts cold: {error}")
    vehicle = vehicle_record(mission, sun_series(mission), mission.environment.sun_distance_scaling)
    return Design(FlightTable(law.name, vehicle, settings), facts, tuple(warnings))


def _doubts(mission: OrbitMission, problem: OrbitProblem) -> list[str]:
    """Reasons to think that the sail cannot do what is asked."""
    doubts = []
    planned = mission.guidance.law == "per-orbit" and any(problem.change.values())
    if planned and solve_orbit(problem).status == "unreachable":
        doubts.append(
            "this sail cannot move the first orbit that way, so it will start by coasting"
        )
    if len(mission_target(mission)) >= 5:
        from ground.design.controllability.verdict import assess_controllability

        if not (verdict := assess_controllability(mission)).controllable:
            doubts.append(
                f"this sail cannot hold the target against every disturbance: its force cone is"
                f" {verdict.sail_cone_angle_deg:.1f}° and the orbit"
                f" needs {verdict.min_cone_angle_deg:.1f}°"
            )
    return doubts


def _objective(mission: OrbitMission, problem: OrbitProblem) -> Record:
    objective, target = new_record(OBJECTIVE), mission_target(mission)
    objective["goal"], objective["has_target"] = problem.goal, bool(target)
    objective["target"][: len(target)] = list(target.values())
    return objective


def _central_body(mission: OrbitMission, problem: OrbitProblem) -> Record:
    body, frames, record = mission.orbit.body, problem.frames, new_record(CENTRAL_BODY)
    record["mu"], record["radius"], record["pole"] = body.mu, body.radius, body.equator[2]
    record["j2"] = body.j2 * mission.environment.j2
    record["shadow"] = shadow.MODELS[mission.environment.shadow]
    record["axes"], record["node_share"], record["sense"] = (
        frames.axes,
        frames.node_share,
        frames.sense,
    )
    return record
