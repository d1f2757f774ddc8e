"""An orbit under its central body's gravity alone, with or without J2."""

import math

import numpy as np

from gnc.physics.mean_orbit import j2_acceleration
from gnc.records import Array
from ground.astro.bodies import Body


def coast(body: Body, state: Array, span: float, j2: bool) -> Array:
    """Position and velocity this many seconds later."""
    from scipy.integrate import solve_ivp

    strength, pole = body.mu * body.j2 * j2 * body.radius**2, tuple(body.equator[2])

    def rate(_: float, state: Array) -> Array:
        central = -body.mu / math.hypot(*state[:3]) ** 3 * state[:3]
        return np.append(state[3:], central + j2_acceleration(strength, pole, tuple(state[:3])))

    return solve_ivp(rate, (0, span), state, "DOP853", rtol=1e-12, atol=1e-6).y[:, -1]
