"""The blend of some points that goes furthest along a line through the origin.

    maximise λ − price Σ |sᵢ|   subject to   Σ wⱼ pointⱼ = λ direction + s,   Σ wⱼ = 1,   w ≥ 0

It has at most six rows, and is solved again each time that points are added. The simplex method
then goes on from its last basis, in far less time than a general solver takes to read the problem.
"""

from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.errors import SolverError

OFF_LINE_PRICE = 1e4  # of leaving the line, against moving along it

_MOST_PIVOTS = 500
_ROUNDING = 1e-11


class Blended(NamedTuple):
    value: float
    gain: float  # λ
    off_line: float  # Σ |sᵢ|
    weights: Array
    costate: Array  # the duals of the first constraint


class Blend:
    def __init__(self, direction: Array) -> None:
        size = len(direction)
        # No unknown is negative, so λ and each sᵢ have a column for either sign.
        self._fixed = np.zeros((size + 1, 2 + 2 * size))
        self._fixed[:size] = np.column_stack([-direction, direction, -np.eye(size), np.eye(size)])
        self._values = np.append([1.0, -1.0], np.full(2 * size, -OFF_LINE_PRICE))
        self._basis = np.zeros(0, int)

    def solve(self, points: Array) -> Blended:
        """For rows of points, which begin with those of the last call. Raises SolverError."""
        (count, size), first = points.shape, len(self._values)
        columns = np.hstack([self._fixed, np.vstack([points.T, np.ones(count)])])
        values, sizes = np.append(self._values, np.zeros(count)), np.abs(columns)
        if not len(self._basis):  # the first point, and its way back to the origin
            self._basis = np.append(2 + np.arange(size) + size * (points[0] < 0), first)
        basis = self._basis
        for _ in range(_MOST_PIVOTS):
            inverse = np.linalg.inv(columns[:, basis])
            amounts, duals = np.maximum(inverse[:, -1], 0.0), values[basis] @ inverse
            profits = values - duals @ columns - _ROUNDING * (1 + np.abs(duals) @ sizes)
            profits[basis] = 0.0
            if basis.min() < 2:  # λ's other sign gains only rounding, and would make it singular
                profits[:2] = 0.0
            if not profits[entering := profits.argmax()] > 0:
                x = np.zeros(len(values))
                x[basis] = amounts
                gain, off_line = float(x[0] - x[1]), float(x[2:first].sum())
                return Blended(float(values @ x), gain, off_line, x[first:], -duals[:-1])
            # Of the unknowns that reach zero together, the fastest leaves the soundest basis.
            falls = inverse @ columns[:, entering]
            basis[np.argmax(falls / (amounts + _ROUNDING))] = entering
        raise SolverError("the first orbit's linear program did not converge")
