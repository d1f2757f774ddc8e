"""The cluster of wheels: which of them work, what they can hold, and each one's share of a torque.

All that the wheels can hold is a polyhedron, the envelope, with two faces for each pair of wheels.
A momentum's fill is how far out it lies towards that surface: the share of its limit that the
fullest wheel must take.
"""

import math

import numpy as np

from gnc.attitude.records import Cluster, Wheels
from gnc.attitude.rotations import INSIDE, ZERO, clamped, row, set_row
from gnc.attitude.settings import LEAST_SPAN
from gnc.jit import inlined, kernel
from gnc.messages.attitude import Actuation, Sensors
from gnc.physics.vectors import Vector, combine, cross, dot, load, norm, scale, store, subtract

FULL = 0.99  # of a wheel's limit

_PERSISTENCE = 3  # ignored commands that mark a wheel as failed; as many followed restore it
_RESOLUTION = 1e-5  # of its limit: a smaller change of momentum shows nothing
_PROBE = 1e-4  # of its limit, asked of a failed wheel in each step
_BALANCING_ROUNDS, _SHARING_ROUNDS = 2, 8


@kernel
def read_wheels(
    wheels: Wheels, cluster: Cluster, sensors: Sensors, actuation: Actuation, span: float
) -> None:
    """Take the momenta, and judge each wheel by its last command, if that held for `span` s."""
    stored = stranded = ZERO
    has_changed = False
    for i in range(wheels.count):
        asked = np.float64(actuation.wheel_torques[i]) * span
        momentum: float = np.float64(sensors.wheel_momenta[i])
        is_read = abs(momentum) < 2.0 * wheels.max_momentum
        if not is_read:
            momentum = clamped(cluster.momenta[i] + asked, wheels.max_momentum)
        least = _RESOLUTION * wheels.max_momentum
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
        _invert(wheels.count, cluster)
        _find_faces(wheels.count, cluster)


@kernel
def _invert(count: int, cluster: Cluster) -> None:
    """The pseudo-inverse Aᵀ(A Aᵀ)⁻¹, damped if the wheels do not span three axes."""
    x = y = z = ZERO
    cluster.spare = -3
    for i in range(count):
        a = row(cluster.axes, i)
        x, y, z = combine(1.0, x, a[0], a), combine(1.0, y, a[1], a), combine(1.0, z, a[2], a)
        cluster.spare += dot(a, a) > 0.0
    if dot(x, cross(y, z)) < LEAST_SPAN:
        cluster.spare = -1
        x, y, z = (x[0] + 0.01, x[1], x[2]), (y[0], y[1] + 0.01, y[2]), (z[0], z[1], z[2] + 0.01)
    shrink = 1.0 / dot(x, cross(y, z))
    for i in range(count):
        a = scale(shrink, row(cluster.axes, i))
        set_row(cluster.inverse, i, (dot(a, cross(y, z)), dot(a, cross(z, x)), dot(a, cross(x, y))))


@kernel
def _find_faces(count: int, cluster: Cluster) -> None:
    cluster.faces = 0
    for i in range(count if cluster.spare >= 0 else 0):
        for j in range(i):
            normal = cross(row(cluster.axes, i), row(cluster.axes, j))
            if norm(normal) > 1e-6:
                distance = 0.0
                for k in range(count):
                    distance += abs(dot(normal, row(cluster.axes, k)))
                set_row(cluster.normals, cluster.faces, scale(1.0 / distance, normal))
                cluster.faces += 1


@inlined
def peak(cluster: Cluster, total: Vector) -> float:
    """The least that the busiest wheel must take of this momentum, or of this torque."""
    most = 0.0
    for face in range(cluster.faces):
        most = max(most, abs(dot(row(cluster.normals, face), total)))
    return most


@inlined
def has_full_wheel(wheels: Wheels, cluster: Cluster) -> bool:
    is_full = False
    for i in range(wheels.count):
        if not cluster.failed >> i & 1:
            is_full |= abs(cluster.momenta[i]) >= FULL * wheels.max_momentum
    return is_full


@kernel
def allocate(
    wheels: Wheels, cluster: Cluster, torque: Vector, step: float, actuation: Actuation
) -> None:
    """Share out `torque`, the rate of change of the wheels' momentum.

    Too large a torque is shortened. A full wheel's part goes to the others, and what they cannot
    take is dropped, so that the other axes stay under control.
    """
    torques, most = cluster.torques, INSIDE * wheels.max_torque
    largest = 0.0
    for i in range(wheels.count):
        torques[i] = dot(row(cluster.inverse, i), torque)
        largest = max(largest, abs(torques[i]))
    if largest > most:
        torque = scale(most / largest, torque)
        for i in range(wheels.count):
            torques[i] *= most / largest
    if cluster.spare > 0:
        for _ in range(_BALANCING_ROUNDS):
            _balance(wheels.count, cluster, most, step)
    for _ in range(_SHARING_ROUNDS):
        if not _limit(wheels, cluster, step) or cluster.spare <= 0:
            break
        missing = torque
        for i in range(wheels.count):
            missing = combine(1.0, missing, -torques[i], row(cluster.axes, i))
        for i in range(wheels.count):
            torques[i] += dot(row(cluster.inverse, i), missing)
    else:
        _limit(wheels, cluster, step)
    for i in range(wheels.count):
        if cluster.failed >> i & 1:
            probe = _PROBE * wheels.max_momentum / step
            torques[i] = -math.copysign(probe, cluster.momenta[i])
        actuation.wheel_torques[i] = clamped(torques[i], most)


@inlined
def _balance(count: int, cluster: Cluster, most: float, step: float) -> None:
    """One step down the gradient of Σ h⁸ in the null space, with the torque that is left over."""
    torques, moves = cluster.torques, cluster.moves
    fullest = 1e-300
    for i in range(count):
        moves[i] = 0.0 if cluster.failed >> i & 1 else cluster.momenta[i] + step * torques[i]
        fullest = max(fullest, abs(moves[i]))
    felt, shrink, gain = ZERO, 1.0 / fullest, fullest / (7.0 * step)
    for i in range(count):
        moves[i] = -gain * (moves[i] * shrink) ** 7
        felt = combine(1.0, felt, moves[i], row(cluster.axes, i))
    share = 1.0
    for i in range(count):
        moves[i] -= dot(row(cluster.inverse, i), felt)
        # The floor keeps rounding in a wheel with no part in the null space from stopping the rest.
        room = max(most - math.copysign(1.0, moves[i]) * torques[i], 1e-9 * most)
        if share * abs(moves[i]) > room:
            share = room / abs(moves[i])
    for i in range(count):
        torques[i] += share * moves[i]


@inlined
def _limit(wheels: Wheels, cluster: Cluster, step: float) -> bool:
    """Keep each wheel within its torque and momentum. True if any was not."""
    was_over, most = False, INSIDE * wheels.max_momentum
    for i in range(wheels.count):
        wanted, momentum = cluster.torques[i], cluster.momenta[i]
        if abs(momentum + step * wanted) > most:
            cluster.torques[i] = (clamped(momentum + step * wanted, most) - momentum) / step
        cluster.torques[i] = clamped(cluster.torques[i], wheels.max_torque)
        was_over |= cluster.torques[i] != wanted
    return was_over


@inlined
def working_momentum(cluster: Cluster, total: Vector) -> Vector:
    """What the working wheels would hold of `total`, with the body at rest."""
    return subtract(total, load(cluster.stranded))
