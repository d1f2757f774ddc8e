"""Keep-out cones as functions of the attitude, and turns that stay outside them.

A cone's clearance is the angle from its axis to its direction, less the least allowed. It grows
fastest, one for one, in a turn about direction × axis. Turns are in the body's axes.
"""

import math
from typing import NamedTuple

from gnc.attitude.rotations import ZERO, rotation_vector, row, set_row, shortened, turned
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import Quaternion, into_body
from gnc.physics.vectors import Vector, across, angle_between, combine, cross, dot, norm, scale
from gnc.pointing.planes import nearest_allowed
from gnc.pointing.records import NORMAL, Cones

STRIDE = 0.25  # rad, over which planes may stand for the cones
TOLERANCE = 1e-5  # rad

_LONGEST = 0.6  # rad, of one correction
_CORRECTIONS = 8


class Metric(NamedTuple):
    """How freely a turn is taken about an axis, and across it."""

    axis: Vector
    along: float
    across: float


@inlined
def even() -> Metric:
    return Metric(NORMAL, 1.0, 1.0)


@inlined
def _stretched(metric: Metric, u: Vector) -> Vector:
    extra = (metric.along - metric.across) * dot(u, metric.axis)
    return combine(metric.across, u, extra, metric.axis)


@kernel
def distance(p: Quaternion, q: Quaternion) -> float:
    return norm(rotation_vector(p, q))


@kernel
def clearance_of(cones: Cones, i: int, q: Quaternion) -> float:
    return (
        angle_between(row(cones.axes, i), into_body(q, row(cones.directions, i))) - cones.least[i]
    )


@kernel
def clearance(cones: Cones, q: Quaternion) -> float:
    """Of the nearest cone; negative inside it."""
    least = math.pi
    for i in range(cones.count):
        least = min(least, clearance_of(cones, i, q))
    return least


@kernel
def linearise(cones: Cones, q: Quaternion, metric: Metric, slack: float) -> float:
    """Set the planes of cones that are smaller by `slack`. Returns their least clearance."""
    least = math.pi
    for i in range(cones.count):
        axis, seen = row(cones.axes, i), into_body(q, row(cones.directions, i))
        clear = angle_between(axis, seen) - cones.least[i] + slack
        set_row(cones.normals, i, _stretched(metric, cross(across(axis, seen), axis)))
        cones.bounds[i], least = -clear, min(least, clear)
    return least


@kernel
def restored(cones: Cones, q: Quaternion, metric: Metric, slack: float) -> tuple[Quaternion, float]:
    """The nearest attitude outside the cones, by Newton's method, and its clearance.

    Where there is none nearby, it shares the breach evenly between them.
    """
    least = linearise(cones, q, metric, slack)
    for _ in range(_CORRECTIONS):
        if least > -TOLERANCE:
            break
        reach = min(_LONGEST, -8.0 * least)
        turn = _stretched(metric, nearest_allowed(cones, ZERO, reach))
        trial = turned(q, shortened(turn, _LONGEST))
        clear = linearise(cones, trial, metric, slack)
        if not clear > least:
            trial = turned(q, scale(0.25, shortened(turn, _LONGEST)))
            clear = linearise(cones, trial, metric, slack)
            if not clear > least:
                break
        q, least = trial, clear
    return q, least


@kernel
def stride(cones: Cones, q: Quaternion, turn: Vector, metric: Metric) -> tuple[Quaternion, bool]:
    """As much of `turn` as slides along the cones, and whether it is no deeper in any than q."""
    slack = max(-linearise(cones, q, metric, 0.0), 0.0)
    for i in range(cones.count):
        cones.bounds[i] -= slack
    allowed = _stretched(metric, nearest_allowed(cones, turn, math.pi))
    q, least = restored(cones, turned(q, shortened(allowed, _LONGEST)), metric, slack)
    return q, least > -TOLERANCE
