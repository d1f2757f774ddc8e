"""Count numba's allocations while an example flies."""

from functools import cache

import numba
import numpy as np
from numba.core.runtime import _nrt_python, rtsys

from gnc.core import FlightCore
from gnc.events import Event
from ground.designing import design_mission
from ground.scenario.load import load_mission
from hil.plant.plant import build_plant


def allocations_while_flying(scenario, steps):
    """`control` counts one deliberate allocation, to show that the counter works."""
    wasteful, mission = _wasteful(), load_mission(scenario)
    design = design_mission(mission)
    core, world = FlightCore(design.table), build_plant(mission, design)
    counts = {"flight": 0, "replans": 0}
    for step in range(steps):
        command, count = _allocated(core.exchange, world.sense(step))
        counts["flight"] += count
        counts["replans"] += bool(core.command["events"] & Event.REPLANNED)
        world.advance(np.frombuffer(bytearray(command), core.messages.command), step)
    return counts | {"control": _allocated(wasteful, 3)[1]}


@cache
def _wasteful():
    """Compiling it starts numba's runtime, which cached kernels do not."""
    compiled = numba.njit("i8(i8)")(lambda n: np.ones(n).argmax())
    _nrt_python.memsys_enable_stats()
    return compiled


def _allocated(action, *arguments):
    before = rtsys.get_allocation_stats().alloc
    return action(*arguments), rtsys.get_allocation_stats().alloc - before
