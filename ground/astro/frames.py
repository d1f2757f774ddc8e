"""Rotations between frames. A frame is a matrix whose rows are its axes in EME2000."""

import math

import numpy as np
from numpy.typing import ArrayLike

from gnc.records import Array

_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def euler_axes(node: ArrayLike, inclination: ArrayLike, argument: ArrayLike) -> Array:
    """An orbit's periapsis, quarter-turn and normal directions, in the frame of its angles."""
    return _turn(argument, 0, 1) @ _turn(inclination, 1, 2) @ _turn(node, 0, 1)


def equator_axes(right_ascension_deg: float, declination_deg: float) -> Array:
    """The frame with this pole, and X at its equator's ascending node on the Earth's."""
    node, tilt = math.radians(right_ascension_deg + 90), math.radians(90 - declination_deg)
    return euler_axes(node, tilt, 0.0)


def cross(u: Array, v: Array) -> Array:
    """`np.cross` of vectors or of rows, without its large cost for each call."""
    return u.take(_NEXT, -1) * v.take(_LAST, -1) - u.take(_LAST, -1) * v.take(_NEXT, -1)


def unit_rows(vectors: Array) -> Array:
    return vectors / np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True))


def facing(normal: Array) -> Array:
    """A quaternion that turns the body's +Z to this unit normal."""
    x, y, z = normal
    quaternion = np.array([1 + z, -y, x, 0.0] if z > 0 else [-y, 1 - z, 0.0, x])
    return quaternion / np.linalg.norm(quaternion)


def _turn(angle: ArrayLike, first: int, second: int) -> Array:
    """A matrix for each angle."""
    cos, sin, axis = np.cos(angle), np.sin(angle), 3 - first - second
    matrix = np.zeros((*cos.shape, 3, 3))
    matrix[..., axis, axis] = 1.0
    matrix[..., first, first] = matrix[..., second, second] = cos
    matrix[..., first, second], matrix[..., second, first] = sin, -sin
    return matrix


ECLIPTIC = euler_axes(0.0, math.radians(84381.448 / 3600), 0.0)
