"""Unit quaternions (w, x, y, z) that turn body vectors into the reference frame."""

import math
from typing import TypeAlias

from gnc.jit import kernel
from gnc.physics.vectors import Vector, add, combine, cross, dot, scale, unit
from gnc.records import Array

Quaternion: TypeAlias = tuple[float, float, float, float]


@kernel
def load_quaternion(array: Array) -> Quaternion:
    return array[0], array[1], array[2], array[3]


@kernel
def store_quaternion(array: Array, q: Quaternion) -> None:
    array[0], array[1], array[2], array[3] = q


@kernel
def length_of(q: Quaternion) -> float:
    return math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3])


@kernel
def body_z(q: Quaternion) -> Vector:
    w, x, y, z = q
    return unit((2.0 * (x * z + w * y), 2.0 * (y * z - w * x), w * w - x * x - y * y + z * z))


@kernel
def into_body(q: Quaternion, u: Vector) -> Vector:
    axis = (q[1], q[2], q[3])
    return combine(1.0, u, 2.0, cross(axis, combine(1.0, cross(axis, u), -q[0], u)))


@kernel
def swing(q: Quaternion, start: Vector, end: Vector) -> Quaternion:
    """q, followed by the smallest rotation that takes the unit `start` to `end`."""
    halfway = unit(add(start, end))
    cos = dot(start, halfway)
    axis = cross(start, halfway)
    vector = (q[1], q[2], q[3])
    w = cos * q[0] - dot(axis, vector)
    v = add(combine(cos, vector, q[0], axis), cross(axis, vector))
    shrink = 1.0 / math.sqrt(w * w + dot(v, v))
    x, y, z = scale(shrink, v)
    return shrink * w, x, y, z
