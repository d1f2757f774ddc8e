"""The board's compact model of atmospheric density. The ground fits its coefficients.

Its logarithm is a cubic in the logarithm of height, plus low harmonics of latitude and local time
whose size changes with height.
"""

import math

from gnc.jit import kernel
from gnc.physics.central_body import CentralBody
from gnc.physics.vectors import Vector, across, cross, dot, load, norm
from gnc.records import Array, Struct, array

_SHAPES = 12
DENSITY_TERMS = 2 * _SHAPES + 2

VACUUM, FITTED, FROM_STATE = range(3)


class Aero(Struct):
    """The atmosphere, and the sail's response to it.

    A law's grid is one long row. It starts with the density model for each span of time, then any
    POINT table.
    """

    density: int  # one of the three above
    plate: Array = array(3)  # see physics.aerodynamics
    area_to_mass: float
    spin: Array = array(3)
    heights: Array = array(2)
    span: float  # s that each density model covers
    spans: int
    point_counts: Array = array(4, dtype="<i8")  # nodes on each axis; zeros for no table
    point_ranges: Array = array((4, 2))
    look_ahead: int


def check_aero(aero: Aero, grid: Array, others: int = 0) -> None:
    """`others` is how much of the grid follows the atmosphere's part."""
    counts = aero.point_counts.tolist()
    if min(aero.spans, *counts) < 0 or 1 in counts or (aero.density and not aero.spans):
        raise ValueError("the atmosphere's models have impossible sizes")
    if grid.shape != (1, DENSITY_TERMS * int(aero.spans) + 3 * math.prod(counts) + others):
        raise ValueError("the grid is not the size of the atmosphere's models")
    if aero.density and not (0 < aero.heights[0] < aero.heights[1] and aero.span > 0):
        raise ValueError("the density model covers no heights or no time")


@kernel
def fitted_density(
    aero: Aero, body: CentralBody, grid: Array, time: float, sun: Vector, position: Vector
) -> float:
    """In kg/m³ and at most 1, from the grid's model for the span that `time` is in; 0 in vacuum."""
    if not aero.density:
        return 0.0
    start = DENSITY_TERMS * int(min(max(time / aero.span, 0.0), aero.spans - 1.0))
    fitted = log_density(grid[0, start:], aero.heights, body.radius, load(body.pole), sun, position)
    return math.exp(min(fitted, 0.0))


@kernel
def log_density(
    coefficients: Array, heights: Array, radius: float, pole: Vector, sun: Vector, position: Vector
) -> float:
    """ln ρ, for ρ in kg/m³, at an altitude above a sphere of this `radius`.

    `heights` are the least and greatest altitudes fitted, in m. Beyond them ln ρ is extrapolated
    linearly in the logarithm of altitude.
    """
    distance = norm(position)
    noon = across(pole, sun)
    x = dot(position, noon) / distance
    y = dot(position, cross(pole, noon)) / distance
    z = dot(position, pole) / distance
    low, high = math.log(heights[0]), math.log(heights[1])
    level = (2.0 * math.log(max(distance - radius, 1e3)) - low - high) / (high - low)
    u = min(max(level, -1.0), 1.0)
    shapes = (1.0, x, y, z, x * x - y * y, x * y, x * z, y * z, z * z, x * z * z, y * z * z, z**4)
    total = u * u * (coefficients[2 * _SHAPES] + u * coefficients[2 * _SHAPES + 1])
    for i in range(_SHAPES):
        total += shapes[i] * (coefficients[i] + u * coefficients[_SHAPES + i])
    return total + (level - u) * coefficients[_SHAPES]
