"""Triples of floats as vectors."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gnc.jit import kernel

Triple: TypeAlias = tuple[float, float, float]
Floats: TypeAlias = NDArray[np.floating[Any]]
Struct: TypeAlias = Any


@kernel
def triple(values: Floats) -> Triple:
    return values[0], values[1], values[2]


@kernel
def put(values: Floats, u: Triple) -> None:
    values[0], values[1], values[2] = u


@kernel
def plus(u: Triple, k: float, v: Triple) -> Triple:
    """u + k v."""
    return u[0] + k * v[0], u[1] + k * v[1], u[2] + k * v[2]


@kernel
def times(k: float, u: Triple) -> Triple:
    return k * u[0], k * u[1], k * u[2]


@kernel
def inner(u: Triple, v: Triple) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@kernel
def outer(u: Triple, v: Triple) -> Triple:
    """The cross product."""
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@kernel
def length(u: Triple) -> float:
    return math.sqrt(inner(u, u))


@kernel
def rotate(quaternion: Floats, u: Triple) -> Triple:
    """u + 2 q × (q × u + q₀ u), for a unit quaternion (q₀, q): body axes to reference axes."""
    axis = quaternion[1], quaternion[2], quaternion[3]
    return plus(u, 2.0, outer(axis, plus(outer(axis, u), quaternion[0], u)))
