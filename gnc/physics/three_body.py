"""The circular restricted three-body problem (CR3BP) with a sail, in canonical units.

The Sun-planet distance, their total mass and their mean motion are 1. Vectors are in the rotating
frame, from the barycentre: the Sun is at (−μ, 0, 0) and the planet at (1 − μ, 0, 0). r₁ and r₂ run
from the Sun and from the planet to the spacecraft.
"""

import math

from gnc.jit import kernel
from gnc.physics.sail import sail_force
from gnc.physics.vectors import Vector, combine, cross, dot, out_of_axes, scale, unit

# Two parametrisations of the sail normal.
PITCH_AZIMUTH = 0  # angles in the rotating frame
SUN_LINE = 1  # its eastward and northward components across the Sun line


@kernel
def natural_acceleration(mu: float, r: Vector, v: Vector) -> Vector:
    """Centrifugal, Coriolis and gravity: (x + 2ẏ, y − 2ẋ, 0) − (1 − μ) r₁/|r₁|³ − μ r₂/|r₂|³."""
    from_sun = (r[0] + mu, r[1], r[2])
    from_planet = (r[0] - 1.0 + mu, r[1], r[2])
    sun, planet = dot(from_sun, from_sun), dot(from_planet, from_planet)
    gravity = combine(
        (1 - mu) / (sun * math.sqrt(sun)), from_sun, mu / (planet * math.sqrt(planet)), from_planet
    )
    return r[0] + 2.0 * v[1] - gravity[0], r[1] - 2.0 * v[0] - gravity[1], -gravity[2]


@kernel
def sail_acceleration(mu: float, lightness: float, b: Vector, r: Vector, normal: Vector) -> Vector:
    """Solar radiation pressure: `sail_force` times ε = β (1 − μ) / (2|r₁|²), for lightness β."""
    from_sun = (r[0] + mu, r[1], r[2])
    epsilon = 0.5 * lightness * (1.0 - mu) / dot(from_sun, from_sun)
    return scale(epsilon, sail_force(b, unit(from_sun), normal))


@kernel
def normal_from(chart: int, first: float, second: float, sunlight: Vector) -> Vector:
    """The unit normal, in the rotating frame, from its two parameters in `chart`."""
    if chart == PITCH_AZIMUTH:
        cos = math.cos(first)
        return cos * math.cos(second), cos * math.sin(second), math.sin(first)
    east = unit((-sunlight[1], sunlight[0], 0.0))
    outward = math.sqrt(max(1.0 - first * first - second * second, 0.0))
    return unit(out_of_axes((sunlight, east, cross(sunlight, east)), (outward, first, second)))
