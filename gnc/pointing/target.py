"""The best attitude near another: outside the cones, then on any request, then on the normal."""

import math

from gnc.attitude.rotations import clamped, set_row
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import Quaternion, body_z, into_body
from gnc.physics.vectors import Vector, across, angle_between, cross, dot, norm, scale
from gnc.pointing.cones import STRIDE, TOLERANCE, Metric, distance, even, restored, stride
from gnc.pointing.records import NORMAL, Aim, Cones

EXACT = 0.01  # rad: a request within less than this leaves only the turn about its axis free

_ITERATIONS = 16
_FREE_ROLL = 0.005  # the least weight of roll against tilt; it keeps each stride's problem convex


@kernel
def facing(aim: Aim, q: Quaternion) -> Vector:
    """The normal that this attitude should have."""
    is_turned = aim.takes_either and dot(body_z(q), aim.normal) < 0.0
    return scale(-1.0, aim.normal) if is_turned else aim.normal


@kernel
def normal_error(aim: Aim, q: Quaternion) -> float:
    return angle_between(body_z(q), facing(aim, q))


@kernel
def request_angle(aim: Aim, q: Quaternion) -> float:
    return angle_between(aim.axis, into_body(q, aim.toward))


@kernel
def request_error(aim: Aim, q: Quaternion) -> float:
    return max(request_angle(aim, q) - aim.within, 0.0) if aim.is_requested else 0.0


@kernel
def settled(cones: Cones, aim: Aim, q: Quaternion) -> Quaternion:
    """The local optimum that is downhill from q."""
    q, _ = restored(cones, q, even(), 0.0)
    if not aim.is_requested:
        return _pointed(cones, q, NORMAL, facing(aim, q), 0.0)
    q = _pointed(cones, q, aim.axis, aim.toward, aim.within)
    if aim.within < EXACT or request_error(aim, q) > 10.0 * TOLERANCE:
        return _turned_about(cones, aim, q)
    count = cones.count
    set_row(cones.axes, count, scale(-1.0, aim.axis))
    set_row(cones.directions, count, aim.toward)
    cones.least[count], cones.count = math.pi - aim.within, count + 1
    q = _pointed(cones, q, NORMAL, facing(aim, q), 0.0)
    cones.count = count
    return q


@kernel
def _pointed(
    cones: Cones, q: Quaternion, axis: Vector, toward: Vector, within: float
) -> Quaternion:
    """Projected gradient descent on the angle from `axis` to `toward`, with roll nearly free."""
    size, seen = STRIDE, into_body(q, toward)
    error = angle_between(axis, seen) - within
    for _ in range(_ITERATIONS):
        if not error > 1e-10:
            break
        size = min(size, error)
        metric = Metric(axis, 1.0 / math.sqrt(_FREE_ROLL + size), 1.0)
        trial, is_clear = stride(cones, q, scale(size, cross(axis, across(axis, seen))), metric)
        then = into_body(trial, toward)
        gain = error - (angle_between(axis, then) - within)
        is_last = gain < TOLERANCE and distance(q, trial) < 10.0 * TOLERANCE
        if is_clear and gain > 0.0:
            q, seen, error = trial, then, error - gain
        if not (is_clear and gain > 0.1 * distance(q, trial) ** 2):
            size *= 0.4
        if is_last:
            break
    return q


@kernel
def _turned_about(cones: Cones, aim: Aim, q: Quaternion) -> Quaternion:
    """About the request's axis, to bring the normal as near as that can."""
    axis = aim.axis
    for _ in range(_ITERATIONS):
        wanted = into_body(q, facing(aim, q))
        if _off_axis(axis, NORMAL) * _off_axis(axis, wanted) < EXACT:
            break
        start, end = across(axis, NORMAL), across(axis, wanted)
        angle = clamped(math.atan2(dot(cross(start, end), axis), dot(start, end)), STRIDE)
        trial, is_clear = stride(cones, q, scale(angle, axis), Metric(axis, 1.0, 0.0))
        if not is_clear:
            break
        q, moved = trial, distance(q, trial)
        if moved < 10.0 * TOLERANCE:
            break
    return q


@inlined
def _off_axis(axis: Vector, u: Vector) -> float:
    return norm(cross(axis, u))
