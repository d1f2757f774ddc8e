"""Drift correction: steer held elements back by offsetting the next orbit's goal direction."""

import math

from gnc.guidance.planner.records import Goal
from gnc.jit import kernel
from gnc.physics import element_names as names
from gnc.physics.elements import Frames, element_value
from gnc.physics.kepler import Ellipse
from gnc.physics.linear import accumulate, assign, inner
from gnc.physics.vectors import wrap
from gnc.records import Array, Struct, array

_COUNT = names.ELEMENT_COUNT


class Drift(Struct):
    started: int
    last: Array = array(_COUNT)
    moved: Array = array(_COUNT)  # since the start, with angles unwrapped
    foreseen: Array = array(_COUNT)  # for the coming orbit
    drift_correction: Array = array(_COUNT)


@kernel
def record_drift(goal: Goal, orbit: Ellipse, frames: Frames, drift: Drift) -> None:
    for row in range(goal.count):
        value = element_value(goal.elements[row], orbit, frames)
        if drift.started:
            drift.moved[row] += wrap(value - drift.last[row])
        drift.last[row] = value
    drift.started = 1


@kernel
def find_drift_correction(goal: Goal, rows: Array, progress: float, drift: Drift) -> float:
    """Set the correction c that cancels the drift m across the goal's unit direction d.

        c = −(m − (m·d) d) / progress,

    where `progress` is the orbit's change along d. Returns |c| / |d|, in a norm that divides each
    element by the size of its ψ in `rows`, so that one that is hard to move counts for more.
    """
    correction = drift.drift_correction
    assign(correction, -1.0 / progress, drift.moved)
    accumulate(correction, -inner(correction, goal.direction), goal.direction)
    across = along = 0.0
    for row in range(goal.count):
        ease = inner(rows[row], rows[row])
        across += correction[row] ** 2 / ease
        along += goal.direction[row] ** 2 / ease
    return math.sqrt(across / along)
