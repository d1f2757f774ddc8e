"""Triples of floats as vectors."""

import math
from typing import TypeAlias

from gnc.jit import kernel
from gnc.records import Array

Triple: TypeAlias = tuple[float, float, float]

ZERO = (0.0, 0.0, 0.0)


@kernel
def triple(values: Array) -> Triple:
    return values[0], values[1], values[2]


@kernel
def put(values: Array, u: Triple) -> None:
    values[0], values[1], values[2] = u


@kernel
def plus(u: Triple, k: float, v: Triple) -> Triple:
    """u + k v."""
    return u[0] + k * v[0], u[1] + k * v[1], u[2] + k * v[2]


@kernel
def add(u: Triple, v: Triple) -> Triple:
    return u[0] + v[0], u[1] + v[1], u[2] + v[2]


@kernel
def minus(u: Triple, v: Triple) -> Triple:
    return u[0] - v[0], u[1] - v[1], u[2] - v[2]


@kernel
def times(k: float, u: Triple) -> Triple:
    return k * u[0], k * u[1], k * u[2]


@kernel
def dot(u: Triple, v: Triple) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@kernel
def cross(u: Triple, v: Triple) -> Triple:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@kernel
def length(u: Triple) -> float:
    return math.sqrt(dot(u, u))


@kernel
def unit(u: Triple) -> Triple:
    return times(1.0 / length(u), u)


@kernel
def rotate(quaternion: Array, u: Triple) -> Triple:
    """u + 2 q × (q × u + q₀ u), for a unit quaternion (q₀, q): body axes to reference axes."""
    axis = quaternion[1], quaternion[2], quaternion[3]
    return plus(u, 2.0, cross(axis, plus(cross(axis, u), quaternion[0], u)))
