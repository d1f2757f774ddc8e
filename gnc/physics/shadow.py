"""Eclipse entry and exit on an ellipse, with the central body's shadow as a sharp-edged cone.

A point r at depth d = r·sunlight is in eclipse if d > 0 and |r|² − d² < (radius + flare d)².
"""

import math

from gnc.jit import kernel
from gnc.physics.constants import SUN_RADIUS
from gnc.physics.polynomials import RootFinder, find_roots
from gnc.physics.vectors import Vector
from gnc.records import Array

# A conical shadow is planned as the cylinder, on which half of the Sun's disc is visible.
NO_SHADOW, CYLINDER, PENUMBRA = range(3)
MODELS = {
    "none": NO_SHADOW,
    "cylindrical": CYLINDER,
    "conical": CYLINDER,
    "penumbra-as-umbra": PENUMBRA,
}


@kernel
def shadow_cone(model: int, body_radius: float, sun_distance: float) -> tuple[float, float]:
    """The shadow's radius at the body, and how fast that grows with distance behind it."""
    if model == NO_SHADOW:
        return 0.0, 0.0
    if model == CYLINDER:
        return body_radius, 0.0
    sin = min((SUN_RADIUS + body_radius) / sun_distance, 0.5)
    cos = math.sqrt(1.0 - sin * sin)
    return body_radius / cos, sin / cos


@kernel
def in_shadow(radius: float, flare: float, depth: float, distance: float) -> bool:
    """For a point `distance` from the body's centre, of which `depth` is along the sunlight."""
    edge = radius + flare * depth
    return radius > 0.0 and depth > 0.0 and distance * distance - depth * depth < edge * edge


@kernel
def shadow_crossings(
    radius: float, flare: float, e: float, sunlight: Vector, finder: RootFinder, out: Array
) -> int:
    """Put the eccentric anomalies of entry and exit in `out`, unsorted; count them.

    Lengths are in units of a, and `sunlight` is in the ellipse's axes. The cone's equation is a
    quartic in t = tan(E/2), solved on each half of the orbit so that t stays within ±1.
    """
    if radius == 0.0:
        return 0
    count, minor = 0, math.sqrt(1.0 - e * e)
    for half in range(2):
        sign = 1.0 - 2.0 * half
        # Each is a quadratic in t, to be divided by 1 + t².
        distance = (1.0 - sign * e, 0.0, 1.0 + sign * e)
        depth = (
            (sign - e) * sunlight[0],
            2 * sign * minor * sunlight[1],
            -(sign + e) * sunlight[0],
        )
        edge = (radius + flare * depth[0], flare * depth[1], radius + flare * depth[2])
        quartic = finder.derivatives[0]
        for i in range(5):
            quartic[i] = 0.0
        for i in range(3):
            for j in range(3):
                quartic[i + j] += (
                    distance[i] * distance[j] - depth[i] * depth[j] - edge[i] * edge[j]
                )
        for i in range(find_roots(finder, 4, 0)):
            t = finder.roots[i]
            if depth[0] + t * (depth[1] + t * depth[2]) > 0.0:
                out[count] = 2.0 * math.atan(t) + half * math.pi
                count += 1
    return count
