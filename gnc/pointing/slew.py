"""One step along the route: a turn for a sail that turns at once, or a rate for a rigid body."""

import math

from gnc.attitude.rotations import INSIDE, ZERO, rotation_vector, row, shortened, turned
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import Quaternion, into_body, load_quaternion
from gnc.physics.vectors import Vector, add, combine, dot, norm, scale, subtract, unit
from gnc.pointing.cones import STRIDE, TOLERANCE, distance, even, linearise, restored, stride
from gnc.pointing.planes import nearest_allowed
from gnc.pointing.records import Memory, Pointing
from gnc.pointing.routes import ARRIVED
from gnc.pointing.scene import breach

_STRIDES = 16  # in one step, which is more than a half turn
_TO_TARGET, _TO_CONE = 0.7, 0.35  # the shares of the acceleration on which braking counts


@kernel
def _next_stop(memory: Memory, here: Quaternion) -> Quaternion:
    if memory.has_waypoint and distance(here, load_quaternion(memory.waypoint)) < ARRIVED:
        memory.has_waypoint = memory.is_trapped = 0
    return load_quaternion(memory.waypoint if memory.has_waypoint else memory.target)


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
        return _towards(here, _next_stop(memory, here), most)
    q, _ = restored(cones, here, even(), 0.0)
    left, size = most - distance(here, q), STRIDE
    for _ in range(_STRIDES):
        stop = _next_stop(memory, q)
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


@inlined
def _closing(gap: float, braking: float, gain: float) -> float:
    """The rate from which that braking stops within the gap. It ends in an exponential approach."""
    knee = braking / gain
    return 2.0 * braking * gap / (math.sqrt(2.0 * braking * abs(gap) + knee * knee) + knee)


@kernel
def next_rate(
    pointing: Pointing,
    here: Quaternion,
    rate: Vector,
    following: Vector,
    max_rate: float,
    gain: float,
    step: float,
) -> Vector:
    """The rate for the loop's reference, which is `here` and has `rate` now.

    Each cone is a control barrier: the sail may close on it, and it on the sail, no faster than
    braking could stop them. `following` is the rate of a request's direction.
    """
    memory, work, acceleration = pointing.memory, pointing.work, pointing.settings.acceleration
    cones, stop = work.now, _next_stop(memory, here)
    turn = rotation_vector(here, stop)
    to_go = norm(turn) + (not memory.is_trapped) * distance(stop, load_quaternion(memory.target))
    speed = _closing(to_go, _TO_TARGET * acceleration, gain)
    wanted = shortened(combine(speed, unit(turn), 1.0, following), max_rate)
    if memory.is_trapped:
        return wanted
    if linearise(cones, here, even(), 0.0) < -work.margin and breach(pointing, here) > work.margin:
        wanted = ZERO  # so the way out is the shortest
    for i in range(cones.count):
        drift = dot(row(cones.normals, i), into_body(here, row(work.spins, i))) + work.growths[i]
        cones.bounds[i] = drift - _closing(-cones.bounds[i], _TO_CONE * acceleration, 0.5 * gain)
    wanted = nearest_allowed(cones, wanted, 2.0 * max_rate)
    # The wheels cannot change the rate at once, and what they can do goes to the barriers first.
    wanted = add(rate, shortened(subtract(wanted, rate), acceleration * step))
    return nearest_allowed(cones, wanted, 2.0 * max_rate)
