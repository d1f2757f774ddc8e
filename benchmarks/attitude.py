"""A closed-loop day on wheels and rods, beside Basilisk with its own attitude loop."""

from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import compare, fastest
from ground.designing import design_mission
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.mission.sun import sun_track
from ground.scenario.load import load_mission
from hil.flight.in_process import Simulation

_ROUNDS = 3


def _fly(mission: Mission, design: Design) -> None:
    Simulation(mission, design).run(mission.steps)


def main() -> None:
    from tests.support.basilisk_attitude import BasiliskBody, write_field

    mission = load_mission("acs3-wheels", {"duration_days": 1})
    # Built beforehand, as our design is, and run in one call. Its Sun is fixed, and it has no
    # filter and plans nothing, all of which spare it work. Its unloading prints a few warnings.
    peers: dict[bool, list[BasiliskBody]] = {True: [], False: []}
    with TemporaryDirectory() as folder:
        for is_whole, bodies in peers.items():
            for _ in range(_ROUNDS + 1):
                bodies.append(body := BasiliskBody(mission, mission.step, [1.0, 0, 0, 0]))
                if is_whole:
                    body.add_eclipse()
                body.close_loop(write_field(mission, folder) if is_whole else None)
                body.start(sun_track(mission, np.zeros(1))[0, :3])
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
