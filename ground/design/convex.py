"""Running Clarabel, and the basis in which a trigonometric polynomial is a sum of squares."""

import warnings

import cvxpy as cp
import numpy as np

from gnc.records import Array
from ground.errors import SolverError
from ground.progress import check_time, seconds_left


def solve_convex(program: cp.Problem, grams: list[cp.Variable]) -> None:
    """Raises SolverError unless it is solved and its Gram matrices really are semidefinite."""
    check_time()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an inaccurate solution is judged below
            program.solve(solver=cp.CLARABEL, warm_start=False, time_limit=max(seconds_left(), 0.0))
    except cp.SolverError as error:
        check_time()
        raise SolverError(f"Clarabel failed: {error}") from error
    if program.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        check_time()
        raise SolverError(f"Clarabel ended with the status {program.status}")
    for gram in grams:
        eigenvalues = np.linalg.eigvalsh(np.asarray(gram.value))
        if eigenvalues[0] < -1e-6 * max(eigenvalues[-1], 1):
            raise SolverError(f"Clarabel's Gram matrix has the eigenvalue {eigenvalues[0]:.1e}")


def half_angle_basis(degree: int, angles: Array) -> Array:
    """Rows v(angle) such that each polynomial ≥ 0 of this degree is vᵀ Q v, with Q ⪰ 0.

    It is the usual complex basis times exp(−i degree angle / 2), which makes Q real and the
    program an eighth of the work.
    """
    phases = np.outer(angles, np.arange(degree / 2, -0.25, -1))
    return np.hstack([np.cos(phases), np.sin(phases[:, : (degree + 1) // 2])])


def squares(basis: Array) -> Array:
    """Rows that take a flattened Q to vᵀ Q v."""
    return (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)


def even_angles(count: int) -> Array:
    return np.arange(count) * 2 * np.pi / count
