"""Aerodynamic drag and lift, from a density tabulated along the path just ahead.

SI units, in the axes of EME2000, from the central body.
"""

import math

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import Struct, Triple, inner, length, outer, plus, times, triple
from hil.truth.forces.force import NO_FORCE, Force, Instant, Mission

DENSITY_ROWS = 256
_EARTH_SPIN = 7.292115e-5  # rad/s

AERO = np.dtype(
    [
        ("spin", "f8", 3),
        ("normal_accommodation", "f8"),
        ("tangential_accommodation", "f8"),
        ("thermal_speed_ratio", "f8"),
        ("rows", "i8"),  # in use; 0 for no atmosphere
        ("start", "f8"),
        ("spacing", "f8"),
        # At each time: the radius foreseen, the density's logarithm, and its slope with radius.
        ("table", "f8", (DENSITY_ROWS, 3)),
    ]
)


def configure(parameters: Struct, mission: Mission, day: float) -> bool:
    """The world fills the table as the flight goes."""
    if (atmosphere := mission.environment.atmosphere) is None:
        return False
    parameters["spin"] = _EARTH_SPIN * atmosphere.rotates * mission.orbit.body.equator[2]
    for name, value in mission.sail.surface._asdict().items():
        parameters[name] = value
    return True


@kernel
def _force_per_area(model: Struct, instant: Instant) -> Triple:
    if not model.drag.rows:
        return NO_FORCE
    density = density_at(model.drag, instant.time, instant.position)
    return _aerodynamic_force(
        model.drag, density, instant.position, instant.velocity, instant.normal
    )


@kernel
def density_at(aero: Struct, time: float, position: Triple) -> float:
    """Density in kg/m³, at most 1, by cubic Lagrange interpolation of its logarithm in time.

    ln ρ = Σ wᵢ [ln ρᵢ + (∂ ln ρ/∂r)ᵢ (r − rᵢ)], over four rows of the table.
    """
    if not aero.rows:
        return 0.0
    place = (time - aero.start) / aero.spacing
    first = min(max(int(place) - 1, 0), aero.rows - 4)
    x = place - first
    radius = length(position)
    total = 0.0
    weights = (
        -(x - 1) * (x - 2) * (x - 3) / 6,
        x * (x - 2) * (x - 3) / 2,
        -x * (x - 1) * (x - 3) / 2,
        x * (x - 1) * (x - 2) / 6,
    )
    for i in range(4):  # a cubic through four rows, each carried to the true radius
        row = aero.table[first + i]
        total += weights[i] * (row[1] + row[2] * (radius - row[0]))
    return math.exp(min(total, 0.0))


@kernel
def _aerodynamic_force(
    aero: Struct, density: float, position: Triple, velocity: Triple, normal: Triple
) -> Triple:
    """The `plate_force` at the velocity v − ω × r through the atmosphere."""
    flow = plus(velocity, -1.0, outer(triple(aero.spin), position))
    return plate_force(aero, density, flow, normal)


@kernel
def plate_force(aero: Struct, density: float, flow: Triple, normal: Triple) -> Triple:
    """Free-molecular flow on a flat plate, in the hyperthermal limit: the force in N/m².

        f = ½ ρ V² (L − C_D u),   C_D = 2c (σ_t + p c),   L = −2c p (n − c u)
        p = σ_n w + (2 − σ_n − σ_t) c

    V u is the `flow`, the velocity through the atmosphere, n the windward normal, and c = n·u.
    σ_n and σ_t are the accommodation coefficients, and w is `thermal_speed_ratio`.
    """
    speed = length(flow)
    ahead = times(1.0 / speed, flow)
    windward = times(math.copysign(1.0, inner(normal, ahead)), normal)
    facing = inner(windward, ahead)
    specular = 2.0 - aero.normal_accommodation - aero.tangential_accommodation
    pressure = aero.normal_accommodation * aero.thermal_speed_ratio + specular * facing
    drag = 2.0 * facing * (aero.tangential_accommodation + pressure * facing)
    lift = times(-2.0 * facing * pressure, plus(windward, -facing, ahead))
    return times(0.5 * density * speed * speed, plus(lift, -drag, ahead))


FORCE = Force("drag", AERO, configure, _force_per_area, on_sail=True)
