"""Solar radiation pressure on a flat sail.

With sunlight direction s, normal n (n·s ≥ 0) and c = n·s, the acceleration is

    ε c [b1 s + (b2 c + b3) n],   ε = P A / m.

P is the pressure, A the area and m the mass; the lit face's `optics` give b. Results are in units
of ε, in the frame of s and n. The cone angle is that between s and n.
"""

from gnc.jit import inlined, kernel
from gnc.physics.vectors import Vector, combine, dot


@kernel
def sail_force(b: Vector, sunlight: Vector, normal: Vector) -> Vector:
    """The force for a unit normal of either sign."""
    signed = dot(normal, sunlight)
    c = abs(signed)
    return combine(c * b[0], sunlight, signed * (b[1] * c + b[2]), normal)


@inlined
def force_profile(b: Vector, cos: float, sin: float) -> tuple[Vector, Vector]:
    """The force along the sunlight and across it, each with two derivatives in the cone angle."""
    b1, b2, b3 = b
    normal_force = cos * (b2 * cos + b3)
    normal_slope = 2.0 * b2 * cos + b3
    along_slope = b1 + normal_force + cos * normal_slope
    along = (
        cos * (b1 + normal_force),
        -sin * along_slope,
        sin * sin * (6.0 * b2 * cos + 2.0 * b3) - cos * along_slope,
    )
    sideways = (
        sin * normal_force,
        cos * normal_force - sin * sin * normal_slope,
        sin * (2.0 * b2 * sin * sin - normal_force - 3.0 * cos * normal_slope),
    )
    return along, sideways
