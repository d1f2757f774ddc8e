"""Sunlight's force on a flat sail whose two faces are alike.

With sunlight direction s, normal n (n·s ≥ 0) and c = n·s, the acceleration is

    ε c [b1 s + (b2 c + b3) n],   ε = P A / m.

Everything here is in units of ε. The cone angle is that between s and n.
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
    push = cos * (b2 * cos + b3)
    push_slope = 2.0 * b2 * cos + b3
    along_slope = b1 + push + cos * push_slope
    along = (
        cos * (b1 + push),
        -sin * along_slope,
        sin * sin * (6.0 * b2 * cos + 2.0 * b3) - cos * along_slope,
    )
    sideways = (
        sin * push,
        cos * push - sin * sin * push_slope,
        sin * (2.0 * b2 * sin * sin - push - 3.0 * cos * push_slope),
    )
    return along, sideways
