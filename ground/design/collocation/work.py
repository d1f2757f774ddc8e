"""The bound on IPOPT's work in a design, and the watch that is kept on each of its iterations.

Work is counted, not timed, so a design ends in the same way on any machine. Its unit is one
variable in one iteration, which takes about 10 µs.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np

from ground.errors import SolverError
from ground.progress import check_time

_FAILED_SHARE = 0.25  # of a limit, that may go on solutions that fail
_SETTING_UP = 3  # iterations that a solution costs before it begins
# Multipliers are under 1e5 where IPOPT converges. Past the first size here, MUMPS's factors fill in
# and an iteration costs once more for each so many variables. IPOPT is given some of that work in
# which to recover. After it, a solution is given up as soon as it passes the second size.
_WILD_MULTIPLIER, _OMINOUS_MULTIPLIER = 1e10, 1e8
_FILLING_VARIABLES, _MOST_WILD_WORK = 200, 6e5
GAVE_UP = "IPOPT did not converge within the design's bound on work"


class OutOfWork(Exception):
    """It is no SolverError, lest another start be tried. `work_limit` makes it one."""


class Diverged(SolverError):
    """More iterations would not help."""


@dataclass
class Work:
    most: float
    done: float = 0.0
    failed: float = 0.0  # the part of that in solutions that failed,
    wild: float = 0.0  # and in iterations that had diverged

    @property
    def is_spent(self) -> bool:
        return self.done > self.most or self.failed > _FAILED_SHARE * self.most


_work: ContextVar[Work | None] = ContextVar("work", default=None)


@contextmanager
def work_limit(most: float, reason: str) -> Iterator[Work]:
    """Raises SolverError with this reason if the block needs more, or spends a quarter in vain."""
    token = _work.set(work := Work(most))
    try:
        yield work
    except OutOfWork:
        raise SolverError(reason) from None
    finally:
        _work.reset(token)


class Watch(casadi.Callback):
    """IPOPT calls it after each iteration, and stops if the time or the work has run out."""

    def __init__(self, variables: int, constraints: int) -> None:
        super().__init__()
        self._constraints, self._filling = constraints, 1 + variables / _FILLING_VARIABLES
        self._cost = variables
        self._spent = 0.0  # on this solution
        self._stop: BaseException | None = None
        self.construct("watch", {})

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Round one solution. It raises whatever stopped IPOPT, in place of IPOPT's own failure."""
        self._stop, self._spent = None, 0.0
        self._charge(_SETTING_UP)
        try:
            yield
        except SolverError:
            if work := _work.get():
                work.failed += self._spent
            raise
        finally:
            if self._stop:
                raise self._stop from None

    def stop(self, error: BaseException) -> None:
        """At the end of this iteration."""
        self._stop = self._stop or error

    def _charge(self, iterations: int, multiplier: float = 0.0) -> None:
        check_time()
        if not (work := _work.get()):
            return
        is_wild = multiplier > _WILD_MULTIPLIER
        cost = self._cost * iterations * (self._filling if is_wild else 1)
        work.done, work.wild = work.done + cost, work.wild + cost * is_wild
        self._spent += cost
        if work.is_spent:
            raise OutOfWork
        if multiplier > _OMINOUS_MULTIPLIER and work.wild > _MOST_WILD_WORK:
            raise Diverged("IPOPT diverged")

    def eval_buffer(self, given: Any, results: Any) -> int:
        try:
            multipliers = np.frombuffer(given[casadi.nlpsol_out().index("lam_g")] or b"")
            self._charge(1, np.abs(multipliers).max(initial=0))
        except BaseException as error:  # CasADi would print it, and call it a failure
            self.stop(error)
        np.frombuffer(results[0])[0] = self._stop is not None
        return 0

    def has_eval_buffer(self) -> bool:
        return True

    def get_n_in(self) -> int:
        return casadi.nlpsol_n_out()

    def get_sparsity_in(self, place: int) -> Any:
        is_wanted = casadi.nlpsol_out(place) == "lam_g"
        return casadi.Sparsity.dense(self._constraints) if is_wanted else casadi.Sparsity(0, 0)
