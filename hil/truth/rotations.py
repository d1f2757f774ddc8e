"""Quaternions as tuples, scalar first. Each takes the body's axes to the reference's."""

import math
from typing import TypeAlias

from gnc.jit import inlined
from gnc.records import Array
from hil.truth.algebra import Triple, dot, length, plus, times, triple

Quaternion: TypeAlias = tuple[float, float, float, float]
Axes: TypeAlias = tuple[Triple, Triple, Triple]  # the body's, in the reference frame


@inlined
def product(p: Quaternion, q: Quaternion) -> Quaternion:
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


@inlined
def added(p: Quaternion, k: float, q: Quaternion) -> Quaternion:
    """p + k q."""
    return p[0] + k * q[0], p[1] + k * q[1], p[2] + k * q[2], p[3] + k * q[3]


@inlined
def normalised(q: Quaternion) -> Quaternion:
    k = 1.0 / math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3])
    return k * q[0], k * q[1], k * q[2], k * q[3]


@inlined
def turn_by(vector: Triple) -> Quaternion:
    """Of a rotation vector."""
    angle = length(vector)
    k = math.sin(angle / 2) / angle if angle else 0.0
    return math.cos(angle / 2), k * vector[0], k * vector[1], k * vector[2]


@inlined
def quaternion_in(values: Array) -> Quaternion:
    return values[0], values[1], values[2], values[3]


@inlined
def put_quaternion(values: Array, q: Quaternion) -> None:
    values[0], values[1], values[2], values[3] = q


@inlined
def axes_of(q: Quaternion) -> Axes:
    """`q` may have any length."""
    w, x, y, z = q
    k = 2.0 / (w * w + x * x + y * y + z * z)
    return (
        (1.0 - k * (y * y + z * z), k * (x * y + w * z), k * (x * z - w * y)),
        (k * (x * y - w * z), 1.0 - k * (x * x + z * z), k * (y * z + w * x)),
        (k * (x * z + w * y), k * (y * z - w * x), 1.0 - k * (x * x + y * y)),
    )


@inlined
def to_body(axes: Axes, u: Triple) -> Triple:
    return dot(axes[0], u), dot(axes[1], u), dot(axes[2], u)


@inlined
def from_body(axes: Axes, u: Triple) -> Triple:
    return plus(plus(times(u[0], axes[0]), u[1], axes[1]), u[2], axes[2])


@inlined
def applied(matrix: Array, u: Triple) -> Triple:
    return to_body((triple(matrix[0]), triple(matrix[1]), triple(matrix[2])), u)
