"""Blade pitches that scale a heliogyro's force without turning it.

A blade at azimuth ψ from the body's X axis has the pitch ±collective + cyclic·(cos ψ, sin ψ), with
the sign alternating from blade to blade so that the spin is not driven. Collective pitch shrinks
the force averaged over a spin, but also tilts it; cyclic pitch tilts it back.
"""

import math

import numpy as np

from gnc.jit import kernel
from gnc.physics.sail import sail_force
from gnc.physics.vectors import Vector

_AZIMUTHS = (np.arange(6) + 0.5) * math.pi / 6  # half a spin; the other half mirrors it
_COS = np.cos(_AZIMUTHS)
_SIN = np.sin(_AZIMUTHS)
_ITERATIONS, _DELTA = 5, 1e-6


@kernel
def blade_pitches(b: Vector, cone: float, share: float, max_pitch: float) -> tuple[float, float]:
    """The collective, and the cyclic amplitude, that give `share` of the flat blades' force.

    Newton's method, with a finite-difference Jacobian, matches the spin-averaged force in the body
    frame. Angles are in rad. The cyclic pitch peaks 90° behind the sunlight's direction across
    the disc.
    """
    ray = (math.sin(cone), 0.0, math.cos(cone))
    flat = sail_force(b, ray, (0.0, 0.0, 1.0))
    square = cyclic = 0.0  # the force is even in the collective, so solve for its square
    best_square, best_cyclic, least = 0.0, 0.0, math.inf
    for _ in range(_ITERATIONS + 1):
        x, z = _mean_force(b, ray, square, cyclic)
        residual_x, residual_z = share * flat[0] - x, share * flat[2] - z
        residual = residual_x * residual_x + residual_z * residual_z
        if residual < least:
            best_square, best_cyclic, least = square, cyclic, residual
        if residual < 1e-18:
            break
        x1, z1 = _mean_force(b, ray, square + _DELTA, cyclic)
        x2, z2 = _mean_force(b, ray, square, cyclic + _DELTA)
        scale = _DELTA / ((x1 - x) * (z2 - z) - (x2 - x) * (z1 - z))
        if not abs(scale) < 1e12:
            break
        square += scale * ((z2 - z) * residual_x - (x2 - x) * residual_z)
        cyclic += scale * ((x1 - x) * residual_z - (z1 - z) * residual_x)
        cyclic = min(max(cyclic, -0.5 * max_pitch), 0.5 * max_pitch)
        square = min(max(square, 0.0), (max_pitch - abs(cyclic)) ** 2)
    return math.sqrt(best_square), best_cyclic


@kernel
def _mean_force(b: Vector, ray: Vector, square: float, cyclic: float) -> tuple[float, float]:
    """The spin-averaged force across the disc and along its axis, for sunlight in the X-Z plane."""
    collective = math.sqrt(square)
    x = 0.0
    z = 0.0
    for i in range(len(_COS)):
        for sign in (-1.0, 1.0):
            pitch = sign * collective + cyclic * _COS[i]
            sin_pitch = math.sin(pitch)
            force = sail_force(b, ray, (sin_pitch * _COS[i], sin_pitch * _SIN[i], math.cos(pitch)))
            x, z = x + force[0], z + force[2]
    return x / (2 * len(_COS)), z / (2 * len(_COS))
