"""The equations of motion, as CasADi expressions so that their derivatives come free.

The frame turns with the planet. The Sun is at (−μ, 0, 0), the planet at (1 − μ, 0, 0), and one
orbit takes 2π.
"""

from typing import Any, TypeAlias

import casadi

from gnc.physics.vectors import Vector

Expression: TypeAlias = Any


def natural_acceleration(mu: Expression, position: Expression, velocity: Expression) -> Expression:
    from_sun, from_planet = (
        position - casadi.vertcat(-mu, 0, 0),
        position - casadi.vertcat(1 - mu, 0, 0),
    )
    turning = casadi.vertcat(position[0] + 2 * velocity[1], position[1] - 2 * velocity[0], 0)
    sun, planet = (r / casadi.norm_2(r) ** 3 for r in (from_sun, from_planet))
    return turning - (1 - mu) * sun - mu * planet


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


def sail_acceleration(
    mu: Expression,
    lightness: Expression,
    b: Vector | Expression,
    position: Expression,
    normal: Expression,
) -> Expression:
    """`normal` is a unit vector in the Sun-line axes, with its first part not negative."""
    outward, east, north = sun_line_axes(mu, position)
    push = normal[0] * (b[1] * normal[0] + b[2])
    force = (normal[0] * b[0] + push * normal[0]) * outward + push * (
        normal[1] * east + normal[2] * north
    )
    return lightness * (1 - mu) / (2 * casadi.sumsqr(position - casadi.vertcat(-mu, 0, 0))) * force
