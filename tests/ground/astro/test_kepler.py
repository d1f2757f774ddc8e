"""Two-body motion, against bisection and the integrals of the motion."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from ground.astro.frames import euler_axes
from ground.astro.kepler import conic_state, true_from_mean


@pytest.mark.parametrize("e", [0.0, 0.3, 0.99, 1 - 1e-7])
def test_keplers_equation_is_solved_up_to_a_near_parabola(e):
    means = np.array([1e-9, 1e-5, 0.2, 3.0, -2.0])
    halves = [brentq(lambda x, m=m: x - e * math.sin(x) - m, -4, 4, xtol=1e-16) / 2 for m in means]
    expected = 2 * np.arctan(math.sqrt((1 + e) / (1 - e)) * np.tan(halves))
    assert true_from_mean(e, means) == pytest.approx(expected, abs=1e-8)
    assert true_from_mean(e, 0.2 + 5 * math.tau) == pytest.approx(expected[2] + 5 * math.tau)


def test_each_conic_has_its_own_momentum_and_eccentricity_vectors():
    mu, p, e, anomaly = 3.0, np.array([2.0, 1.0, 5.0]), np.array([0.4, 1.0, 2.5]), [4.0, -1.0, 0.5]
    angles = np.array([[0.3, 1.0, 2.0], [4.0, 2.9, -1.0], [1.0, 0.0, 0.5]])
    r, v = conic_state(mu, p, e, anomaly, euler_axes(*angles.T)).swapaxes(0, 1)
    back = Rotation.from_euler("ZXZ", angles).inv()
    h, outward = np.cross(r, v), r / np.linalg.norm(r, axis=1, keepdims=True)
    assert back.apply(h) == pytest.approx(np.outer(np.sqrt(mu * p), [0, 0, 1]))
    assert back.apply(np.cross(v, h) / mu - outward) == pytest.approx(np.outer(e, [1, 0, 0]))
    assert back.apply(outward)[:, 1] == pytest.approx(np.sin(anomaly))
