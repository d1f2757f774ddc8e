"""The narrowest force cone that leaves no direction forbidden (Herasimenka's thesis, 2.4 and 2.6).

A covector p is an obstruction if p·G u > 0 at all times for every force u in the cone: then no
control can move the orbit along −p. The programs maximise the least such product, J.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import cvxpy as cp
import numpy as np

from gnc.records import Array
from ground.design.controllability.convex import solve_convex
from ground.design.sos.basis import even_angles, half_angle_basis, squares

_PRECISION = math.radians(0.002)
_CLOCKS = even_angles(3)
_ANOMALIES = even_angles(5)


@dataclass(frozen=True)
class ConeTest:
    """`strongest(α)` is the covector with the largest J. `matrices` samples G densely."""

    strongest: Callable[[float], Array]
    matrices: Array

    def obstruction(self, angle: float) -> Array | None:
        """One for a cone of this half-angle, checked on the samples and not taken on trust."""
        covector = self.strongest(angle)
        return covector if self.widest_blocked(covector) > angle else None

    def widest_blocked(self, covector: Array) -> float:
        psi = covector @ self.matrices
        return float(np.min(np.arctan2(psi[:, 0], np.hypot(psi[:, 1], psi[:, 2]))))

    def minimum_angle(self) -> float:
        """By bisection. Each obstruction found also rules out every cone that it blocks."""
        low, high = 0.0, math.pi / 2
        while high - low > _PRECISION:
            middle = (low + high) / 2
            if (covector := self.obstruction(middle)) is None:
                high = middle
            else:
                low = min(self.widest_blocked(covector), high)
        return low


def polynomial_test(gauss: Callable[[Array], Array]) -> ConeTest:
    """The exact test, for a G with two harmonics. Its first force axis is the cone's."""
    program, samples, covector, gram = _bivariate_program()
    matrices = gauss(even_angles(2880))
    whitening = _whitening(matrices)
    coarse = whitening @ gauss(_ANOMALIES)

    def strongest(angle: float) -> Array:
        lateral = math.sin(angle) * np.array([np.cos(_CLOCKS), np.sin(_CLOCKS)])
        forces = np.vstack([np.full(3, math.cos(angle)), lateral])
        samples.value = np.einsum("fij,jc->fci", coarse, forces).reshape(15, 5)
        solve_convex(program, [gram])
        return covector.value @ whitening

    return ConeTest(strongest, matrices)


def sampled_test(matrices: Array) -> ConeTest:
    """The test on a time grid, for a G that is not a polynomial or that has eclipses."""
    matrices = matrices / np.linalg.norm(matrices, axis=(1, 2), keepdims=True)
    whitening = _whitening(matrices)
    along, *across = np.moveaxis(whitening @ matrices, 2, 0)
    covector = cp.Variable(len(whitening))
    least = cp.Variable()
    cos, sin = cp.Parameter(), cp.Parameter()
    sideways = sin * cp.vstack([part @ covector for part in across])
    cones = cp.SOC(cos * (along @ covector) - least, sideways, axis=0)
    program = cp.Problem(cp.Maximize(least), [cones, cp.norm(covector) <= 1])

    def strongest(angle: float) -> Array:
        cos.value, sin.value = math.cos(angle), math.sin(angle)
        solve_convex(program, [])
        return covector.value @ whitening

    return ConeTest(strongest, matrices)


@cache
def _bivariate_program() -> tuple[cp.Problem, cp.Parameter, cp.Variable, cp.Variable]:
    """p·G u − J as a sum of squares in anomaly and clock angle.

    Matching it on a 5 × 3 grid matches all 15 harmonics, the mixed ones too.
    """
    samples = cp.Parameter((15, 5))
    covector = cp.Variable(5)
    least = cp.Variable()
    gram = cp.Variable((6, 6), PSD=True)
    basis = np.kron(half_angle_basis(2, _ANOMALIES), half_angle_basis(1, _CLOCKS))
    matched = samples @ covector - least == squares(basis) @ cp.vec(gram, order="C")
    program = cp.Problem(cp.Maximize(least), [matched, cp.norm(covector) <= 1])
    return program, samples, covector, gram


def _whitening(matrices: Array) -> Array:
    """A change of covector basis that gives every direction an effect of the same size."""
    return np.linalg.inv(
        np.linalg.cholesky(np.einsum("nij,nkj->ik", matrices, matrices) / len(matrices))
    )
