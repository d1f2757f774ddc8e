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
from hil.regimes.libration.judge import LibrationJudge

_GONE = 0.1  # of the planet's distance from the Sun: no sail comes back from this far off


def scenario_goal(source: ScenarioSource, changes: Job) -> Job:
    """The status and text of the scenario's own flight, with these changes."""
    return asdict(Simulation(*prepare(source, changes)).finish().goal)


def goal_columns(goal: Job) -> Job:
    return {"goal": goal["status"], "goal_text": goal["text"]}


def ends_within(mission: ThreeBodyMission, design: Design, within_km: float) -> bool:
    """Of its reference. The flight stops as soon as that is certain."""
    flight = Simulation(mission.with_phase(until=None), design)
    return _fly_until_certain(mission, flight, within_km * mission.is_undisturbed)[0] < within_km


def fly_trial(mission: ThreeBodyMission, design: Design, within_km: float) -> tuple[bool, Status]:
    """Whether it ends `within_km`, and its goal. The flight stops once both are certain."""
    flight = Simulation(mission, design)
    if mission.until:  # which would end the flight at the tolerance
        return ends_within(mission, design, within_km), flight.finish().goal.status
    can_rest = mission.is_undisturbed and isinstance(mission.reference, Equilibrium | Halo)
    asked_km = min(within_km, tolerance_km(mission, mission.steps))
    error, status = _fly_until_certain(mission, flight, asked_km * can_rest)
    return error < within_km, status or flight.finish().goal.status


def _fly_until_certain(
    mission: ThreeBodyMission, flight: Simulation, asked_km: float
) -> tuple[float, Status | None]:
    """The last error in km, and the goal if the sail is home or gone before the flight ends.

    With nothing to disturb it, a sail that stays a hundred times nearer than asked is home.
    """
    system, judge, calm = mission.system, flight.judge, 0
    assert isinstance(judge, LibrationJudge)
    while flight.flying:
        flight.run(max(mission.steps // 100, 500))
        error = float(np.linalg.norm(judge.errors_km(flight.plant.true_states)))
        calm = calm + 1 if error < asked_km / 100 else 0
        if calm >= 3:
            return error, "met"
        if not error < _GONE * system.distance / 1e3:
            return error, "missed"
    return error, None
