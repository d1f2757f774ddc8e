"""A limit that changed a command, and the angles by which that is measured."""

import math
from dataclasses import dataclass

import numpy as np

from gnc.records import Array
from hil.judge.samples import normals_of

LEAST_DEG = 1e-6  # a smaller change is rounding


@dataclass(frozen=True)
class Limit:
    name: str
    change: float | None  # how much it changed; None where nothing says
    unit: str
    text: str


def turned_by(name: str, degrees: float, text: str) -> list[Limit]:
    """Nothing, unless it did turn the normal."""
    return [Limit(name, degrees, "deg", text)] if degrees > LEAST_DEG else []


def normal_of(quaternion: Array) -> Array:
    return normals_of(np.asarray(quaternion)[None])[0]


def angle_deg(u: Array, v: Array) -> float:
    return math.degrees(math.atan2(np.linalg.norm(np.cross(u, v)), np.dot(u, v)))


def tilt_deg(u: Array, v: Array) -> float:
    """Between two normals, for a sail whose faces are alike."""
    return angle_deg(u, facing(v, u))


def facing(vector: Array, towards: Array) -> Array:
    return vector if np.dot(vector, towards) >= 0 else -vector


def within_cone(normal: Array, axis: Array, cone: float) -> Array:
    """The nearest normal that is at most `cone` rad from the axis."""
    if np.dot(normal, axis) >= math.cos(cone):
        return normal
    side = normal - np.dot(normal, axis) * axis
    return math.cos(cone) * axis + math.sin(cone) * side / np.linalg.norm(side)
