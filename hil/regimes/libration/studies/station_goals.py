"""The goal of a three-body flight in a campaign, judged as `simulate` and `fly` judge it."""

from dataclasses import asdict

import numpy as np

from ground.laws.tables.design import Design
from ground.mission.references import Equilibrium, Halo
from ground.mission.three_body import ThreeBodyMission
from ground.mission.tolerances import tolerance_km
from ground.scenario.load import ScenarioSource
from hil.campaign.study import Job, prepare
from hil.flight.in_process import Simulation
from hil.judge.verdict import Status
from hil.regimes.libration.judge import errors_km
from hil.regimes.libration.studies.attraction import GONE, ends_within


def scenario_goal(source: ScenarioSource, changes: Job) -> Job:
    """The status and text of the scenario's own flight, with these changes."""
    return asdict(Simulation(*prepare(source, changes)).finish().goal)


def goal_columns(goal: Job) -> Job:
    return {"goal": goal["status"], "goal_text": goal["text"]}


def fly_trial(mission: ThreeBodyMission, design: Design, within_km: float) -> tuple[bool, Status]:
    """Whether it ends `within_km`, and its goal. The flight stops once both are certain."""
    flight = Simulation(mission, design)
    if mission.until:  # which would end the flight at the tolerance
        return ends_within(mission, design, within_km), flight.finish().goal.status
    # With nothing to disturb it, a parked sail that stays far nearer than asked is home.
    can_rest = mission.is_undisturbed and isinstance(mission.reference, Equilibrium | Halo)
    home_km = min(within_km, tolerance_km(mission, mission.steps)) / 100 if can_rest else 0
    calm = 0
    while flight.flying:
        flight.run(max(mission.steps // 100, 500))
        error = float(
            np.linalg.norm(errors_km(mission.system, design.path, flight.plant.true_states))
        )
        calm = calm + 1 if error < home_km else 0
        if calm >= 3:
            return True, "met"
        if not error < GONE * mission.system.distance / 1e3:
            return error < within_km, "missed"
    return error < within_km, flight.finish().goal.status
