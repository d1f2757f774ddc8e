"""The board's projection onto half-spaces, against non-negative least squares."""

import numpy as np
import pytest
from scipy.optimize import nnls

from gnc.pointing.planes import nearest_allowed
from gnc.pointing.records import Cones


def projected(normals, bounds, wanted, reach=1e3):
    cones = Cones.new()
    cones.count = count = len(bounds)
    cones.normals[:count], cones.bounds[:count] = normals, bounds
    return np.array(nearest_allowed(cones, tuple(wanted), reach))


def test_it_is_lawson_and_hansons_least_distance():
    rng = np.random.default_rng(0)
    for count in rng.integers(1, 15, 300):
        normals, wanted = rng.normal(size=(count, 3)), 3 * rng.normal(size=3)
        bounds = normals @ rng.normal(size=3) - rng.uniform(0, 1, count)
        matrix, last = np.vstack([normals.T, bounds - normals @ wanted]), np.eye(4)[3]
        residual = matrix @ nnls(matrix, last)[0] - last
        expected = wanted - residual[:3] / residual[3]
        assert projected(normals, bounds, wanted) == pytest.approx(expected, abs=1e-8)


def test_planes_that_leave_no_room_share_the_breach():
    point = projected([[1, 0, 0], [-1, 0, 0]], [0.3, -0.1], [0.0, 2.0, 0.0])
    assert point == pytest.approx([0.2, 2, 0], abs=0.002)
