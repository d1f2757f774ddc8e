"""The cluster of wheels: which of them work, what they can hold, and each one's share of a torque.

All that the wheels can hold is a polyhedron, the envelope, with two faces for each pair of wheels.
A momentum's fill is how far out it lies towards that surface: the share of its limit that the
fullest wheel must take.
"""

import math

import numpy as np

from gnc.attitude.records import Cluster, Loop, WheelLimits, Wheels
from gnc.attitude.rotations import INSIDE, ZERO, clamped, row, set_row
from gnc.attitude.settings import LEAST_SPAN
from gnc.jit import inlined, kernel
from gnc.physics.vectors import Vector, combine, cross, dot, load, norm, scale, store, subtract

FULL = 0.99  # of a wheel's limit

_PERSISTENCE = 3  # ignored commands that mark a wheel as failed; as many followed restore it
_RESOLUTION = 1e-5  # of its limit: a smaller change of momentum shows nothing
_PROBE = 1e-4  # of its limit, asked of a failed wheel in each step
# Of the pseudo-inverse, if the wheels do not span three axes: alone, and beside rods that point.
_DAMPING, _ROUNDING = 0.01, 1e-6
_BALANCING_ROUNDS, _SHARING_ROUNDS = 2, 8


@inlined
def momentum_limit(wheels: Wheels, limits: WheelLimits, i: int) -> float:
    return limits.momenta[i] if limits.momenta[i] else wheels.max_momentum


@inlined
def torque_limit(wheels: Wheels, limits: WheelLimits, i: int) -> float:
    return limits.torques[i] if limits.torques[i] else wheels.max_torque


@inlined
def _size(wheels: Wheels, limits: WheelLimits, i: int) -> float:
    return momentum_limit(wheels, limits, i) / wheels.max_momentum


@kernel
def read_wheels(loop: Loop, span: float) -> None:
    """Take the momenta, and judge each wheel by its last command, if that held for `span` s."""
    wheels, limits, cluster = loop.settings.wheels, loop.actuators.limits, loop.memory.cluster
    sensors, actuation = loop.sensors, loop.actuation
    stored = stranded = ZERO
    has_changed = wheels.count == 0
    for i in range(wheels.count):
        limit = momentum_limit(wheels, limits, i)
        asked = np.float64(actuation.wheel_torques[i]) * span
        momentum: float = np.float64(sensors.wheel_momenta[i])
        is_read = abs(momentum) < 2.0 * limit
        if not is_read:
            momentum = clamped(cluster.momenta[i] + asked, limit)
        least = _RESOLUTION * limit
        residual = abs(momentum - cluster.momenta[i] - asked)
        if not is_read or (span > 0.0 and residual > 0.5 * abs(asked) + least):
            cluster.fault_counts[i] = min(cluster.fault_counts[i] + 1, _PERSISTENCE)
        elif abs(asked) > 4.0 * least:
            cluster.fault_counts[i] = max(cluster.fault_counts[i] - 1, 0)
        if cluster.fault_counts[i] == _PERSISTENCE:
            cluster.failed |= 1 << i
        elif cluster.fault_counts[i] == 0:
            cluster.failed &= ~(1 << i)
        cluster.momenta[i], axis = momentum, row(wheels.axes, i)
        stored = combine(1.0, stored, momentum, axis)
        if cluster.failed >> i & 1:
            stranded, axis = combine(1.0, stranded, momentum, axis), ZERO
        if axis != row(cluster.axes, i):
            set_row(cluster.axes, i, axis)
            has_changed = True
    store(cluster.stored, stored)
    store(cluster.stranded, stranded)
    if has_changed:
        _invert(wheels, limits, cluster, _ROUNDING if loop.actuators.magnetic.mu else _DAMPING)
        _find_faces(wheels, limits, cluster)


@kernel
def _invert(wheels: Wheels, limits: WheelLimits, cluster: Cluster, damping: float) -> None:
    """The pseudo-inverse W Aᵀ(A W Aᵀ)⁻¹, where W has the squares of the wheels' sizes."""
    x = y = z = plain_x = plain_y = plain_z = ZERO
    cluster.spare = -3
    for i in range(wheels.count):
        a = row(cluster.axes, i)
        b = scale(_size(wheels, limits, i) ** 2, a)
        x, y, z = combine(1.0, x, a[0], b), combine(1.0, y, a[1], b), combine(1.0, z, a[2], b)
        plain_x, plain_y = combine(1.0, plain_x, a[0], a), combine(1.0, plain_y, a[1], a)
        plain_z = combine(1.0, plain_z, a[2], a)
        cluster.spare += dot(a, a) > 0.0
    if dot(plain_x, cross(plain_y, plain_z)) < LEAST_SPAN:
        cluster.spare = -1
        x, y = (x[0] + damping, x[1], x[2]), (y[0], y[1] + damping, y[2])
        z = (z[0], z[1], z[2] + damping)
    shrink = 1.0 / dot(x, cross(y, z))
    for i in range(wheels.count):
        a = scale(shrink * _size(wheels, limits, i) ** 2, row(cluster.axes, i))
        set_row(cluster.inverse, i, (dot(a, cross(y, z)), dot(a, cross(z, x)), dot(a, cross(x, y))))


@kernel
def _find_faces(wheels: Wheels, limits: WheelLimits, cluster: Cluster) -> None:
    cluster.faces = 0
    for i in range(wheels.count if cluster.spare >= 0 else 0):
        for j in range(i):
            normal = cross(row(cluster.axes, i), row(cluster.axes, j))
            if norm(normal) > 1e-6:
                distance = 0.0
                for k in range(wheels.count):
                    distance += _size(wheels, limits, k) * abs(dot(normal, row(cluster.axes, k)))
                set_row(cluster.normals, cluster.faces, scale(1.0 / distance, normal))
                cluster.faces += 1


@inlined
def peak(cluster: Cluster, total: Vector) -> float:
    """The least that the busiest wheel must take of this, were it as large as the largest."""
    most = 0.0
    for face in range(cluster.faces):
        most = max(most, abs(dot(row(cluster.normals, face), total)))
    return most


@inlined
def has_full_wheel(wheels: Wheels, limits: WheelLimits, cluster: Cluster) -> bool:
    is_full = False
    for i in range(wheels.count):
        if not cluster.failed >> i & 1:
            is_full |= abs(cluster.momenta[i]) >= FULL * momentum_limit(wheels, limits, i)
    return is_full


@kernel
def allocate(loop: Loop, torque: Vector, step: float) -> None:
    """Share out `torque`, the rate of change of the wheels' momentum.

    Too large a torque is shortened. A full wheel's part goes to the others, and what they cannot
    take is dropped, so that the other axes stay under control.
    """
    wheels, limits, cluster = loop.settings.wheels, loop.actuators.limits, loop.memory.cluster
    torques, share = cluster.torques, 1.0
    for i in range(wheels.count):
        torques[i] = dot(row(cluster.inverse, i), torque)
        most = INSIDE * torque_limit(wheels, limits, i)
        if abs(torques[i]) > most:
            share = min(share, most / abs(torques[i]))
    torque = scale(share, torque)
    for i in range(wheels.count):
        torques[i] *= share
    if cluster.spare > 0:
        for _ in range(_BALANCING_ROUNDS):
            _balance(wheels, limits, cluster, step)
    for _ in range(_SHARING_ROUNDS):
        if not _limit(wheels, limits, cluster, INSIDE, step) or cluster.spare <= 0:
            break
        missing = torque
        for i in range(wheels.count):
            missing = combine(1.0, missing, -torques[i], row(cluster.axes, i))
        for i in range(wheels.count):
            torques[i] += dot(row(cluster.inverse, i), missing)
    else:
        _limit(wheels, limits, cluster, INSIDE, step)
    _command(loop, step)


@kernel
def command_wheels(loop: Loop, most_fill: float, step: float) -> None:
    """Give each wheel its own torque from the cluster, up to this share of its momentum."""
    _limit(loop.settings.wheels, loop.actuators.limits, loop.memory.cluster, most_fill, step)
    _command(loop, step)


@inlined
def _command(loop: Loop, step: float) -> None:
    wheels, limits, cluster = loop.settings.wheels, loop.actuators.limits, loop.memory.cluster
    for i in range(wheels.count):
        if cluster.failed >> i & 1:
            probe = _PROBE * momentum_limit(wheels, limits, i) / step
            cluster.torques[i] = -math.copysign(probe, cluster.momenta[i])
        most = INSIDE * torque_limit(wheels, limits, i)
        loop.actuation.wheel_torques[i] = clamped(cluster.torques[i], most)


@inlined
def _balance(wheels: Wheels, limits: WheelLimits, cluster: Cluster, step: float) -> None:
    """One step down the gradient of Σ fill⁸ in the null space, with the torque that is left."""
    torques, moves = cluster.torques, cluster.moves
    fullest = 1e-300
    for i in range(wheels.count):
        moves[i] = 0.0 if cluster.failed >> i & 1 else cluster.momenta[i] + step * torques[i]
        moves[i] /= _size(wheels, limits, i)
        fullest = max(fullest, abs(moves[i]))
    felt, shrink, gain = ZERO, 1.0 / fullest, fullest / (7.0 * step)
    for i in range(wheels.count):
        moves[i] = -gain * (moves[i] * shrink) ** 7 * _size(wheels, limits, i)
        felt = combine(1.0, felt, moves[i], row(cluster.axes, i))
    share = 1.0
    for i in range(wheels.count):
        moves[i] -= dot(row(cluster.inverse, i), felt)
        most = INSIDE * torque_limit(wheels, limits, i)
        # The floor keeps rounding in a wheel with no part in the null space from stopping the rest.
        room = max(most - math.copysign(1.0, moves[i]) * torques[i], 1e-9 * most)
        if share * abs(moves[i]) > room:
            share = room / abs(moves[i])
    for i in range(wheels.count):
        torques[i] += share * moves[i]


@inlined
def _limit(
    wheels: Wheels, limits: WheelLimits, cluster: Cluster, most_fill: float, step: float
) -> bool:
    """Keep each wheel within its torque and momentum. True if any was not."""
    was_over = False
    for i in range(wheels.count):
        wanted, momentum = cluster.torques[i], cluster.momenta[i]
        most = most_fill * momentum_limit(wheels, limits, i)
        if abs(momentum + step * wanted) > most:
            cluster.torques[i] = (clamped(momentum + step * wanted, most) - momentum) / step
        cluster.torques[i] = clamped(cluster.torques[i], torque_limit(wheels, limits, i))
        was_over |= cluster.torques[i] != wanted
    return was_over


@inlined
def working_momentum(cluster: Cluster, total: Vector) -> Vector:
    """What the working wheels would hold of `total`, with the body at rest."""
    return subtract(total, load(cluster.stranded))
