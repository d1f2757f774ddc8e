"""Default LQR weights, from what each actuator can do. The state's weight is the identity."""

import math

import numpy as np

from gnc.records import Array
from ground.design.tracking.riccati import slowest_rates

_TEN_YEARS = 20 * math.pi
# Yawing spends cone angle, and so the force that pitch needs. Another actuator can make that up.
_LONE_AZIMUTH_PENALTY = 30.0


def weights_for_point(effects: Array, reach: Array, mode: Array, attitude_only: bool) -> Array:
    """In the ratio that makes the actuators saturate about together against the unstable mode."""
    accelerations = np.abs(mode[3:] @ effects) / np.linalg.norm(mode[3:]) * reach
    accelerations = np.maximum(accelerations, 0.01 * accelerations.max())
    # A power of 1 would be exact. A little more frees the weaker ones to damp the oscillations.
    weights = accelerations.sum() ** 2 * (accelerations / accelerations.sum()) ** 1.5 / reach**2
    return weights * [1, _LONE_AZIMUTH_PENALTY] if attitude_only else weights


def gentlest(a: Array, b: Array, weights: Array, bound_km: float) -> Array:
    """The largest multiple of the weights that brings the furthest start home in ten years.

    Gentle feedback keeps the actuators for the unstable mode, which widens the attraction radius.
    """
    needed = math.log(10 * max(bound_km, 1e3)) / _TEN_YEARS
    best = weights
    fastest = 0.0
    factors = np.geomspace(3, 0.005, 110)
    rates = slowest_rates(a, b, np.eye(6), np.diag(weights) * factors[:, None, None])
    for factor, rate in zip(factors, rates, strict=True):
        if rate >= needed:
            return factor * weights
        if rate > 1.02 * fastest:
            best, fastest = factor * weights, rate
    return best


def weights_for_path(effects: Array, reach: Array) -> Array:
    """Bryson's rule: an actuator saturates at about the error whose drift can just be undone.

    A weak one is used harder than its share, as no other may give a force in its direction.
    """
    accelerations = np.linalg.norm(effects, axis=1).mean(axis=0) * reach
    total = np.linalg.norm(accelerations)
    return 0.1 * total * np.maximum(accelerations, 0.01 * total) / reach**2
