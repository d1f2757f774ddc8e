"""Each Butcher table has its order, on motions that are known in closed form."""

import math

import numpy as np
import pytest

from gnc.jit import kernel
from hil.truth.algebra import cross, length, plus, times
from hil.truth.integrator import ALBRECHT_6, MOST_STAGES, NYSTROM_4, RUNGE_KUTTA_4, stepper


@kernel
def acceleration(spin, t, r, v):
    """Of a unit mass's gravity, in a frame that rotates about Z."""
    gravity = plus(times(-1.0 / length(r) ** 3, r), spin**2, (r[0], r[1], 0.0))
    return plus(gravity, -2.0 * spin, cross((0.0, 0.0, 1.0), v))


step = stepper(acceleration)


def error_after_an_orbit(method, spin, steps):
    """From the periapsis of an ellipse with a = 1 and e = 0.3."""
    r, v = (0.7, 0.0, 0.0), (0.0, math.sqrt(1.3 / 0.7) - 0.7 * spin, 0.0)
    for _ in range(steps):
        r, v = step(method, np.zeros((MOST_STAGES, 3)), spin, 0.0, r, v, math.tau / steps)
    return math.dist(r, (0.7 * math.cos(math.tau * spin), -0.7 * math.sin(math.tau * spin), 0))


@pytest.mark.parametrize(
    ("method", "spin", "order"),
    [(NYSTROM_4, 0.0, 4), (ALBRECHT_6, 0.0, 6), (RUNGE_KUTTA_4, 0.0, 4), (RUNGE_KUTTA_4, 0.4, 4)],
)
def test_halving_the_step_shrinks_the_error_by_the_order(method, spin, order):
    coarse, fine = (error_after_an_orbit(method, spin, steps) for steps in (200, 400))
    assert math.log2(coarse / fine) > order - 0.3
