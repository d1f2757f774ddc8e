"""A nonlinear program, posed with CasADi and solved by IPOPT."""

from typing import Any

import casadi
import numpy as np

from gnc.records import Array
from ground.design.collocation.derivatives import Derivatives, Repeated
from ground.design.collocation.work import Watch
from ground.design.three_body.dynamics import Expression
from ground.errors import SolverError
from ground.interrupts import interruptible
from ground.progress import check_time


class Program:
    """A nonlinear program. It can be solved again, from its last answer, with new parameters."""

    def __init__(
        self,
        max_iterations: int = 300,
        is_near: bool = False,
        tuning: dict[str, Any] | None = None,
    ) -> None:
        """`is_near` says that the guess is close to the answer, and should not be pushed away.

        `tuning` has IPOPT's options, which override those here.
        """
        check_time()
        self.opti = casadi.Opti()
        self.iterations = 0  # of the last solution, whether or not it converged
        options: dict[str, Any] = {
            "max_iter": max_iterations,
            "tol": 1e-7,
            "constr_viol_tol": 1e-10,
            "print_level": 0,
            "sb": "yes",
            "acceptable_tol": 1e-4,
            "acceptable_iter": 8,
            "acceptable_constr_viol_tol": 1e-9,
            "mu_init": 1e-6 if is_near else 1e-3,
            "bound_push": 1e-6,
            "bound_frac": 1e-6,
            # The matrix is all but banded, so the plainest ordering is the quickest.
            "mumps_pivot_order": 0,
            "mumps_mem_percent": 50,
            "min_refinement_steps": 0,
        } | (tuning or {})
        self._options = options
        self._repeated: list[Repeated] = []
        self._watch: Watch | None = None

    def variable(self, guess: Array | float) -> Expression:
        symbol = self.opti.variable(*np.shape(guess))
        self.opti.set_initial(symbol, guess)
        return symbol

    def parameter(self, value: float) -> Expression:
        symbol = self.opti.parameter()
        self.opti.set_value(symbol, value)
        return symbol

    def require(self, constraint: Expression) -> None:
        self.opti.subject_to(constraint)

    def require_each(
        self, function: Any, arguments: Expression, low: float = 0.0, high: float = 0.0
    ) -> Expression:
        """That an SX function is within these bounds for each column. Returns the constraint.

        Its derivatives are many times cheaper than by `require`. The arguments must be affine in
        the variables.
        """
        values = casadi.vec(function.map(arguments.shape[1])(arguments))
        constraint = values == low if low == high else self.opti.bounded(low, values, high)
        self._repeated.append(Repeated(function, arguments, constraint))
        return constraint

    def solve(self, may_stop_short: bool = False) -> None:
        """Raises SolverError unless it converges, or may stop at its limit of iterations.

        Raises OutOfWork or OutOfTime if the whole design must end.
        """
        with self._watcher().watching():
            self._solve(may_stop_short)

    def _solve(self, may_stop_short: bool) -> None:
        try:
            with interruptible():
                self._answer = self.opti.solve_limited() if may_stop_short else self.opti.solve()
        except RuntimeError:
            if not self.opti.advanced.solved():  # not IPOPT's failure, but ours
                raise
            self.iterations = self.opti.stats().get("iter_count", 0)
            raise SolverError(f"IPOPT ended with {self.opti.return_status()}") from None
        self.iterations = self.opti.stats()["iter_count"]
        self.opti.set_initial(self.opti.x, self._answer.value(self.opti.x))

    def _watcher(self) -> Watch:
        """It needs the whole program, so the solver is made only now. No more can be required."""
        if not self._watch:
            opti, others = self.opti, self.opti.g
            for each in self._repeated:
                opti.subject_to(each.constraint)
            self._watch = Watch(opti.nx, opti.ng)
            self._derivatives = Derivatives(opti, others, self._repeated, self._watch.stop)
            options: dict[str, Any] = {"print_time": False, "show_eval_warnings": False}
            options |= self._derivatives.options | {"iteration_callback": self._watch}
            opti.solver("ipopt", options, self._options)
        return self._watch

    def violation(self) -> float:
        """The greatest, of any constraint by the last answer."""
        opti = self.opti
        return float(self.value(casadi.fmax(opti.lbg - opti.g, opti.g - opti.ubg)).max())

    def value(self, expression: Expression) -> Any:
        return self._answer.value(expression)
