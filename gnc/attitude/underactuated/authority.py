"""What the working wheels and the rods can do now, and the roll that suits them."""

import math

from gnc.attitude.records import SLEW_FILL, Loop
from gnc.attitude.rotations import ZERO, clamped, out_of_body, row, times
from gnc.attitude.underactuated_records import ROD_SHARE, WHEEL_SHARE, Authority, Direction
from gnc.attitude.wheels import momentum_limit, torque_limit, working_momentum
from gnc.block import Executive
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import load_quaternion
from gnc.physics.vectors import (
    Vector,
    across,
    add,
    combine,
    cross,
    dot,
    load,
    norm,
    scale,
    store,
    unit,
)

_PARALLEL = 0.1  # the sine below which two wheels count as one
_IN_PLANE = 0.5  # the least part of an axis in the sail's plane that is worth a roll
_WORTH = 0.8  # of the time about the wheel's axis, for another to be worth the roll
_NORMAL = 0.0, 0.0, 1.0
_LEAST_ROOM = 0.25  # of a wheel: a full one must not stall the reference, and so hide the error


@inlined
def is_underactuated(loop: Loop) -> bool:
    return loop.memory.cluster.spare < 0 and loop.actuators.magnetic.mu > 0.0


@kernel
def find_authority(loop: Loop, position: Vector, momentum: Vector) -> None:
    """The directions are the largest wheel's, and that of the wheel which adds most to it."""
    settings, cluster, authority = loop.settings, loop.memory.cluster, loop.workspace.authority
    first = _best_wheel(loop, ZERO)
    second = _best_wheel(loop, first)
    cos = dot(first, second)
    for j in range(2):
        direction = authority.wheels[j]
        axis, other = (second, first) if j else (first, second)
        store(direction.axis, axis)
        store(direction.dual, scale(1.0 / (1.0 - cos * cos), combine(1.0, axis, -cos, other)))
        direction.held = dot(load(direction.dual), working_momentum(cluster, momentum))
    _size_directions(loop)
    magnetic, dipoles = loop.actuators.magnetic, settings.max_dipole
    field = norm(load(magnetic.moment)) / max(norm(position), magnetic.radius) ** 3
    authority.rod_torque = max(field * (dipoles[0] + dipoles[1] + dipoles[2]) / 3.0, 1e-30)
    store(authority.bias, beyond_wheels(authority, load(cluster.stranded)))


@inlined
def _best_wheel(loop: Loop, taken: Vector) -> Vector:
    wheels, best, most = loop.settings.wheels, ZERO, 0.0
    for i in range(wheels.count):
        axis = row(loop.memory.cluster.axes, i)
        new = norm(combine(1.0, axis, -dot(axis, taken), taken))
        size = new * momentum_limit(wheels, loop.actuators.limits, i)
        if new > _PARALLEL and size > most:
            best, most = axis, size
    return best


@inlined
def _size_directions(loop: Loop) -> None:
    """So that no wheel is over its limits while both directions are at theirs."""
    wheels, limits, inverse = (
        loop.settings.wheels,
        loop.actuators.limits,
        loop.memory.cluster.inverse,
    )
    directions = loop.workspace.authority.wheels
    for direction in directions:
        fill = load_share = 0.0
        for i in range(wheels.count):
            share = abs(dot(row(inverse, i), load(direction.axis)))
            fill = max(fill, share / momentum_limit(wheels, limits, i))
            load_share = max(load_share, share / torque_limit(wheels, limits, i))
        direction.max_momentum = 1.0 / fill if fill else 0.0
        direction.max_torque = 1.0 / load_share if fill else 0.0
    together = 1.0
    for i in range(wheels.count):
        taken = 0.0
        for direction in directions:
            taken += direction.max_momentum * abs(dot(row(inverse, i), load(direction.axis)))
        together = max(together, taken / momentum_limit(wheels, limits, i))
    for direction in directions:
        direction.max_momentum /= together


@inlined
def beyond_wheels(authority: Authority, momentum: Vector) -> Vector:
    """The part of it that is square to every working wheel."""
    rest = momentum
    for direction in authority.wheels:
        rest = combine(1.0, rest, -dot(load(direction.dual), momentum), load(direction.axis))
    return rest


@inlined
def slew_room(direction: Direction, sense: float) -> float:
    """The momentum that a turn in this sense may take from the wheels."""
    room = SLEW_FILL * direction.max_momentum + math.copysign(1.0, sense) * direction.held
    return max(room, _LEAST_ROOM * direction.max_momentum)


@inlined
def precession_rate(authority: Authority, axis: Vector, own: Vector) -> float:
    """The rate about `axis` at which the rods can carry round the stored momentum and `own`."""
    held = beyond_wheels(authority, own)
    for direction in authority.wheels:
        part = clamped(direction.held, direction.max_momentum)
        held = combine(1.0, held, part, load(direction.axis))
    needed = add(cross(axis, load(authority.bias)), beyond_wheels(authority, cross(axis, held)))
    torque = 2.0 * ROD_SHARE * authority.rod_torque  # it needs no braking
    return torque / max(norm(needed), 1e-3 * torque)


@kernel
def slew_axis(loop: Loop) -> Vector:
    """The one in the sail's plane about which it turns soonest; zeros if all are alike.

    It is a working wheel's, or else that of a failed wheel's momentum, which then needs no torque.
    """
    authority = loop.workspace.authority
    first, second = load(authority.wheels[0].axis), load(authority.wheels[1].axis)
    on_wheels = _in_plane(cross(unit(cross(first, second)), _NORMAL) if norm(second) else first)
    biased = _in_plane(unit(load(authority.bias))) if norm(load(authority.bias)) else ZERO
    is_sooner = norm(biased) > 0.0 and slew_time(loop, biased) < _WORTH * slew_time(loop, on_wheels)
    return biased if is_sooner else on_wheels


@inlined
def _in_plane(axis: Vector) -> Vector:
    part = axis[0], axis[1], 0.0
    return unit(part) if norm(part) >= _IN_PLANE else ZERO


@kernel
def slew_time(loop: Loop, axis: Vector) -> float:
    """Of a right angle from rest to rest, about this axis; or, for zeros, the slower of X and Y."""
    if norm(axis):
        return _time_about(loop, axis)
    return max(_time_about(loop, (1.0, 0.0, 0.0)), _time_about(loop, (0.0, 1.0, 0.0)))


@kernel
def _time_about(loop: Loop, axis: Vector) -> float:
    authority = loop.workspace.authority
    turn = scale(0.5 * math.pi, times(loop.settings.inertia, axis))
    on_rods = norm(beyond_wheels(authority, turn)) / (ROD_SHARE * authority.rod_torque)
    time = max(2.0 * math.sqrt(on_rods), 0.5 * math.pi / precession_rate(authority, axis, ZERO))
    for direction in authority.wheels:
        if direction.max_momentum:
            part, room = abs(dot(load(direction.dual), turn)), slew_room(direction, -direction.held)
            torque = WHEEL_SHARE * direction.max_torque
            peak = min(room, math.sqrt(part * torque)) + 1e-300
            time = max(time, part / peak + peak / torque)
    return time


@kernel
def wish_roll(loop: Loop, executive: Executive) -> None:
    """Hold the slew axis square to the Sun, and as near to the orbit's normal as that allows.

    Guidance turns the sail mostly about that line, and in a low inclination the field is near it.
    """
    axis = slew_axis(loop)
    now = out_of_body(load_quaternion(loop.memory.estimate.attitude), axis)
    pole = unit(cross(load(executive.position), load(executive.monitor.velocity)))
    sunlight = load(executive.sunlight)
    toward = combine(1.0, pole, -dot(pole, sunlight), sunlight)
    if norm(toward) < _PARALLEL:  # the orbit faces the Sun, so any roll is as good
        toward = now
    store(loop.wish.axis, axis)
    store(loop.wish.toward, across(sunlight, scale(math.copysign(1.0, dot(toward, now)), toward)))
