"""The force on a flat sail, as every design states it. `gnc.physics.sail` has the model.

With the flow's direction s, the normal n and c = n·s ≥ 0, it is c [b1 s + (b2 c + b3) n], in units
of the pressure times the area. The flow is sunlight, or with a plate's b, the atmosphere.
"""

from typing import Any

import numpy as np

from gnc.physics.optics import Optics
from gnc.physics.vectors import Vector
from gnc.records import Array


def film_force(b: Any, cos: Any) -> tuple[Any, Any]:
    """Its parts along s and along n. These may be floats, arrays or CasADi's symbols."""
    return cos * b[0], cos * (b[1] * cos + b[2])


def force_curve(b: Vector | Array, cone: Array | float) -> Array:
    """Rows: the force along s and across it, at these cone angles, which may be complex."""
    cos = np.cos(cone)
    along, normal_force = film_force(b, cos)
    return np.array([along + normal_force * cos, normal_force * np.sin(cone)])


def plate_forces(b: Vector, flows: Array, normals: Array) -> Array:
    """Rows of the force, for rows of s and of unit normals of either sign."""
    signed = np.sum(flows * normals, axis=1, keepdims=True)
    along, normal_force = film_force(b, np.abs(signed))
    return along * flows + np.sign(signed) * normal_force * normals


def reflectivity_slope(optics: Optics) -> Array:
    """Of the force coefficients, which are linear in it."""
    bright, dark = (optics._replace(reflectivity=value).coefficients for value in (1.0, 0.0))
    return np.subtract(bright, dark)
