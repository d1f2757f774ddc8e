"""The cone angles, slew angles and rates of recorded steps, for checks and charts."""

import numpy as np

from gnc.records import Array, Records
from hil.judge.samples import normals_of
from hil.recording import Step


def cone_deg(steps: Records[Step], normals: Array | None = None) -> Array:
    """Between the true sunlight and the normal of the lit face, by default the commanded one."""
    normals = normals_of(steps["command"]["quaternion"]) if normals is None else normals
    rays = steps["truth"]["ray"]
    sines = np.linalg.norm(np.cross(normals, rays), axis=1)
    return np.degrees(np.arctan2(sines, np.abs(np.sum(normals * rays, axis=1))))


def true_cone_deg(steps: Records[Step]) -> Array:
    return cone_deg(steps, normals_of(steps["truth"]["quaternion"]))


def body_rate_deg_s(steps: Records[Step]) -> Array:
    return np.degrees(np.linalg.norm(steps["truth"]["rate"], axis=1))


def turn_deg(steps: Records[Step]) -> Array:
    """From the attitude the sail has to the one commanded."""
    return np.degrees(
        rotation_between(steps["truth"]["quaternion"], steps["command"]["quaternion"])
    )


def rotation_between(first: Array, second: Array) -> Array:
    """The angles between rows of quaternions, in a form that is exact for small ones."""
    first, second = (q / np.linalg.norm(q, axis=1, keepdims=True) for q in (first, second))
    apart, opposed = (np.linalg.norm(first + sign * second, axis=1) for sign in (-1, 1))
    return 4 * np.arctan2(np.minimum(apart, opposed), np.maximum(apart, opposed))
