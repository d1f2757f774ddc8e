"""The reference of an underactuated sail: quick about the wheels' axes, and slow about the rest.

It never waits for the sail, so a sail that cannot follow shows its error.
"""

import math
from typing import NamedTuple

from gnc.attitude.records import Loop
from gnc.attitude.rotations import out_of_body, shortened, times, turn_between, turned
from gnc.attitude.underactuated.authority import (
    beyond_wheels,
    precession_rate,
    slew_room,
)
from gnc.attitude.underactuated_records import ROD_SHARE, WHEEL_SHARE, Authority
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import Quaternion, body_z, into_body, swing
from gnc.physics.vectors import Vector, add, combine, dot, load, norm, scale, subtract, unit

_BRAKING = 0.7  # of the torque allowed, so that the reference can keep to its curve
_PHASE = 0.7  # rad of the final approach in one stretch

Parts = tuple[float, float, float, float]  # for each wheel, and the rods in the plane and in roll


class Target(NamedTuple):
    attitude: Quaternion
    rate: Vector  # in its own axes
    is_roll_free: bool
    keeps_eigenaxis: bool  # or else the wheels do not wait for the rods
    max_rate: float


class Glide(NamedTuple):
    attitude: Quaternion  # these two at the end
    rate: Vector
    mean_rate: Vector


@kernel
def glide(loop: Loop, attitude: Quaternion, rate: Vector, target: Target, span: float) -> Glide:
    """`span` seconds of the slew. Each part of the momentum has a braking curve of its own."""
    settings, authority = loop.settings, loop.workspace.authority
    first, second, rods = authority.wheels[0], authority.wheels[1], ROD_SHARE * authority.rod_torque
    torques = WHEEL_SHARE * first.max_torque, WHEEL_SHARE * second.max_torque, rods, rods
    to_go = times(settings.inertia, _turn_to(attitude, target))
    sizes, gain = _sizes(authority, to_go), min(settings.bandwidth, _PHASE / span)
    gains = (
        _closing(sizes[0], torques[0], slew_room(first, dot(load(first.dual), to_go)), gain),
        _closing(sizes[1], torques[1], slew_room(second, dot(load(second.dual), to_go)), gain),
        _closing(sizes[2], rods, math.inf, gain),
        _closing(sizes[3], rods, math.inf, gain),
    )
    wanted = times(
        settings.inverse_inertia, _scaled(authority, to_go, gains, not target.keeps_eigenaxis)
    )
    wanted = add(wanted, into_body(attitude, out_of_body(target.attitude, target.rate)))
    wanted = shortened(wanted, min(target.max_rate, _fastest(loop, unit(wanted), rate)))
    change = times(settings.inertia, subtract(wanted, rate))
    sizes = _sizes(authority, change)
    taken = (
        _time_share(sizes[0], torques[0] * span),
        _time_share(sizes[1], torques[1] * span),
        _time_share(sizes[2], rods * span),
        _time_share(sizes[3], rods * span),
    )
    reached = _reached(taken[0]), _reached(taken[1]), _reached(taken[2]), _reached(taken[3])
    means = _mean(taken[0]), _mean(taken[1]), _mean(taken[2]), _mean(taken[3])
    inverse, is_free = settings.inverse_inertia, not target.keeps_eigenaxis
    mean = add(rate, times(inverse, _scaled(authority, change, means, is_free)))
    end = add(rate, times(inverse, _scaled(authority, change, reached, is_free)))
    end = shortened(end, max(target.max_rate, norm(rate)))
    return Glide(turned(attitude, shortened(scale(span, mean), 2.0)), end, mean)


@kernel
def _fastest(loop: Loop, axis: Vector, rate: Vector) -> float:
    """The rate about it that the momentum in the wheels allows."""
    authority, cost = loop.workspace.authority, times(loop.settings.inertia, axis)
    slowness = 1.0 / precession_rate(authority, axis, times(loop.settings.inertia, rate))
    for direction in authority.wheels:
        if direction.max_momentum:
            taken = dot(load(direction.dual), cost)
            slowness = max(slowness, abs(taken) / slew_room(direction, taken))
    return 1.0 / slowness


@inlined
def _turn_to(attitude: Quaternion, target: Target) -> Vector:
    if not target.is_roll_free:
        return turn_between(attitude, target.attitude)
    return turn_between(attitude, swing(attitude, body_z(attitude), body_z(target.attitude)))


@inlined
def _sizes(authority: Authority, momentum: Vector) -> Parts:
    x, y, z = beyond_wheels(authority, momentum)
    first, second = load(authority.wheels[0].dual), load(authority.wheels[1].dual)
    return abs(dot(first, momentum)), abs(dot(second, momentum)), math.sqrt(x * x + y * y), abs(z)


@kernel
def _scaled(authority: Authority, momentum: Vector, factors: Parts, is_free: bool) -> Vector:
    """The wheels' part by the lesser of their factors, and the rods' parts each by its own.

    If they are not free to differ, the whole is scaled by the least of them.
    """
    if not is_free:
        return scale(min(factors[0], factors[1], factors[2], factors[3]), momentum)
    x, y, z = rest = beyond_wheels(authority, momentum)
    by_rods = factors[2] * x, factors[2] * y, factors[3] * z
    return combine(1.0, by_rods, min(factors[0], factors[1]), subtract(momentum, rest))


@inlined
def _closing(to_go: float, torque: float, room: float, gain: float) -> float:
    """Rate over distance, on a curve of constant braking that ends in an exponential approach."""
    if not (to_go > 0.0 and torque > 0.0):
        return gain
    braking = _BRAKING * torque
    knee = braking / gain
    return min(
        2.0 * braking / (math.sqrt(2.0 * braking * to_go + knee * knee) + knee), room / to_go
    )


@inlined
def _time_share(change: float, impulse: float) -> float:
    return change / impulse if impulse > 0.0 else 0.0


@inlined
def _reached(time_share: float) -> float:
    """Of a change that takes this share of the stretch: how much is made by its end."""
    return 1.0 / max(time_share, 1.0)


@inlined
def _mean(time_share: float) -> float:
    """And how much on average."""
    return 0.5 / time_share if time_share > 1.0 else 1.0 - 0.5 * time_share
