"""The sail with its actuators as commanded: blades summed over a spin, and panels one by one."""

import math

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import Floats, Struct, Triple, plus, rotate, times
from hil.truth.sunlight import radiation_force

ACTUATOR_MODEL = np.dtype(
    [
        ("area", "f8", 2),  # least and most, as shares of the nominal
        ("tint", "f8", 2),  # least and most added to the reflectivity: a panel off, and on
        ("blades", "i8"),
        ("panels", "i8"),
    ]
)

_SPIN_POINTS = 16
_COS, _SIN = (f(np.arange(_SPIN_POINTS) * math.tau / _SPIN_POINTS) for f in (np.cos, np.sin))


@kernel
def actuated_force(
    actuator_model: Struct,
    film: Struct,
    wear: float,
    attitude: Floats,
    command: Struct,
    ray: Triple,
) -> Triple:
    """Radiation force per unit pressure and nominal area, in the frame of `ray`.

    A flat sail gives `radiation_force` on the body's +Z, times the commanded share of its area.
    A heliogyro gives the mean over its blades and over 16 spin angles ψ, at the blade pitch
    θ = θ_blade + θ_c cos ψ + θ_s sin ψ, in rad. `wear` scales the reflectivity.
    """
    reflectivity = tinted(actuator_model, film, wear, command)
    if not actuator_model.blades:
        force = radiation_force(film, reflectivity, ray, rotate(attitude, (0.0, 0.0, 1.0)))
        return times(area_share(actuator_model, command), force)
    total = (0.0, 0.0, 0.0)
    for blade in range(actuator_model.blades):
        for i in range(_SPIN_POINTS):
            pitch = (
                np.float64(command.blades[blade])
                + command.cyclic[0] * _COS[i]
                + command.cyclic[1] * _SIN[i]
            )
            pitch = pitch if math.isfinite(pitch) else 0.0
            # The blade lies along (cos, sin, 0), and pitching turns its normal the way it travels.
            normal = (-math.sin(pitch) * _SIN[i], math.sin(pitch) * _COS[i], math.cos(pitch))
            total = plus(
                total, 1.0, radiation_force(film, reflectivity, ray, rotate(attitude, normal))
            )
    return times(actuator_model.area[1] / (actuator_model.blades * _SPIN_POINTS), total)


@kernel
def tinted(actuator_model: Struct, film: Struct, wear: float, command: Struct) -> float:
    """The film's mean reflectivity."""
    tint = _clamped(command.reflectivity, actuator_model.tint)
    if actuator_model.panels:
        # Force is linear in reflectivity, so equal panels add up to one film of their mean.
        tint = 0.0
        for panel in range(actuator_model.panels):
            tint += (
                actuator_model.tint[int(command.panels >> np.uint64(panel) & np.uint64(1))]
                / actuator_model.panels
            )
    return min(max(wear * film.reflectivity + tint, 0.0), 1.0)


@kernel
def area_share(actuator_model: Struct, command: Struct) -> float:
    """Of the nominal area. A heliogyro has all of its own, however its blades are pitched."""
    if actuator_model.blades:
        return actuator_model.area[1]
    return _clamped(command.lightness, actuator_model.area)


@kernel
def _clamped(value: float, bounds: Floats) -> float:
    return min(value, bounds[1]) if value > bounds[0] else bounds[0]
