"""The cruise in position and velocity: for re-propagation, prediction and the tracking gains.

The control is the normal in stereographic form: tan(cone/2) times its transverse and orbit-normal
parts. The functions here are CasADi's, and take a column for each case.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import casadi
import numpy as np

from gnc.physics.constants import SUN_MU
from gnc.records import Array
from ground.astro.equinoctial import canonical, plane_axes
from ground.astro.kepler import third_body_acceleration
from ground.astro.planets import Planet
from ground.design.sail_force import film_force
from ground.design.three_body.dynamics import Expression, normal_parts


def orbit_axes(state: Expression) -> Expression:
    """Radial, transverse and orbit-normal, as columns."""
    momentum = casadi.cross(state[:3], state[3:])
    radial, normal = state[:3] / casadi.norm_2(state[:3]), momentum / casadi.norm_2(momentum)
    return casadi.horzcat(radial, casadi.cross(normal, radial), normal)


def turned(columns: Expression, angle: Expression) -> Expression:
    """Of vectors or of states, about the ecliptic's pole."""
    cos, sin = casadi.cos(angle), casadi.sin(angle)
    parts: list[Expression] = [casadi.vertsplit(x) for x in casadi.vertsplit(columns, 3)]
    return casadi.vcat(
        [row for x, y, z in parts for row in (cos * x - sin * y, sin * x + cos * y, z)]
    )


def elements_near(state: Expression, longitude: Expression) -> Expression:
    """`equinoctial.to_elements` for symbols. The true longitude is that nearest to this one."""
    position, velocity = state[:3], state[3:]
    momentum = casadi.cross(position, velocity)
    size = casadi.norm_2(momentum)
    h, k = -momentum[1] / (size + momentum[2]), momentum[0] / (size + momentum[2])
    axes = casadi.blockcat(plane_axes(h, k))
    shape = axes @ (casadi.cross(velocity, momentum) - position / casadi.norm_2(position))
    x, y, _ = casadi.vertsplit(turned(casadi.vertcat(axes @ position, 0), -longitude))
    return casadi.vertcat(2 * casadi.log(size), shape, h, k, longitude + casadi.atan2(y, x))


def rate(
    state: Expression, normal: Expression, film: Expression, perturbation: Expression
) -> Expression:
    """`film` is the lightness number times b1, b2 and b3. The perturbation is the planets'."""
    square = casadi.sumsqr(state[:3])
    ray = state[:3] / casadi.sqrt(square)
    lit = casadi.sign(casadi.dot(ray, normal)) * normal
    along, across = film_force(film, casadi.dot(ray, lit))
    return casadi.vertcat(
        state[3:], ((along / 2 - 1) * ray + across / 2 * lit) / square + perturbation
    )


def runge_kutta(
    slope: Callable[[float, Expression], Expression], state: Expression, pieces: int
) -> Expression:
    """The classical fourth-order method, over a variable that runs from 0 to 1."""
    h = 1 / pieces
    for start in h * np.arange(pieces):
        first = slope(start, state)
        second = slope(start + h / 2, state + h / 2 * first)
        third = slope(start + h / 2, state + h / 2 * second)
        state = state + h / 6 * (first + 2 * (second + third) + slope(start + h, state + h * third))
    return state


@cache
def plant() -> Any:
    """From the state, the control and the film, to the normal, the rate, and its two Jacobians.

    The board takes the orbit's normal from the reference, so that does not move with the state.
    """
    inputs = state, control, film = [casadi.SX.sym("in", size) for size in (6, 2, 3)]
    velocity = casadi.SX.sym("reference", 3)
    normal = orbit_axes(casadi.vertcat(state[:3], velocity)) @ normal_parts(control)
    slope = rate(state, normal, film, 0)
    outputs = [normal, slope, casadi.jacobian(slope, state), casadi.jacobian(slope, control)]
    return casadi.Function("plant", inputs, casadi.substitute(outputs, [velocity], [state[3:]]))


def gravity_gradients(planets: Sequence[Planet], days: Array, positions: Array) -> Array:
    """A matrix for each column: the derivative of `planets_gravity` in the position."""
    total = np.zeros((len(days), 3, 3))
    for planet in planets:
        apart = (positions - canonical(planet.states(days))[:3]).T[:, :, None]
        square = apart.mT @ apart
        total += planet.mu / SUN_MU * (3 * apart @ apart.mT / square - np.eye(3)) / square**1.5
    return total


def planets_gravity(planets: Sequence[Planet], days: Array, positions: Array) -> Array:
    """On a sail at these columns of positions, less their acceleration of the Sun."""
    total = np.zeros_like(positions)
    for planet in planets:
        own = canonical(planet.states(days))[:3]
        total += third_body_acceleration(planet.mu / SUN_MU, own.T, positions.T).T
    return total
