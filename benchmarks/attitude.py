"""A closed-loop day on wheels and rods, beside Basilisk with its own attitude loop."""

from functools import partial

import numpy as np

from benchmarks.timing import compare, fastest
from ground.laws.build import design_mission
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.mission.sun import sun_track
from ground.scenario.load import load_mission
from hil.flight.in_process import Simulation

_ROUNDS = 3


def _fly(mission: Mission, design: Design) -> None:
    Simulation(mission, design).run(mission.steps)


def main() -> None:
    from tests.support.basilisk_attitude import BasiliskBody

    mission = load_mission("acs3-wheels", {"duration_days": 1})
    # Built beforehand, as our design is, and run in one call. Its Sun is fixed and never hidden,
    # its field is a dipole, and it has no filter and plans nothing, all of which spare it work.
    peers: dict[bool, list[BasiliskBody]] = {True: [], False: []}
    for has_rods, bodies in peers.items():
        for _ in range(_ROUNDS + 1):
            bodies.append(body := BasiliskBody(mission, mission.step, [1.0, 0, 0, 0]))
            body.close_loop(has_rods)
            body.start(sun_track(mission, np.zeros(1))[0, :3])
    flown = []

    def basilisk(has_rods: bool) -> None:
        flown.append(peers[has_rods].pop())
        flown[-1].run(mission.steps)

    ours, whole, bare = fastest(
        partial(_fly, mission, design_mission(mission)),
        partial(basilisk, True),
        partial(basilisk, False),
        rounds=_ROUNDS,
    )
    if not all(np.linalg.norm(b.tracking.attGuidOutMsg.read().sigma_BR) < 0.01 for b in flown):
        raise RuntimeError("Basilisk's loop did not hold its attitude")
    compare("A closed-loop day on wheels and rods", ours, "Basilisk, wheels and rods", whole)
    compare("  the same", ours, "Basilisk, wheels alone", bare)
