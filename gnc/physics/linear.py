"""Small dense linear algebra, written out because numba's needs SciPy and allocates."""

import math

from gnc.jit import inlined, kernel
from gnc.records import Array


@inlined
def inner(u: Array, v: Array) -> float:
    total = 0.0
    for i in range(len(u)):
        total += u[i] * v[i]
    return total


@inlined
def fill(target: Array, value: float) -> None:
    for i in range(len(target)):
        target[i] = value


@inlined
def assign(target: Array, factor: float, source: Array) -> None:
    """target = factor × source."""
    for i in range(len(target)):
        target[i] = factor * source[i]


@inlined
def accumulate(target: Array, factor: float, source: Array) -> None:
    """target += factor × source."""
    for i in range(len(target)):
        target[i] += factor * source[i]


@kernel
def solve_damped(matrix: Array, damping: float, x: Array, size: int, factor: Array) -> None:
    """Replace x with (matrix + damping I)⁻¹ x by Cholesky, reading the lower triangle.

    The matrix is positive semidefinite. Pivots that rounding has spoilt are raised.
    """
    for i in range(size):
        for j in range(i + 1):
            entry = matrix[i, j]
            for k in range(j):
                entry -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = entry / factor[j, j]
            else:
                factor[i, i] = math.sqrt(max(entry, 1e-15 * matrix[i, i], 1e-300) + damping)
        for k in range(i):
            x[i] -= factor[i, k] * x[k]
        x[i] /= factor[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            x[i] -= factor[k, i] * x[k]
        x[i] /= factor[i, i]
