"""The set of forces that a sail can make, in the plane of the sunlight and the normal."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from gnc.physics.optics import Optics
from gnc.records import Array
from ground.design.sail_force import force_curve


def critical_angle(optics: Optics, max_cone: float = math.pi / 2) -> float:
    """The cone angle whose force points furthest from the sunlight."""
    cones = np.linspace(0, min(max_cone, math.pi / 2 - 1e-9), 721)
    best = int(np.argmax(_force_angle(optics, cones)))
    bounds = cones[max(best - 1, 0)], cones[min(best + 1, 720)]
    found = minimize_scalar(
        lambda c: -_force_angle(optics, c), bounds=bounds, options={"xatol": 1e-12}
    )
    return float(max(found.x, cones[best], key=lambda cone: float(_force_angle(optics, cone))))


def force_cone_angle(optics: Optics, max_cone: float = math.pi / 2) -> float:
    """The half-angle of the cone that holds every force."""
    return float(_force_angle(optics, critical_angle(optics, max_cone)))


def _force_angle(optics: Optics, cone: Array | float) -> Array:
    along, across = force_curve(optics.coefficients, cone)
    return np.arctan2(np.abs(across), along)
