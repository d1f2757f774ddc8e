"""What keeps an orbit law sound near its target, with a strong sail, and beyond escape."""

import numpy as np

from gnc.guidance.objective import Objective, target_error
from gnc.guidance.orbit_memory import Local
from gnc.guidance.orbit_settings import Safeguards
from gnc.jit import kernel
from gnc.physics.elements import Frames, element_value
from gnc.physics.kepler import Ellipse
from gnc.records import Array


def check_safeguards(safeguards: Safeguards) -> None:
    if not np.all((safeguards.dead_band >= 0) & (safeguards.tolerance >= 0)):
        raise ValueError("a tolerance is below zero")


@kernel
def latch_holds(safeguards: Safeguards, orbit: Ellipse, frames: Frames, local: Local) -> None:
    """A table sent in flight holds an element where it is then, which the ground cannot know."""
    objective = local.objective
    for row in range(0 if local.latched else objective.goal.count):
        if safeguards.latches[row]:
            objective.target[row] = element_value(objective.goal.elements[row], orbit, frames)
    local.latched = 1


@kernel
def is_within(
    objective: Objective, orbit: Ellipse, frames: Frames, scale: float, bands: Array
) -> bool:
    """Whether each element is within `scale` times its band of the target."""
    for row in range(objective.goal.count):
        if abs(target_error(objective, row, orbit, frames)) > scale * bands[row]:
            return False
    return True
