"""Two-body motion, for one orbit or for arrays of them. Any consistent units serve."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gnc.records import Array
from ground.astro.frames import cross

_MOST_ITERATIONS = 60  # a few are enough, but for the periapsis of a near parabola
_LAST_STEP = 1e-10  # rad; the error that it leaves is about its square


def true_from_mean(e: Any, mean: Any) -> Any:
    """Solves Kepler's equation, M = E − e sin E, by Newton's method from Danby's start.

    The true anomaly runs on through each revolution, as the mean one does.
    """
    eccentric = mean + 0.85 * e * np.sign(np.sin(mean))
    for _ in range(_MOST_ITERATIONS):
        step = (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
        eccentric -= step
        if not np.any(np.abs(step) > _LAST_STEP):
            break
    return true_from_eccentric(e, eccentric)


def true_from_eccentric(e: Any, eccentric: Any) -> Any:
    lead = e * np.sin(eccentric) / (1 + np.sqrt(1 - e * e) - e * np.cos(eccentric))
    return eccentric + 2 * np.arctan(lead)


def conic_state(mu: float, p: Any, e: Any, true_anomaly: Any, axes: ArrayLike) -> Array:
    """Position and velocity on the conic of semi-latus rectum p: two rows for each anomaly.

    `axes` has the rows that `frames.euler_axes` gives, and the result is in their frame.
    """
    cos, sin = np.cos(true_anomaly), np.sin(true_anomaly)
    radius, speed = p / (1 + e * cos), np.sqrt(mu / p)
    perifocal = np.array([[radius * cos, radius * sin], [-speed * sin, speed * (e + cos)]])
    return np.moveaxis(perifocal, (0, 1), (-2, -1)) @ np.asarray(axes)[..., :2, :]


def hill_ratio(mu: float, primary_mu: float) -> float:
    """The radius of a body's Hill sphere, over its distance from its primary."""
    return (mu / (3 * primary_mu)) ** (1 / 3)


def third_body_acceleration(mu: float, body: Array, positions: Array) -> Array:
    """Its gravity at each position, less that at the centre. Vectors are rows, from the centre."""
    near, far = (r / np.linalg.norm(r, axis=1)[:, None] ** 3 for r in (body - positions, body))
    return mu * (near - far)


def osculating_elements(mu: float, positions: Array, velocities: Array) -> Array:
    """Rows of a, the eccentricity vector and the angular momentum."""
    radii, momentum = np.linalg.norm(positions, axis=1, keepdims=True), cross(positions, velocities)
    with np.errstate(divide="ignore"):
        a = 1 / (2 / radii - np.sum(velocities**2, axis=1, keepdims=True) / mu)
    return np.hstack([a, cross(velocities, momentum) / mu - positions / radii, momentum])
