"""Sail normals, cone angles and slew angles of recorded attitudes, for the checks to measure."""

import numpy as np

from gnc.records import Array
from hil.judge.steering import normals_of


def _sail_normals(steps: np.ndarray) -> Array:
    return normals_of(steps["command"]["quaternion"])


def cone_deg(steps: np.ndarray, normals: Array | None = None) -> Array:
    """Between the true sunlight and the normal of the lit face, by default the commanded one."""
    normals = _sail_normals(steps) if normals is None else normals
    rays = steps["truth"]["ray"]
    sines = np.linalg.norm(np.cross(normals, rays), axis=1)
    return np.degrees(np.arctan2(sines, np.abs(np.sum(normals * rays, axis=1))))


def turn_deg(steps: np.ndarray) -> Array:
    """From the attitude the sail has to the one commanded."""
    return np.degrees(
        rotation_between(steps["truth"]["quaternion"], steps["command"]["quaternion"])
    )


def rotation_between(first: Array, second: Array) -> Array:
    """The angles between rows of quaternions, in a form that is exact for small ones."""
    first, second = (q / np.linalg.norm(q, axis=1, keepdims=True) for q in (first, second))
    apart, opposed = (np.linalg.norm(first + sign * second, axis=1) for sign in (-1, 1))
    return 4 * np.arctan2(np.minimum(apart, opposed), np.maximum(apart, opposed))
