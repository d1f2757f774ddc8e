"""Count numba's allocations while an example flies, in a process that has the counters on."""

import json
import os
import subprocess
import sys
from pathlib import Path


def allocations_while_flying(scenario, steps):
    """`control` counts one deliberate allocation, to show that the counter works."""
    environment = os.environ | {
        "NUMBA_NRT_STATS": "1",
        "PYTHONPATH": str(Path(__file__).parents[2]),
    }
    command = [sys.executable, "-m", __name__, str(scenario), str(steps)]
    return json.loads(subprocess.check_output(command, env=environment))


def _count(scenario, steps):
    import numba
    import numpy as np
    from numba.core.runtime import rtsys

    from gnc.core import FlightCore
    from gnc.events import Event
    from ground.designing import design_mission
    from ground.scenario.load import load_mission
    from hil.plant.plant import build_plant

    def allocated(action, *arguments):
        before = rtsys.get_allocation_stats().alloc
        return action(*arguments), rtsys.get_allocation_stats().alloc - before

    # Compiling this starts numba's counters, which cached kernels do not.
    wasteful = numba.njit("i8(i8)")(lambda n: np.ones(n).argmax())
    mission = load_mission(scenario)
    design = design_mission(mission)
    core = FlightCore(design.table)
    world = build_plant(mission, design)
    counts = {"flight": 0, "replans": 0}
    for step in range(steps):
        command, count = allocated(core.exchange, world.sense(step))
        counts["flight"] += count
        counts["replans"] += bool(core.command["events"] & Event.REPLANNED)
        world.advance(np.frombuffer(bytearray(command), core.messages.command), step)
    return counts | {"control": allocated(wasteful, 3)[1]}


if __name__ == "__main__":
    print(json.dumps(_count(sys.argv[1], int(sys.argv[2]))))
