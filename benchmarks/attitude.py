"""A closed-loop day on wheels and rods, beside Basilisk with its own attitude loop."""

from functools import partial

import numpy as np

from benchmarks.timing import compare, fastest
from ground.designing import design_mission
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.scenario.load import load_mission
from hil.flight.in_process import Simulation

_ROUNDS = 3


def _fly(mission: Mission, design: Design) -> None:
    Simulation(mission, design).run(mission.steps)


def main() -> None:
    from benchmarks.basilisk import FreeSail

    mission = load_mission("acs3-wheels", {"duration_days": 1})
    # Built beforehand, as our design is, and run in one call. Its Sun is fixed, and it has no
    # filter and plans nothing, all of which spare it work. Its unloading prints a few warnings.
    less = {"environment.shadow": "none", "attitude.magnetorquers": None}
    worlds = {True: mission, False: load_mission("acs3-wheels", {"duration_days": 1} | less)}
    peers = {
        is_whole: [FreeSail(world, [1, 0, 0, 0]).close_loop().started() for _ in range(_ROUNDS + 1)]
        for is_whole, world in worlds.items()
    }
    flown = []

    def basilisk(is_whole: bool) -> None:
        flown.append(peers[is_whole].pop())
        flown[-1].run(mission.steps)

    ours, whole, bare = fastest(
        partial(_fly, mission, design_mission(mission)),
        partial(basilisk, True),
        partial(basilisk, False),
        rounds=_ROUNDS,
    )
    if not all(np.linalg.norm(b.tracking.attGuidOutMsg.read().sigma_BR) < 0.01 for b in flown):
        raise RuntimeError("Basilisk's loop did not hold its attitude")
    compare("A closed-loop day on wheels and rods", ours, "Basilisk, the same forces", whole)
    compare("  the same", ours, "with no rods or eclipse", bare)
