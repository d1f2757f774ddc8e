"""The rate at which a rigid body's reference follows its route, within what braking allows."""

import math

from gnc.attitude.records import Loop
from gnc.attitude.reference import slew_torque
from gnc.attitude.rotations import ZERO, clamped, rotation_vector, row, set_row, shortened, times
from gnc.attitude.underactuated.authority import beyond_wheels, is_underactuated, slew_room
from gnc.attitude.underactuated_records import ROD_SHARE, WHEEL_SHARE
from gnc.attitude.wheels import peak
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import Quaternion, into_body, load_quaternion
from gnc.physics.vectors import Vector, add, combine, dot, load, norm, scale, subtract, unit
from gnc.pointing.cones import distance, even, linearise
from gnc.pointing.planes import nearest_allowed
from gnc.pointing.records import Pointing, Work
from gnc.pointing.routes import next_stop
from gnc.pointing.scene import breach

_TO_TARGET, _TO_CONE = 0.7, 0.35  # the shares of the acceleration on which braking counts
_HARDEST = 0.1  # or a wheel would be spun up for the slightest help that it can give the rods


@kernel
def next_rate(
    pointing: Pointing,
    loop: Loop,
    here: Quaternion,
    rate: Vector,
    following: Vector,
    max_rate: float,
    step: float,
) -> Vector:
    """For a reference that is `here` and has `rate`. `following` is that of a request's direction.

    Each cone is a control barrier: the sail may close on it, and it on the sail, no faster than
    braking could stop them.
    """
    memory, work, gain = pointing.memory, pointing.work, loop.settings.bandwidth
    cones, stop = work.now, next_stop(memory, here)
    turn = rotation_vector(here, stop)
    to_go = norm(turn) + (not memory.is_trapped) * distance(stop, load_quaternion(memory.target))
    speed = _closing(to_go, _TO_TARGET * _acceleration(pointing, loop, unit(turn), step), gain)
    wanted, most, ease = scale(speed, unit(turn)), ZERO, (1.0, 1.0, 1.0)
    if is_underactuated(loop):  # an axis that has a wheel does not wait for one that has not
        most = _accelerations(pointing, loop, step)
        wanted = _within_wheels(loop, _each_closing(scale(to_go, unit(turn)), most, gain))
        ease = _ease(most)
    wanted = shortened(add(wanted, following), max_rate)
    if memory.is_trapped:
        return wanted
    if linearise(cones, here, even(), 0.0) < -work.margin and breach(pointing, here) > work.margin:
        wanted = ZERO  # so the way out is the shortest
    for i in range(cones.count):
        away = row(cones.normals, i)
        braking = _acceleration(pointing, loop, away, step)
        braking = _TO_CONE * max(braking, math.sqrt(braking * norm(_each(away, most))))
        drift = dot(away, into_body(here, row(work.spins, i))) + work.growths[i]
        cones.bounds[i] = drift - _closing(-cones.bounds[i], braking, 0.5 * gain)
        set_row(cones.normals, i, _each(away, ease))
    # The rate cannot change at once, and what the actuators can do goes to the barriers first.
    change = subtract(_allowed(work, wanted, ease, max_rate), rate)
    if not is_underactuated(loop):
        change = shortened(change, step * _acceleration(pointing, loop, unit(change), step))
        return _allowed(work, add(rate, change), ease, max_rate)
    wanted = _allowed(work, add(rate, _each_within(change, scale(step, most))), ease, max_rate)
    return add(rate, _each_within(subtract(wanted, rate), scale(step, most)))


@inlined
def _allowed(work: Work, rate: Vector, ease: Vector, max_rate: float) -> Vector:
    """The nearest that the barriers allow, where a change about each axis is as easy as this."""
    cones, count = work.now, work.now.count
    scaled = rate[0] / ease[0], rate[1] / ease[1], rate[2] / ease[2]
    scaled = nearest_allowed(cones, scaled, 2.0 * max_rate)
    if count > work.present:  # the cones of now come before those that are yet to come
        cones.count = work.present
        scaled = nearest_allowed(cones, scaled, 2.0 * max_rate)
        cones.count = count
    return _each(scaled, ease)


@inlined
def _each(u: Vector, v: Vector) -> Vector:
    return u[0] * v[0], u[1] * v[1], u[2] * v[2]


@inlined
def _each_within(u: Vector, most: Vector) -> Vector:
    return clamped(u[0], most[0]), clamped(u[1], most[1]), clamped(u[2], most[2])


@inlined
def _each_closing(turn: Vector, accelerations: Vector, gain: float) -> Vector:
    x, y, z = scale(_TO_TARGET, accelerations)
    return _closing(turn[0], x, gain), _closing(turn[1], y, gain), _closing(turn[2], z, gain)


@inlined
def _within_wheels(loop: Loop, rate: Vector) -> Vector:
    momentum = times(loop.settings.inertia, rate)
    for wheel in loop.workspace.authority.wheels:
        taken = dot(load(wheel.dual), momentum)
        excess = taken - clamped(taken, slew_room(wheel, taken))
        momentum = combine(1.0, momentum, -excess, load(wheel.axis))
    return times(loop.settings.inverse_inertia, momentum)


@inlined
def _ease(accelerations: Vector) -> Vector:
    x, y, z = scale(1.0 / max(accelerations), accelerations)
    return max(math.sqrt(x), _HARDEST), max(math.sqrt(y), _HARDEST), max(math.sqrt(z), _HARDEST)


@inlined
def _accelerations(pointing: Pointing, loop: Loop, step: float) -> Vector:
    return (
        _acceleration(pointing, loop, (1.0, 0.0, 0.0), step),
        _acceleration(pointing, loop, (0.0, 1.0, 0.0), step),
        _acceleration(pointing, loop, (0.0, 0.0, 1.0), step),
    )


@inlined
def _closing(gap: float, braking: float, gain: float) -> float:
    """The rate from which that braking stops within the gap. It ends in an exponential approach."""
    knee = braking / gain
    return 2.0 * braking * gap / (math.sqrt(2.0 * braking * abs(gap) + knee * knee) + knee)


@kernel
def _acceleration(pointing: Pointing, loop: Loop, axis: Vector, step: float) -> float:
    """Of the loop's reference about this axis, with the actuators that still work."""
    momentum, authority = times(loop.settings.inertia, axis), loop.workspace.authority
    if is_underactuated(loop):
        time = norm(beyond_wheels(authority, momentum)) / (ROD_SHARE * authority.rod_torque)
        for wheel in authority.wheels:
            if wheel.max_torque:
                taken = abs(dot(load(wheel.dual), momentum))
                time = max(time, taken / (WHEEL_SHARE * wheel.max_torque))
    else:
        time = peak(loop.memory.cluster, momentum) / slew_torque(loop.settings.wheels, step)
    return 1.0 / time if 0.0 < time < math.inf else pointing.settings.acceleration
