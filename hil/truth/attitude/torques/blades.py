"""The pitch of a heliogyro's blades, averaged over its spin."""

import math

import numpy as np

from gnc.jit import inlined
from gnc.records import Array, Struct, array
from hil.truth.algebra import ZERO, Triple, add, cross, minus, plus, times, triple
from hil.truth.attitude.body import Body
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.attitude.torques.torque import Torque
from hil.truth.parts import Ground
from hil.truth.sunlight import radiation_force

_SPIN_POINTS = 16
_COS, _SIN = (f(np.arange(_SPIN_POINTS) * math.tau / _SPIN_POINTS) for f in (np.cos, np.sin))


class Blades(Struct):
    count: int
    area: float
    radius: float
    hub: Array = array(3)


def configure(parameters: Blades, mission: Ground) -> None:
    attitude = mission.attitude
    if attitude.blades is None or not (count := mission.actuators.blades):
        return
    parameters.count, parameters.radius = count, attitude.blades.radius
    parameters.area = attitude.area * mission.true_area_factor / count
    parameters.hub = np.average(attitude.facets.centres, axis=0, weights=attitude.facets.areas)


@inlined
def torque(blades: Blades, body: Body, seen: Surroundings, centre: Triple) -> Triple:
    """What pitching adds to the torque of the flat rotor: P A Σ ⟨arm × [f(θ) − f(0)]⟩.

    The mean is over 16 spin angles ψ, at the pitch θ = θ_blade + θ_c cos ψ + θ_s sin ψ.
    A blade lies along (cos ψ, sin ψ, 0), and pitching turns its normal the way it travels.
    """
    held, total = body.held, ZERO
    if not (blades.count and seen.pressure):
        return total
    hub = minus(triple(blades.hub), centre)
    flat = radiation_force(body.film, held.reflectivity, seen.ray, (0.0, 0.0, 1.0))
    for i in range(_SPIN_POINTS):
        arm = plus(hub, blades.radius, (_COS[i], _SIN[i], 0.0))
        for blade in range(blades.count):
            pitch = held.blades[blade] + held.cyclic[0] * _COS[i] + held.cyclic[1] * _SIN[i]
            pitch = pitch if math.isfinite(pitch) else 0.0
            normal = (-math.sin(pitch) * _SIN[i], math.sin(pitch) * _COS[i], math.cos(pitch))
            force = radiation_force(body.film, held.reflectivity, seen.ray, normal)
            total = add(total, cross(arm, minus(force, flat)))
    return times(seen.pressure * blades.area * held.area_share / _SPIN_POINTS, total)


TORQUE = Torque("blades", torque, Blades, configure)
