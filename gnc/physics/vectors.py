"""Three-vectors as tuples, which live in registers and need no memory."""

import math
from typing import TypeAlias

from gnc.jit import kernel
from gnc.records import Array

Vector: TypeAlias = tuple[float, float, float]
Axes: TypeAlias = tuple[Vector, Vector, Vector]


@kernel
def load(array: Array) -> Vector:
    return array[0], array[1], array[2]


@kernel
def store(array: Array, v: Vector) -> None:
    array[0], array[1], array[2] = v


@kernel
def load_axes(matrix: Array) -> Axes:
    return load(matrix[0]), load(matrix[1]), load(matrix[2])


@kernel
def store_axes(matrix: Array, axes: Axes) -> None:
    for row in range(3):
        store(matrix[row], axes[row])


@kernel
def dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@kernel
def cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@kernel
def scale(a: float, u: Vector) -> Vector:
    return a * u[0], a * u[1], a * u[2]


@kernel
def add(u: Vector, v: Vector) -> Vector:
    return u[0] + v[0], u[1] + v[1], u[2] + v[2]


@kernel
def subtract(u: Vector, v: Vector) -> Vector:
    return u[0] - v[0], u[1] - v[1], u[2] - v[2]


@kernel
def combine(a: float, u: Vector, b: float, v: Vector) -> Vector:
    """a u + b v."""
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@kernel
def norm(u: Vector) -> float:
    return math.sqrt(dot(u, u))


@kernel
def unit(u: Vector) -> Vector:
    """The direction of u; +X if it has none."""
    length = norm(u)
    return scale(1.0 / length, u) if 0.0 < length < math.inf else (1.0, 0.0, 0.0)


@kernel
def across(axis: Vector, u: Vector) -> Vector:
    """The unit vector square to the unit `axis` that is nearest u; any such, if all are as near."""
    side = cross(axis, u)
    if not norm(side) > 1e-12 * norm(u):
        side = cross(axis, (1.0, 0.0, 0.0) if abs(axis[0]) < 0.9 else (0.0, 1.0, 0.0))
    return unit(cross(side, axis))


@kernel
def angle_between(u: Vector, v: Vector) -> float:
    return math.atan2(norm(cross(u, v)), dot(u, v))


@kernel
def tilt(axis: Vector, towards: Vector, angle: float) -> Vector:
    """The unit `axis`, turned by `angle` along the great circle through `towards`."""
    return combine(math.cos(angle), axis, math.sin(angle), across(axis, towards))


@kernel
def rotate(turn: Vector, u: Vector) -> Vector:
    """u, turned about the direction of `turn` by its length in rad (Rodrigues' formula)."""
    angle = norm(turn)
    if angle == 0.0:
        return u
    axis = scale(1.0 / angle, turn)
    side = cross(axis, u)
    return add(u, combine(math.sin(angle), side, 1.0 - math.cos(angle), cross(axis, side)))


@kernel
def into_axes(axes: Axes, u: Vector) -> Vector:
    return dot(axes[0], u), dot(axes[1], u), dot(axes[2], u)


@kernel
def out_of_axes(axes: Axes, u: Vector) -> Vector:
    return combine(1.0, combine(u[0], axes[0], u[1], axes[1]), u[2], axes[2])


@kernel
def wrap(angle: float) -> float:
    """The same angle in [−π, π)."""
    return (angle + math.pi) % math.tau - math.pi
