"""A closed-loop day in low orbit beside Basilisk, and the search beside POINT."""

from functools import partial

import numpy as np

from benchmarks.timing import compare, fastest, note
from ground.designing import design_mission
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.scenario.load import load_mission
from hil.flight.in_process import Simulation

_ROUNDS = 5


def _fly(mission: Mission, design: Design) -> None:
    Simulation(mission, design).run(mission.steps)


def main() -> None:
    from benchmarks.basilisk import FreeSail

    changes = {"environment.j2": True, "environment.shadow": "none"}
    mission = load_mission("acs3-drag-steering", changes)
    tabled = load_mission("acs3-drag-steering", changes | {"guidance.method": "point"})
    table = design_mission(tabled)
    # Built beforehand, as our design is. Its Sun and density stay fixed, which costs it nothing.
    sails = [FreeSail(mission, [0.8, 0.6, 0, 0]).started() for _ in range(2 * (_ROUNDS + 1))]
    unflown = iter(sails)

    def basilisk(steps_at_once: int) -> None:
        sail = next(unflown)
        attitude = sail.craft.dynManager.getStateObject(sail.craft.hub.nameOfHubSigma)
        # ExecuteSimulation would make a progress bar at every call.
        step_until = sail.simulation.TotalSim.StepUntilStop
        for step in range(steps_at_once, mission.steps + 1, steps_at_once):
            attitude.setState([[1 / 3], [0.0], [0.0]])
            step_until(round(step * mission.step * 1e9), -1)

    ours, point, stepped, free = fastest(
        partial(_fly, mission, design_mission(mission)),
        partial(_fly, tabled, table),
        partial(basilisk, 1),
        partial(basilisk, mission.steps),
        rounds=_ROUNDS,
    )
    ends = [np.array(sail.craft.scStateOutMsg.read().r_BN_N) for sail in sails[:2]]
    if not np.linalg.norm(ends[0] - ends[1]) < 1 < np.linalg.norm(ends[0] - mission.orbit.position):
        raise RuntimeError("Basilisk's two ways of stepping did not fly the same day")
    compare("A closed-loop day, with MSIS and the search", ours, "Basilisk, attitude set", stepped)
    compare("  the same", ours, "Basilisk, left alone", free)
    compare("  the same", ours, "with POINT", point)
    note("  POINT's table", f"{len(table.table.to_bytes()) / 1e3:,.0f} kB")
