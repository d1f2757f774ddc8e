"""The one-orbit plan's own simplex method, against HiGHS."""

import numpy as np
import pytest
from scipy.optimize import linprog

from ground.design.one_orbit.blend import OFF_LINE_PRICE, Blend


def _by_highs(points, direction):
    count, size = points.shape
    rows = np.hstack([points.T, -direction[:, None], np.eye(size), -np.eye(size)])
    costs = [0] * count + [-1] + [OFF_LINE_PRICE] * 2 * size
    return -linprog(
        costs,
        A_eq=np.vstack([rows, np.arange(len(costs)) < count]),
        b_eq=[0] * size + [1],
        bounds=[(0, None)] * count + [(None, None)] + [(0, None)] * 2 * size,
    ).fun


@pytest.mark.parametrize("shape", ["round", "off the line", "flat", "on a grid"])
def test_the_blend_is_the_best_as_points_are_added(shape):
    rng = np.random.default_rng(1)
    for size in (1, 2, 3, 4, 5) * 3:
        points, direction = rng.normal(size=(40, size)), rng.normal(size=size)
        if shape == "off the line":
            points += 4 * rng.normal(size=size)
        elif shape == "flat":
            points[:, 0] = 0
        elif shape == "on a grid":  # many points tie, and some are the origin
            points, direction = np.round(points), np.eye(size)[0]
        direction /= np.linalg.norm(direction)
        blend = Blend(direction)
        for some in (points[:3], points[:12], points):
            value, gain, off_line, weights, costate = blend.solve(some)
            assert value == pytest.approx(_by_highs(some, direction), rel=1e-8, abs=1e-7)
            assert (weights.min() >= 0, weights.sum()) == (True, pytest.approx(1))
            assert np.abs(weights @ some - gain * direction).sum() == pytest.approx(off_line)
            assert costate @ direction == pytest.approx(1)
            assert (some @ costate).max() == pytest.approx(value, rel=1e-8, abs=1e-7)


def test_so_is_that_of_points_far_from_the_line():
    """As when a weak sail cannot cancel a drift. The duals are then large, and so is rounding."""
    rng, direction = np.random.default_rng(2), np.eye(3)[0]
    for _ in range(200):
        points = 5 * rng.normal(size=(7, 3)) + [0, *2000 * rng.normal(size=2)]
        value = Blend(direction).solve(points).value
        assert value == pytest.approx(_by_highs(points, direction), rel=1e-8)
