"""The board's compact model of atmospheric density. The ground fits its coefficients.

Its logarithm is a cubic in the logarithm of height, plus low harmonics of latitude and local time
whose size changes with height.
"""

import math

from gnc.jit import kernel
from gnc.physics.vectors import Vector, across, cross, dot, load, norm
from gnc.records import Array, Record

_SHAPES = 12
DENSITY_TERMS = 2 * _SHAPES + 2


@kernel
def fitted_density(
    aero: Record, body: Record, grid: Array, time: float, sun: Vector, position: Vector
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
