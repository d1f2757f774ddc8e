"""Rotations between frames. A frame is a matrix whose rows are its axes in EME2000."""

import math

import numpy as np
from numpy.typing import ArrayLike

from gnc.records import Array


def euler_axes(node: ArrayLike, inclination: ArrayLike, argument: ArrayLike) -> Array:
    """An orbit's periapsis, quarter-turn and normal directions, in the frame of its angles."""
    return _turn(argument, 0, 1) @ _turn(inclination, 1, 2) @ _turn(node, 0, 1)


def equator_axes(right_ascension_deg: float, declination_deg: float) -> Array:
    """The frame with this pole, and X at its equator's ascending node on the Earth's."""
    node, tilt = math.radians(right_ascension_deg + 90), math.radians(90 - declination_deg)
    return euler_axes(node, tilt, 0.0)


def facing(normal: Array) -> Array:
    """A quaternion that turns the body's +Z to this unit normal."""
    x, y, z = normal
    quaternion = np.array([1 + z, -y, x, 0.0] if z > 0 else [-y, 1 - z, 0.0, x])
    return quaternion / np.linalg.norm(quaternion)


def _turn(angle: ArrayLike, first: int, second: int) -> Array:
    """A matrix for each angle."""
    matrix = np.zeros((*np.shape(angle), 3, 3)) + np.eye(3)
    matrix[..., first, first] = matrix[..., second, second] = np.cos(angle)
    matrix[..., first, second] = np.sin(angle)
    matrix[..., second, first] = -np.sin(angle)
    return matrix


ECLIPTIC = euler_axes(0.0, math.radians(84381.448 / 3600), 0.0)
