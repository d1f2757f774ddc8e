"""Hermite-Simpson collocation on CasADi and IPOPT, with mesh refinement."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import casadi
import numpy as np
from scipy.interpolate import CubicHermiteSpline

from gnc.records import Array
from ground.design.missions.motion import Path
from ground.design.three_body.dynamics import Expression
from ground.errors import SolverError
from ground.interrupts import interruptible

_MOST_INTERVALS = 1600
_MOST_REFINEMENTS = 5


class Dynamics(Protocol):
    """Six states and two controls, along any independent variable, which a `Path` calls time."""

    @property
    def lightness(self) -> float: ...

    @property
    def control_radius(self) -> float: ...

    @property
    def rate(self) -> Any:
        """A CasADi function of the state, the control, the lightness and a softening length.

        Any values that a `Phase` is given for its nodes follow the control, in the same vector.
        """

    def rates(self, path: Path) -> Array: ...

    def interval_errors(self, path: Path) -> Array:
        """How far re-propagation from each node is from the next."""

    def drift_km(self, path: Path) -> float: ...


class Program:
    """A nonlinear program. It can be solved again, from its last answer, with new parameters."""

    def __init__(
        self,
        max_iterations: int = 300,
        is_near: bool = False,
        is_long: bool = False,
        tuning: dict[str, Any] | None = None,
    ) -> None:
        """`is_near` says that the guess is close to the answer, and should not be pushed away.

        `is_long` is for hundreds of iterations: setting up takes seconds, but each is much faster.
        `tuning` has IPOPT's options, which override those here.
        """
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
        } | (tuning or {})
        self.opti.solver(
            "ipopt", {"expand": is_long, "print_time": False, "show_eval_warnings": False}, options
        )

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

    def solve(self, may_stop_short: bool = False) -> None:
        """Raises SolverError unless it converges, or may stop at its limit of iterations."""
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

    def value(self, expression: Expression) -> Any:
        return self._answer.value(expression)


@dataclass(frozen=True)
class Units:
    """Sizes, in canonical units, that make a problem's states about one."""

    length: float
    time: float = 1.0

    @property
    def states(self) -> Array:
        return np.repeat([self.length, self.length / self.time], 3)


class Phase:
    """One arc of a program, on the guess's mesh. `states` and `middles` have a column each."""

    def __init__(
        self,
        program: Program,
        motion: Dynamics,
        guess: Path,
        units: Units,
        start: Expression,
        duration: Expression,
        lightness: Expression = None,
        softening: Expression = 0.0,
        given: Expression = None,
    ) -> None:
        """`given` has a column for each node, and is linear between them, as the control is."""
        self._program, self._start, self._duration = program, start, duration
        self.fractions = (guess.times - guess.times[0]) / (guess.times[-1] - guess.times[0])
        self._shares = casadi.DM(np.diff(self.fractions)).T
        self.states = casadi.mtimes(
            casadi.diag(casadi.DM(units.states)), program.variable((guess.states / units.states).T)
        )
        self.controls = u = program.variable(guess.controls.T)
        w: Expression = u if given is None else casadi.vertcat(u, given)
        ends = self.states[:, :-1], self.states[:, 1:], w[:, :-1], w[:, 1:], duration * self._shares
        constants = motion.lightness if lightness is None else lightness, softening
        defect, middle = (
            f.map(len(self.fractions) - 1)(*ends, *constants) for f in _interval(motion, units)
        )
        self.middles = middle
        self._defects = casadi.vec(defect) == 0
        program.opti.subject_to(self._defects)
        program.require(casadi.sum1(u * u) <= motion.control_radius**2)

    def mean(self, of: Callable[[Expression], Expression]) -> Expression:
        """Of a function of one state, over the arc, by Simpson's rule."""
        return casadi.sum2(self._parts_of_mean(of))

    def running_mean(self, of: Callable[[Expression], Expression]) -> Expression:
        """The same, summed in new variables. A constraint on it keeps the Jacobian sparse."""
        opti, parts = self._program.opti, self._parts_of_mean(of).T
        sums = self._program.variable(np.cumsum(opti.value(parts, opti.initial())))
        opti.subject_to(casadi.diff(casadi.vertcat(0, sums)) == parts)
        return sums[-1]

    def _parts_of_mean(self, of: Callable[[Expression], Expression]) -> Expression:
        state = casadi.SX.sym("x", 6)
        function = casadi.Function("of", [state], [of(state)])
        at_nodes = function.map(self.states.shape[1])(self.states)
        at_middles = function.map(self.middles.shape[1])(self.middles)
        return self._shares * (at_nodes[:-1] + 4 * at_middles + at_nodes[1:]) / 6

    def roughness(self) -> Expression:
        """A little of this in a cost keeps the control smooth where it hardly matters."""
        return casadi.sumsqr(self.controls[:, 1:] - self.controls[:, :-1])

    def path(self) -> Path:
        value = self._program.value
        times = value(casadi.MX(self._start)) + value(casadi.MX(self._duration)) * self.fractions
        return Path(times, value(self.states).T, value(self.controls).T)

    def primers(self) -> Array:
        """For each interval, the velocity's costate: the best direction in which to accelerate."""
        return self.costates()[:, 3:]

    def costates(self) -> Array:
        """A row for each interval. The best control gives the rate that is furthest along it."""
        return self._program.value(self._program.opti.dual(self._defects)).reshape(-1, 6)


def refine(
    motions: Sequence[Dynamics],
    paths: list[Path],
    solve: Callable[[list[Path]], list[Path]],
    tolerance_km: float,
) -> tuple[list[Path], float]:
    """Solve on finer meshes until re-propagation is within the tolerance. Also gives its miss."""
    for _ in range(_MOST_REFINEMENTS):
        drifts = [motion.drift_km(path) for motion, path in zip(motions, paths, strict=True)]
        if max(drifts) < tolerance_km:
            return paths, max(drifts)
        paths = solve(
            [_finer(*arc, tolerance_km) for arc in zip(motions, paths, drifts, strict=True)]
        )
    raise SolverError(
        f"the solution does not re-propagate within {tolerance_km:g} km: {max(drifts):.3g} km"
    )


def _finer(motion: Dynamics, path: Path, drift: float, tolerance: float) -> Path:
    """A mesh that spreads the error evenly. An interval's error goes as its length to the fifth."""
    if drift < tolerance:
        return path
    errors = motion.interval_errors(path)
    density = (errors + 1e-3 * errors.mean()) ** 0.2
    evened = drift * len(errors) * density.mean() ** 5 / errors.sum()
    growth = min(max((5 * evened / tolerance) ** 0.25, 1.3), 4)
    reached = np.append(0, np.cumsum(density))
    count = min(math.ceil(growth * len(errors)), _MOST_INTERVALS)
    times = np.interp(np.linspace(0, reached[-1], count + 1), reached, path.times)
    return remeshed(motion, path, times)


def remeshed(motion: Dynamics, path: Path, times: Array) -> Path:
    states = CubicHermiteSpline(path.times, path.states, motion.rates(path))(times)
    return Path(times, states, path.resampled(times).controls)


def _interval(motion: Dynamics, units: Units) -> tuple[Any, Any]:
    """Functions for one interval's defect, and for its middle state."""
    width = motion.rate.size1_in(1)
    inputs = [casadi.SX.sym("in", size) for size in (6, 6, width, width, 1, 1, 1)]
    x0, x1, u0, u1, step, *constants = inputs
    first, last = motion.rate(x0, u0, *constants), motion.rate(x1, u1, *constants)
    middle = (x0 + x1) / 2 + step / 8 * (first - last)
    midway = motion.rate(middle, (u0 + u1) / 2, *constants)
    defect = (x1 - x0 - step / 6 * (first + 4 * midway + last)) / units.states
    return casadi.Function("defect", inputs, [defect]), casadi.Function("middle", inputs, [middle])
