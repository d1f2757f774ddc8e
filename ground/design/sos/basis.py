"""The basis in which a trigonometric polynomial that is never negative is a sum of squares."""

import numpy as np

from gnc.records import Array


def half_angle_basis(degree: int, angles: Array) -> Array:
    """Rows v(angle) such that each polynomial ≥ 0 of this degree is vᵀ Q v, with Q ⪰ 0.

    It is the usual complex basis times exp(−i degree angle / 2), which makes Q real and the
    program an eighth of the work.
    """
    phases = np.outer(angles, np.arange(degree / 2, -0.25, -1))
    return np.hstack([np.cos(phases), np.sin(phases[:, : (degree + 1) // 2])])


def squares(basis: Array) -> Array:
    """Rows that take a flattened Q to vᵀ Q v."""
    return (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)


def even_angles(count: int) -> Array:
    return np.arange(count) * 2 * np.pi / count
