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
from ground.astro.equinoctial import canonical
from ground.astro.kepler import third_body_acceleration
from ground.astro.planets import Planet
from ground.design.sail_force import film_force
from ground.design.three_body.dynamics import Expression, normal_parts


def orbit_axes(state: Expression) -> Expression:
    """Radial, transverse and orbit-normal, as columns."""
    momentum = casadi.cross(state[:3], state[3:])
    radial, normal = state[:3] / casadi.norm_2(state[:3]), momentum / casadi.norm_2(momentum)
    return casadi.horzcat(radial, casadi.cross(normal, radial), normal)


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
def held_step() -> Any:
    """From the state, the normal, the film, the perturbation and a span, to the next state."""
    inputs = [casadi.SX.sym("in", size) for size in (6, 3, 3, 3, 1)]
    state, *held, span = inputs
    return casadi.Function(
        "held", inputs, [runge_kutta(lambda _, x: span * rate(x, *held), state, 2)]
    )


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


def planets_gravity(planets: Sequence[Planet], days: Array, positions: Array) -> Array:
    """On a sail at these columns of positions, less their acceleration of the Sun."""
    total = np.zeros_like(positions)
    for planet in planets:
        own = canonical(planet.states(days))[:3]
        total += third_body_acceleration(planet.mu / SUN_MU, own.T, positions.T).T
    return total
