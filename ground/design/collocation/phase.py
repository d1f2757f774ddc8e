"""Hermite-Simpson collocation of one arc: its variables, its defects and its costates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Protocol

import casadi
import numpy as np

from gnc.records import Array
from ground.design.collocation.path import Path
from ground.design.collocation.program import Program
from ground.design.three_body.dynamics import Expression


class Motion(Protocol):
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


class Dynamics(Motion, Protocol):
    """A motion whose mesh can be refined."""

    def interval_errors(self, path: Path) -> Array:
        """How far re-propagation from each node is from the next."""

    def drift_km(self, path: Path) -> float: ...


@dataclass(frozen=True)
class Units:
    """Sizes, in canonical units, that make a problem's states about one."""

    length: float
    time: float = 1.0

    @property
    def states(self) -> Array:
        return np.repeat([self.length, self.length / self.time], 3)


class Phase:
    """One arc of a program, on the guess's mesh. `states` has a column for each node."""

    def __init__(
        self,
        program: Program,
        motion: Motion,
        guess: Path,
        units: Units,
        start: Expression,
        duration: Expression,
        lightness: Expression = None,
        softening: Expression = 0.0,
        given: Expression = None,
        elapsed: Expression = None,
    ) -> None:
        """`given` has a column for each node, and is linear between them, as the control is.

        The mesh stretches evenly with the duration, unless `elapsed` places each node.
        """
        self._program, self._start = program, start
        self.fractions = (guess.times - guess.times[0]) / (guess.times[-1] - guess.times[0])
        self._shares = casadi.DM(np.diff(self.fractions)).T
        self.states = casadi.mtimes(
            casadi.diag(casadi.DM(units.states)), program.variable((guess.states / units.states).T)
        )
        self.controls = u = program.variable(guess.controls.T)
        w: Expression = u if given is None else casadi.vertcat(u, given)
        self._elapsed = duration * casadi.DM(self.fractions).T if elapsed is None else elapsed
        steps = duration * self._shares if elapsed is None else casadi.diff(elapsed, 1, 1)
        self._steps = steps
        nodes = casadi.vertcat(self.states, w)
        constants = casadi.vertcat(motion.lightness if lightness is None else lightness, softening)
        constants = casadi.repmat(constants, 1, steps.numel())
        intervals = casadi.vertcat(nodes[:, :-1], nodes[:, 1:], steps, constants)
        self._defects = program.require_each(_defect(motion.rate, units), intervals)
        program.require(casadi.sum1(u * u) <= motion.control_radius**2)

    @property
    def middles(self) -> Expression:
        """The position half way through each interval, if the states are position and velocity."""
        first, last = self.states[:, :-1], self.states[:, 1:]
        bulge = casadi.repmat(self._steps / 8, 3, 1) * (first[3:, :] - last[3:, :])
        return (first[:3, :] + last[:3, :]) / 2 + bulge

    def mean(self, of: Callable[[Expression], Expression]) -> Expression:
        """Of a function of the position, over the arc, by Simpson's rule."""
        return casadi.sum2(self._parts_of_mean(of))

    def running_mean(self, of: Callable[[Expression], Expression]) -> Expression:
        """The same, summed in new variables. A constraint on it keeps the Jacobian sparse."""
        opti, parts = self._program.opti, self._parts_of_mean(of).T
        sums = self._program.variable(np.cumsum(opti.value(parts, opti.initial())))
        opti.subject_to(casadi.diff(casadi.vertcat(0, sums)) == parts)
        return sums[-1]

    def _parts_of_mean(self, of: Callable[[Expression], Expression]) -> Expression:
        position = casadi.SX.sym("r", 3)
        function = casadi.Function("of", [position], [of(position)])
        at_nodes, at_middles = function(self.states[:3, :]), function(self.middles)
        return self._shares * (at_nodes[:-1] + 4 * at_middles + at_nodes[1:]) / 6

    def roughness(self) -> Expression:
        """A little of this in a cost keeps the control smooth where it hardly matters."""
        return casadi.sumsqr(self.controls[:, 1:] - self.controls[:, :-1])

    def path(self) -> Path:
        value = self._program.value
        times = value(casadi.MX(self._start)) + value(casadi.MX(self._elapsed))
        return Path(times, value(self.states).T, value(self.controls).T)

    def primers(self) -> Array:
        """For each interval, the velocity's costate: the best direction in which to accelerate."""
        return self.costates()[:, 3:]

    def costates(self) -> Array:
        """A row for each interval. The best control gives the rate that is furthest along it."""
        return self._program.value(self._program.opti.dual(self._defects)).reshape(-1, 6)


@lru_cache(maxsize=8)
def _defect(rate: Any, units: Units) -> Any:
    """Of one interval, from the state and control at each end, its length and the constants."""
    width = rate.size1_in(1)
    inputs = [casadi.SX.sym("in", size) for size in (6, width, 6, width, 1, 1, 1)]
    x0, u0, x1, u1, step, *constants = inputs
    first, last = rate(x0, u0, *constants), rate(x1, u1, *constants)
    middle = (x0 + x1) / 2 + step / 8 * (first - last)
    midway = rate(middle, (u0 + u1) / 2, *constants)
    defect = (x1 - x0 - step / 6 * (first + 4 * midway + last)) / units.states
    return casadi.Function("defect", [casadi.vertcat(*inputs)], [defect])
