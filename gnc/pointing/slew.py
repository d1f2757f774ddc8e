"""One step along the route, for a sail that turns at once."""

import math

from gnc.attitude.rotations import INSIDE, rotation_vector, shortened, turned
from gnc.jit import kernel
from gnc.physics.quaternions import Quaternion, load_quaternion
from gnc.physics.vectors import norm, scale
from gnc.pointing.cones import STRIDE, TOLERANCE, distance, even, restored, stride
from gnc.pointing.records import Pointing
from gnc.pointing.routes import next_stop

_STRIDES = 16  # in one step, which is more than a half turn


@kernel
def _towards(start: Quaternion, end: Quaternion, most: float) -> Quaternion:
    turn = rotation_vector(start, end)
    if norm(turn) <= most:
        return end
    quarter = scale(0.25, shortened(turn, most))  # for the series in `turned`
    return turned(turned(turned(turned(start, quarter), quarter), quarter), quarter)


@kernel
def next_attitude(pointing: Pointing, here: Quaternion, max_turn: float) -> Quaternion:
    """At most `max_turn` from here. Getting out of the cones comes first."""
    memory, cones, most = pointing.memory, pointing.work.now, INSIDE * max_turn
    if max_turn >= math.pi:
        return load_quaternion(memory.target)
    if memory.is_trapped or not cones.count:
        return _towards(here, next_stop(memory, here), most)
    q, _ = restored(cones, here, even(), 0.0)
    left, size = most - distance(here, q), STRIDE
    for _ in range(_STRIDES):
        stop = next_stop(memory, q)
        to_go = distance(q, stop)
        if min(left, to_go) < 1e-10:
            break
        trial, is_clear = stride(
            cones, q, shortened(rotation_vector(q, stop), min(size, left)), even()
        )
        moved = distance(q, trial)
        if not (is_clear and moved <= left + TOLERANCE and distance(trial, stop) < to_go):
            size = 0.7 * min(size, left, to_go)
        elif moved < 1e-3 * min(size, left, to_go):
            break
        else:
            q, left = trial, left - moved
    return _towards(here, q, most)
