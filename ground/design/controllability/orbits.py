"""The cone test for each kind of orbit."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

import numpy as np
from scipy.linalg import null_space

from gnc.records import Array
from ground.astro.frames import euler_axes
from ground.design.controllability.cones import ConeTest, polynomial_test, sampled_test
from ground.design.one_orbit.gauss import (
    gauss_scale,
    lit_arcs,
    local_gauss,
    quadrature,
    sunlight_axes_of,
    sunlit_gauss,
)
from ground.design.one_orbit.problem import OrbitProblem
from ground.design.sos.program import solve_on_cone
from ground.design.three_body.periodic import PeriodicOrbit


def planetary_test(gamma2: float, gamma3: float, e: float) -> ConeTest:
    """With no eclipses, the answer depends on these three elements alone."""
    x, y, to_sun = euler_axes(0.0, gamma2, gamma3).T
    return polynomial_test(partial(sunlit_gauss, e, np.array([-to_sun, y, x])))


def heliocentric_test(e: float) -> ConeTest:
    """The sunlight is radial."""
    return polynomial_test(partial(local_gauss, e))


def problem_test(problem: OrbitProblem) -> ConeTest:
    """Of this problem's orbit, with its eclipses."""
    gauss = partial(sunlit_gauss, problem.orbit.e, sunlight_axes_of(problem))
    arcs = lit_arcs(problem)
    if arcs == [(0.0, math.tau)]:
        return polynomial_test(gauss)
    return sampled_test(gauss(np.concatenate([np.linspace(*arc, 360) for arc in arcs])))


def periodic_test(orbit: PeriodicOrbit) -> tuple[ConeTest, Array]:
    """For a cone about +x, on a section through the orbit's start, projected along the flow.

    Also returns the rows that turn the test's covectors into ones of the six states.
    """
    transitions = orbit.sample(400)[1]
    section = null_space(orbit.rate(orbit.start)[None]).T
    return sampled_test(section @ np.linalg.inv(transitions)[:, :, 3:]), section


def reaches_simplex(
    problem: OrbitProblem, angle: float, generators: int = 12, harmonics: int = 12
) -> bool:
    """The constructive test (thesis 2.4.4): find a control to each corner of a simplex round zero.

    True proves controllability. False may only mean too few generators or harmonics.
    """
    starts, ends = np.array(lit_arcs(problem)).T
    anomalies, weights = (x.ravel() for x in quadrature(starts, ends, 8))
    effects = sunlit_gauss(problem.orbit.e, sunlight_axes_of(problem), anomalies)
    effects *= (weights * gauss_scale(problem.orbit.e, anomalies))[:, None, None]
    rim = np.array([math.cos(angle), math.sin(angle)])
    corners = null_space(np.ones((1, 6)))
    return all(
        solve_on_cone(anomalies, effects, c, rim, generators, harmonics).gain > 1e-5
        for c in corners
    )


def angle_map(
    gamma2: Array,
    gamma3: Array,
    e: Sequence[float],
    progress: Callable[[int, int], None] = lambda *_: None,
) -> Array:
    """The minimum cone angle, indexed [e, γ3, γ2]."""
    angles = np.zeros((len(e), len(gamma3), len(gamma2)))
    for done, (k, j, i) in enumerate(product(*map(range, angles.shape)), 1):
        angles[k, j, i] = planetary_test(gamma2[i], gamma3[j], e[k]).minimum_angle()
        progress(done, angles.size)
    return angles
