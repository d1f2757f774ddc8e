"""Drag and lift on a flat plate in free-molecular flow.

With flight direction v, w = n·v and q = ρ V² A/(2m), the acceleration is

    −2q |w| [σT v + (σN VR + (2 − σN − σT) |w|) sign(w) n].
"""

from gnc.jit import kernel
from gnc.physics.vectors import Vector, cross, subtract


def plate_coefficients(normal: float, tangential: float, speed_ratio: float) -> Vector:
    """From σN, σT and VR, three numbers that play the part of a film's b1, b2 and b3.

    With them the law above is the sail's own, for a light that shines against v with ε = 2q.
    """
    return tangential, 2.0 - normal - tangential, normal * speed_ratio


@kernel
def airspeed(spin: Vector, position: Vector, velocity: Vector) -> Vector:
    """Through air that turns with the angular velocity `spin`."""
    return subtract(velocity, cross(spin, position))
