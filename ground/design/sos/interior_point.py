"""A primal-dual interior-point method for a linear program over sums of squares.

Polynomial j has the values wⱼ = diag(B Xⱼ Bᵀ), for a basis B and a Gram matrix Xⱼ ⪰ 0.

    primal:  maximise Σ cⱼ·wⱼ   subject to   Σ Aⱼ wⱼ = b
    dual:    minimise b·y       subject to   Zⱼ = Bᵀ diag(Aⱼᵀ y − cⱼ) B ⪰ 0

It is Mehrotra's predictor and corrector along the HKM direction (Helmberg and others, 1996).
Newton's equations reduce to one for each row of b. A general solver has one for each entry of each
Gram matrix, and takes many times as long.
"""

import math
from typing import NamedTuple

import numpy as np

from gnc.jit import kernel
from gnc.records import Array
from ground.errors import SolverError
from ground.progress import check_time

_ITERATIONS = 60
_TOLERANCE = 1e-8  # of the duality gap and the constraints
_ACCEPTED = 1e-5  # where rounding stops it sooner
_TO_BOUNDARY = 0.95
_BISECTIONS = 12


class Program(NamedTuple):
    basis: Array  # B: [sample, function]
    gains: Array  # c: [polynomial, sample]
    rows: Array  # A: [polynomial, constraint, sample]
    totals: Array  # b

    def values(self, grams: Array) -> Array:
        return np.einsum("jkf,kf->jk", self.basis @ grams, self.basis)

    def constrained(self, grams: Array) -> Array:
        """Σ Aⱼ wⱼ."""
        return np.einsum("jik,jk->i", self.rows, self.values(grams))

    def weighted(self, weights: Array) -> Array:
        """Bᵀ diag(weights) B, for each polynomial's row."""
        return self.basis.T @ (weights[:, :, None] * self.basis)


def solve(program: Program, duals: Array) -> tuple[float, Array]:
    """The optimum and its duals y, from a y that makes each Zⱼ definite. Raises SolverError."""
    slacks = program.weighted(duals @ program.rows - program.gains)
    grams = np.linalg.inv(slacks)
    grams /= program.values(grams).sum(axis=0).mean()
    pair, best = np.array([grams, slacks]), (np.inf, 0.0, duals)
    for _ in range(_ITERATIONS):
        check_time()
        gain = float(np.vdot(program.gains, program.values(pair[0])))
        missed = program.constrained(pair[0]) - program.totals
        if (error := max(np.vdot(*pair), *np.abs(missed)) / max(abs(gain), 1.0)) < best[0]:
            best = error, gain, duals
        if not error > _TOLERANCE:
            break
        try:
            change, dual_change = _newton_step(program, pair, duals)
        except np.linalg.LinAlgError:
            break
        pair, duals = pair + change, duals + dual_change
    if not best[0] < _ACCEPTED:
        raise SolverError(f"the SOS program stopped with an error of {best[0]:.1e}")
    return best[1:]


def _newton_step(program: Program, pair: Array, duals: Array) -> tuple[Array, Array]:
    """The changes of `pair`, which holds every X and every Z, and of y.

    The central path is X Z = μ I and Σ Aⱼ wⱼ = b + μ y. That last term keeps y small where no X is
    strictly feasible, as for a direction that the sail cannot go in.
    """
    basis, rows, grams = program.basis, program.rows, pair[0]
    roots, scratch = np.linalg.inv(np.linalg.cholesky(pair[1])), np.empty_like(grams[0])
    inverses, gap = roots.mT @ roots, np.vdot(*pair)
    mu = gap / (len(grams) * len(basis.T))
    coupling = (basis @ grams @ basis.T) * (basis @ inverses @ basis.T)
    schur = np.sum(rows @ coupling @ rows.mT, axis=0) + mu * np.eye(len(duals))

    def towards(aim: Array, excess: Array) -> tuple[Array, Array, Array]:
        """X + ΔX = aim − X ΔZ Z⁻¹, where `aim` alone would pass the constraints by `excess`.

        Returns Δ(X, Z), Δy, and the two steps that keep X and Z definite.
        """
        dual_change = np.linalg.solve(schur, excess)
        slack_change = program.weighted(dual_change @ rows)
        reached = aim - grams @ slack_change @ inverses
        change = np.array([(reached + reached.mT) / 2 - grams, slack_change])
        steps = np.array([_step(*each, scratch) for each in zip(pair, change, strict=True)])
        if not steps.all():
            raise np.linalg.LinAlgError
        return change, dual_change, steps[:, None, None, None]

    change, _, steps = towards(np.zeros_like(grams), -program.totals)
    mu *= (np.vdot(*(pair + steps * change)) / gap) ** 2
    aim = mu * inverses - change[0] @ change[1] @ inverses
    excess = program.constrained(aim) - program.totals - mu * duals
    change, dual_change, steps = towards(aim, excess)
    return steps * change, steps[1].item() * dual_change


@kernel
def _step(matrices: Array, changes: Array, scratch: Array) -> float:
    """Most of the way to where one of them is no longer definite, and at most 1; or else 0.

    Few of them shorten it, so trying Cholesky's factors is far quicker than finding eigenvalues.
    """
    longest = 1 / _TO_BOUNDARY
    for j in range(len(matrices)):
        too_long = longest
        while not _is_definite(matrices[j], longest, changes[j], scratch):
            too_long, longest = longest, longest / 2
            if longest < 1e-12:
                return 0.0
        for _ in range(_BISECTIONS * (too_long > longest)):
            middle = (longest + too_long) / 2
            if _is_definite(matrices[j], middle, changes[j], scratch):
                longest = middle
            else:
                too_long = middle
    return _TO_BOUNDARY * longest


@kernel
def _is_definite(matrix: Array, step: float, change: Array, factor: Array) -> bool:
    for i in range(len(matrix)):
        for j in range(i + 1):
            rest = matrix[i, j] + step * change[i, j]
            for k in range(j):
                rest -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = rest / factor[j, j]
            elif rest > 0:
                factor[i, i] = math.sqrt(rest)
            else:
                return False
    return True
