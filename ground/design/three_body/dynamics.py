"""The circular restricted three-body problem with a sail, as CasADi expressions for derivatives.

Canonical units, in the rotating frame. The Sun is at (−μ, 0, 0), the planet at (1 − μ, 0, 0), and
one orbit takes 2π.
"""

from typing import Any, TypeAlias

import casadi

from gnc.physics.constants import SUN_RADIUS
from gnc.physics.vectors import Vector
from ground.design.sail_force import film_force

Expression: TypeAlias = Any


def natural_acceleration(
    mu: Expression, position: Expression, velocity: Expression, softening: Expression = 0
) -> Expression:
    """Gravity, with the centrifugal and Coriolis terms (x + 2ẏ, y − 2ẋ, 0).

    `softening` smooths the planet's gravity within about that distance.
    """
    from_sun = position - casadi.vertcat(-mu, 0, 0)
    from_planet = position - casadi.vertcat(1 - mu, 0, 0)
    frame_terms = casadi.vertcat(position[0] + 2 * velocity[1], position[1] - 2 * velocity[0], 0)
    sun = casadi.sumsqr(from_sun)
    planet = casadi.sumsqr(from_planet) + softening**2
    return (
        frame_terms
        - (1 - mu) / (sun * casadi.sqrt(sun)) * from_sun
        - mu / (planet * casadi.sqrt(planet)) * from_planet
    )


def visible_share(radius: float, distance: float, from_planet: Expression) -> Expression:
    """The share of the Sun that shows past the planet, from behind it. Sizes are in metres."""
    x = from_planet[0]
    across = casadi.sqrt(from_planet[1] ** 2 + from_planet[2] ** 2 + 1e-22)
    a = casadi.asin(SUN_RADIUS / distance / casadi.hypot(1 + x, across))
    b = casadi.asin(radius / distance / casadi.hypot(x, across))
    c = casadi.atan2(across, x) - casadi.atan2(across, 1 + x)
    # Clamping the discs' separation covers the umbra, an annular eclipse and full sunlight.
    c = casadi.fmin(casadi.fmax(c, casadi.fabs(a - b) + 1e-9), a + b - 1e-9)
    chord = (c * c + a * a - b * b) / (2 * c)
    half = casadi.sqrt(a * a - chord * chord)
    hidden = a * a * casadi.atan2(half, chord) + b * b * casadi.atan2(half, c - chord) - c * half
    return 1 - hidden / (casadi.pi * a * a)


def sun_line_axes(
    mu: Expression, position: Expression
) -> tuple[Expression, Expression, Expression]:
    """Away from the Sun, eastward, and northward."""
    outward = position - casadi.vertcat(-mu, 0, 0)
    outward = outward / casadi.norm_2(outward)
    east = casadi.vertcat(-outward[1], outward[0], 0) / casadi.sqrt(
        outward[0] ** 2 + outward[1] ** 2
    )
    return outward, east, casadi.cross(outward, east)


def normal_parts(control: Expression) -> Expression:
    """The unit normal, from its stereographic form: tan(cone/2) times its two sideways parts."""
    square = casadi.sumsqr(control)
    return casadi.vertcat(1 - square, 2 * control) / (1 + square)


def sail_acceleration(
    mu: Expression,
    lightness: Expression,
    b: Vector | Expression,
    position: Expression,
    normal: Expression,
) -> Expression:
    """Solar radiation pressure: β (1 − μ)/(2 d²) cos α [b₁ s + (b₂ cos α + b₃) n].

    β is `lightness`, d and s the distance and direction from the Sun, and α the cone angle.
    `normal`, n, is a unit vector in the Sun-line axes, with its first part not negative.
    """
    outward, east, north = sun_line_axes(mu, position)
    along, normal_force = film_force(b, normal[0])
    force = (along + normal_force * normal[0]) * outward + normal_force * (
        normal[1] * east + normal[2] * north
    )
    return lightness * (1 - mu) / (2 * casadi.sumsqr(position - casadi.vertcat(-mu, 0, 0))) * force
