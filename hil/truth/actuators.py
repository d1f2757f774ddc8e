"""The sail with its actuators as commanded: blades summed over a spin, and panels one by one."""

import math

import numpy as np

from gnc.jit import kernel
from gnc.records import Array, Struct, array
from hil.truth.algebra import ZERO, Triple, add, rotate, times
from hil.truth.messages import Command
from hil.truth.sunlight import Film, radiation_force

_SPIN_POINTS = 16
_COS, _SIN = (f(np.arange(_SPIN_POINTS) * math.tau / _SPIN_POINTS) for f in (np.cos, np.sin))


class Actuators(Struct):
    area: Array = array(2)  # least and most, as shares of the nominal
    tint: Array = array(2)  # least and most added to the reflectivity: a panel off, and on
    blades: int
    panels: int


@kernel
def actuated_force(
    actuators: Actuators, film: Film, worn: float, attitude: Array, command: Command, ray: Triple
) -> Triple:
    """Radiation force per unit pressure and nominal area, in the frame of `ray`.

    A flat sail gives `radiation_force` on the body's +Z, times the commanded share of its area.
    A heliogyro gives the mean over its blades and over 16 spin angles ψ, at the blade pitch
    θ = θ_blade + θ_c cos ψ + θ_s sin ψ, in rad. `worn` is the film's own reflectivity.
    """
    reflectivity = tinted(actuators, worn, command)
    if not actuators.blades:
        force = radiation_force(film, reflectivity, ray, rotate(attitude, (0.0, 0.0, 1.0)))
        return times(area_share(actuators, command), force)
    total = ZERO
    for blade in range(actuators.blades):
        for i in range(_SPIN_POINTS):
            pitch = (
                np.float64(command.blades[blade])
                + command.cyclic[0] * _COS[i]
                + command.cyclic[1] * _SIN[i]
            )
            pitch = pitch if math.isfinite(pitch) else 0.0
            # The blade lies along (cos, sin, 0), and pitching turns its normal the way it travels.
            normal = (-math.sin(pitch) * _SIN[i], math.sin(pitch) * _COS[i], math.cos(pitch))
            total = add(total, radiation_force(film, reflectivity, ray, rotate(attitude, normal)))
    return times(actuators.area[1] / (actuators.blades * _SPIN_POINTS), total)


@kernel
def tinted(actuators: Actuators, worn: float, command: Command) -> float:
    """The film's mean reflectivity."""
    tint = _clamped(command.reflectivity, actuators.tint)
    if actuators.panels:
        # Force is linear in reflectivity, so equal panels add up to one film of their mean.
        tint = 0.0
        for panel in range(actuators.panels):
            is_on = int(command.panels >> np.uint64(panel) & np.uint64(1))
            tint += actuators.tint[is_on] / actuators.panels
    return min(max(worn + tint, 0.0), 1.0)


@kernel
def area_share(actuators: Actuators, command: Command) -> float:
    """Of the nominal area. A heliogyro has all of its own, however its blades are pitched."""
    if actuators.blades:
        return actuators.area[1]
    return _clamped(command.lightness, actuators.area)


@kernel
def _clamped(value: float, bounds: Array) -> float:
    return min(value, bounds[1]) if value > bounds[0] else bounds[0]
