"""Quaternion algebra for the attitude loop, with no trigonometry."""

import math

import numpy as np

from gnc.jit import inlined
from gnc.physics.quaternions import Quaternion, into_body, length_of
from gnc.physics.vectors import Vector, add, combine, cross, dot, norm, scale
from gnc.records import Array

ZERO = (0.0, 0.0, 0.0)
INSIDE = 1.0 - 1e-6  # keeps a command within its limit once rounded to single precision


@inlined
def compose(p: Quaternion, q: Quaternion) -> Quaternion:
    """p, then q about the axes of the body that p has turned."""
    u, v = (p[1], p[2], p[3]), (q[1], q[2], q[3])
    x, y, z = add(combine(p[0], v, q[0], u), cross(u, v))
    return p[0] * q[0] - dot(u, v), x, y, z


@inlined
def out_of_body(q: Quaternion, u: Vector) -> Vector:
    return into_body((q[0], -q[1], -q[2], -q[3]), u)


@inlined
def normalised(q: Quaternion) -> Quaternion:
    shrink = 1.0 / length_of(q)
    return shrink * q[0], shrink * q[1], shrink * q[2], shrink * q[3]


@inlined
def turned(q: Quaternion, turn: Vector) -> Quaternion:
    """q, turned by a rotation vector in the body's axes. The series is that of tan(θ/2)/θ."""
    square = dot(turn, turn)
    x, y, z = scale(0.5 + square * (1 / 24 + square * (1 / 240 + square * (17 / 40320))), turn)
    return normalised(compose(q, (1.0, x, y, z)))


@inlined
def turn_between(p: Quaternion, q: Quaternion) -> Vector:
    """The short way from p to q in the body's axes, as 4 tan(θ/4): 5 % over θ at a right angle."""
    w, x, y, z = compose((p[0], -p[1], -p[2], -p[3]), q)
    return scale(4.0 / (w + (1.0 if w >= 0.0 else -1.0)), (x, y, z))


@inlined
def rotation_vector(p: Quaternion, q: Quaternion) -> Vector:
    """The same turn as its angle θ, to a part in 10⁸, by the series of an arctangent."""
    turn, factor = turn_between(p, q), 1.0
    square = dot(turn, turn) / 16.0
    for _ in range(2):  # from tan(θ/4) to tan(θ/16)
        half = 1.0 / (1.0 + math.sqrt(1.0 + square))
        factor, square = 2.0 * half * factor, half * half * square
    series = 1.0 - square * (1 / 3 - square * (1 / 5 - square * (1 / 7 - square / 9)))
    return scale(factor * series, turn)


@inlined
def times(matrix: Array, u: Vector) -> Vector:
    return (
        matrix[0, 0] * u[0] + matrix[0, 1] * u[1] + matrix[0, 2] * u[2],
        matrix[1, 0] * u[0] + matrix[1, 1] * u[1] + matrix[1, 2] * u[2],
        matrix[2, 0] * u[0] + matrix[2, 1] * u[1] + matrix[2, 2] * u[2],
    )


@inlined
def row(matrix: Array, i: int) -> Vector:
    return matrix[i, 0], matrix[i, 1], matrix[i, 2]


@inlined
def set_row(matrix: Array, i: int, u: Vector) -> None:
    matrix[i, 0], matrix[i, 1], matrix[i, 2] = u


@inlined
def widened(reading: Array) -> Vector:
    return np.float64(reading[0]), np.float64(reading[1]), np.float64(reading[2])


@inlined
def clamped(value: float, limit: float) -> float:
    """Within ±limit; zero for NaN."""
    return min(max(value, -limit), limit) if value == value else 0.0


@inlined
def shortened(u: Vector, most: float) -> Vector:
    return scale(most / norm(u), u) if dot(u, u) > most * most else u
