"""The portable elementary functions, against the platform's."""

import math

import numpy as np
import pytest

from gnc.jit import elementary

RNG = np.random.default_rng(0)
SIZES = np.exp(RNG.uniform(-30, 13, 3000)) * RNG.choice([-1, 1], 3000)
UNIT = np.append(RNG.uniform(-1, 1, 3000), 1 - np.abs(SIZES) % 1)
ODD = [0.0, -0.0, 1.0, -1.0, 1e-320, 800.0, -800.0, math.inf, -math.inf, math.nan]
CASES = {
    "sin": (np.sin, [SIZES]),
    "cos": (np.cos, [SIZES]),
    "tan": (np.tan, [SIZES]),
    "atan": (np.arctan, [SIZES]),
    "asin": (np.arcsin, [UNIT]),
    "acos": (np.arccos, [UNIT]),
    "exp": (np.exp, [700 * UNIT]),
    "expm1": (np.expm1, [np.append(UNIT, SIZES % 1)]),
    "log": (np.log, [np.exp(np.append(700 * UNIT, UNIT))]),
    "atan2": (np.arctan2, [SIZES, SIZES[::-1]]),
    "hypot": (np.hypot, [SIZES, SIZES[::-1]]),
    "pow": (np.power, [np.append(np.abs(SIZES), [-2, -2, 0]), np.append(UNIT[:3000], [2, 3, 2])]),
}


@pytest.mark.parametrize("name", CASES)
def test_each_is_within_a_few_units_in_the_last_place(name):
    theirs, arguments = CASES[name]
    if len(arguments) == 1:
        arguments = [np.append(arguments[0], ODD)]
    ours = [getattr(elementary, name)(*row) for row in zip(*arguments, strict=True)]
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(ours, theirs(*arguments), rtol=1e-14 if name == "pow" else 1e-15)


def test_the_angle_of_a_vector_on_an_axis():
    for y, x in ((0.0, 0.0), (0.0, -1.0), (-0.0, -1.0), (1.0, 0.0), (-1.0, -0.0), (0.0, -0.0)):
        assert elementary.atan2(y, x) == math.atan2(y, x)
