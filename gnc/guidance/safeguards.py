"""What keeps an orbit law sound near its target, with a strong sail, and beyond escape."""

import numpy as np

from gnc.guidance.objective import target_error
from gnc.jit import kernel
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.physics.elements import Frames, element_value
from gnc.physics.kepler import Ellipse
from gnc.records import Array, Record

# A table from release 0.1.0 has none: it reads as zeros, and flies as it did.
SAFEGUARDS = np.dtype(
    [
        ("enabled", "<i8"),  # 0, 1 or QUICK_STEERING
        ("escapes", "<i8"),  # on an open orbit, 1 to thrust on along the velocity; 0 to brake
        ("tolerance", "<f8", ELEMENT_COUNT),  # in the goal's order; zero for a changed element
        ("dead_band", "<f8", ELEMENT_COUNT),  # an error this small is left alone
        ("latches", "<i8", ELEMENT_COUNT),  # 1 to hold the value that the first state has
    ]
)
# From this value of `enabled` on, the attitude search, look-ahead and planners take short cuts.
# These change the last digits of a command, which an earlier table's recording would show.
QUICK_STEERING = 2


def check_safeguards(safeguards: Record) -> None:
    if not np.all((safeguards["dead_band"] >= 0) & (safeguards["tolerance"] >= 0)):
        raise ValueError("a tolerance is below zero")


@kernel
def latch_holds(safeguards: Record, orbit: Ellipse, frames: Frames, local: Record) -> None:
    """A table sent in flight holds an element where it is then, which the ground cannot know."""
    objective = local.objective
    for row in range(0 if local.latched else objective.goal.count):
        if safeguards.latches[row]:
            objective.target[row] = element_value(objective.goal.elements[row], orbit, frames)
    local.latched = 1


@kernel
def is_within(
    objective: Record, orbit: Ellipse, frames: Frames, scale: float, bands: Array
) -> bool:
    """Whether each element is within `scale` times its band of the target."""
    for row in range(objective.goal.count):
        if abs(target_error(objective, row, orbit, frames)) > scale * bands[row]:
            return False
    return True
