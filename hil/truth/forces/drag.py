"""Aerodynamic drag and lift, from a density tabulated along the path just ahead.

SI units, in the axes of EME2000, from the central body.
"""

import math

from gnc.jit import inlined, kernel
from gnc.records import Array, Struct, array
from hil.truth.algebra import ZERO, Triple, cross, dot, length, minus, plus, times, triple
from hil.truth.forces.force import Force, Instant, Kind, Model, Scene

DENSITY_ROWS = 256
_EARTH_SPIN = 7.292115e-5  # rad/s


class Surface(Struct):
    """The gas-surface interaction."""

    normal_accommodation: float
    tangential_accommodation: float
    thermal_speed_ratio: float


class Drag(Struct):
    surface: Surface
    spin: Array = array(3)  # of the atmosphere
    rows: int  # in use; 0 for no atmosphere
    start: float
    spacing: float
    # At each time: the radius foreseen, the density's logarithm, and its slope with radius.
    table: Array = array((DENSITY_ROWS, 3))


def configure(drag: Drag, scene: Scene) -> bool:
    """The plant fills the table as the flight goes."""
    if (atmosphere := scene.environment.atmosphere) is None:
        return False
    drag.surface = scene.surface
    drag.spin[:] = _EARTH_SPIN * atmosphere.rotates * scene.centre.equator[2]
    return True


@inlined
def force_per_area(drag: Drag, model: Model, track: Array, instant: Instant) -> Triple:
    if not drag.rows:
        return ZERO
    density = density_at(drag, instant.time, instant.position)
    flow = flow_at(drag, instant.position, instant.velocity)
    return plate_force(drag.surface, density, flow, instant.normal)


@kernel
def density_at(drag: Drag, time: float, position: Triple) -> float:
    """Density in kg/m³, at most 1, by cubic Lagrange interpolation of its logarithm in time.

    ln ρ = Σ wᵢ [ln ρᵢ + (∂ ln ρ/∂r)ᵢ (r − rᵢ)], over four rows of the table.
    """
    if not drag.rows:
        return 0.0
    place = (time - drag.start) / drag.spacing
    first = min(max(int(place) - 1, 0), drag.rows - 4)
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
        row = drag.table[first + i]
        total += weights[i] * (row[1] + row[2] * (radius - row[0]))
    return math.exp(min(total, 0.0))


@inlined
def flow_at(drag: Drag, position: Triple, velocity: Triple) -> Triple:
    """The velocity through the atmosphere, v − ω × r."""
    return minus(velocity, cross(triple(drag.spin), position))


@kernel
def plate_force(surface: Surface, density: float, flow: Triple, normal: Triple) -> Triple:
    """Free-molecular flow on a flat plate, in the hyperthermal limit: the force in N/m².

        f = ½ ρ V² (L − C_D u),   C_D = 2c (σ_t + p c),   L = −2c p (n − c u)
        p = σ_n w + (2 − σ_n − σ_t) c

    V u is the `flow`, the velocity through the atmosphere, n the windward normal, and c = n·u.
    σ_n and σ_t are the accommodation coefficients, and w is `thermal_speed_ratio`.
    """
    speed = length(flow)
    ahead = times(1.0 / speed, flow)
    windward = times(math.copysign(1.0, dot(normal, ahead)), normal)
    facing = dot(windward, ahead)
    specular = 2.0 - surface.normal_accommodation - surface.tangential_accommodation
    pressure = surface.normal_accommodation * surface.thermal_speed_ratio + specular * facing
    drag = 2.0 * facing * (surface.tangential_accommodation + pressure * facing)
    lift = times(-2.0 * facing * pressure, plus(windward, -facing, ahead))
    return times(0.5 * density * speed * speed, plus(lift, -drag, ahead))


FORCE = Force("drag", Kind.ON_SAIL, Drag, configure, force_per_area)
