"""The derivatives that IPOPT needs, with those of repeated constraints built from one instance.

A constraint c(z) that is repeated on a mesh has arguments z = A x + b, for the variables x. Its
Jacobian is then diag(∂c/∂z) A, and its part of the Lagrangian's Hessian is Aᵀ diag(∂²λ·c/∂z²) A.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import casadi
import numpy as np

from ground.design.collocation.batched import Batched, Tape
from ground.design.three_body.dynamics import Expression


class Repeated(NamedTuple):
    function: Any  # of SX, from one vector to another
    arguments: Expression  # a column for each instance, which is affine in the variables
    constraint: Expression


class Derivatives:
    """Of a program whose constraints are `others`, and then those that are repeated."""

    def __init__(
        self,
        opti: Any,
        others: Expression,
        repeated: Sequence[Repeated],
        fail: Callable[[BaseException], None],
    ) -> None:
        x, p = opti.x, opti.p
        weight, multipliers = casadi.MX.sym("weight"), casadi.MX.sym("multipliers", opti.ng)
        sizes = [others.numel(), *(each.constraint.numel() for each in repeated)]
        own, *shares = casadi.vertsplit(multipliers, np.cumsum([0, *sizes]).tolist())
        jacobians = [casadi.jacobian(others, x)]
        lagrangian = weight * opti.f + casadi.dot(own, others)
        hessian: Expression = casadi.triu(casadi.hessian(lagrangian, x)[0])
        self._callbacks: list[Batched] = []  # CasADi does not keep them alive
        for (function, arguments, _), share in zip(repeated, shares, strict=True):
            width, count = arguments.shape
            slopes = casadi.evalf(casadi.jacobian(casadi.vec(arguments), x))
            varied = np.unique(np.array(slopes.row(), int) % width)
            slopes = slopes[np.add.outer(width * np.arange(count), varied).ravel().tolist(), :]
            tapes = _tapes(function, tuple(varied.tolist()))
            first, second = (Batched(tape, count, fail) for tape in tapes)
            self._callbacks += first, second
            jacobians.append(first(arguments) @ slopes)
            if tapes[1].sparsity.nnz():
                blocks = second(casadi.vertcat(arguments, casadi.reshape(share, -1, count)))
                hessian += casadi.triu(slopes.T @ (blocks @ slopes))
        unused = casadi.MX(opti.ng, 1)  # IPOPT asks for the constraints' values apart
        self.options = {
            "jac_g": casadi.Function("jac_g", [x, p], [unused, casadi.vertcat(*jacobians)]),
            "hess_lag": casadi.Function("hess_lag", [x, p, weight, multipliers], [hessian]),
            "no_nlp_grad": True,
            "calc_lam_p": False,
        }


@lru_cache(maxsize=32)
def _tapes(function: Any, varied: tuple[int, ...]) -> tuple[Tape, Tape]:
    """The Jacobian in these arguments; and the Hessian, which is also given the multipliers."""
    arguments = casadi.SX.sym("z", function.nnz_in(0))
    values, variables = function(arguments), arguments[list(varied)]
    multipliers = casadi.SX.sym("multipliers", values.numel())
    hessian = casadi.hessian(casadi.dot(multipliers, values), variables)[0]
    return (
        Tape(casadi.Function("jacobian", [arguments], [casadi.jacobian(values, variables)])),
        Tape(casadi.Function("hessian", [casadi.vertcat(arguments, multipliers)], [hessian])),
    )
