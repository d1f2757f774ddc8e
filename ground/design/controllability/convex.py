"""Running Clarabel."""

import warnings

import cvxpy as cp
import numpy as np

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
