"""One arc among the real bodies in a nonlinear program, and the meshes on which it is posed."""

import math
from functools import cache
from typing import Any

import casadi
import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicHermiteSpline

from gnc.records import Array
from ground.design.collocation.path import Path
from ground.design.collocation.program import Program
from ground.design.n_body.motion import given_at
from ground.design.n_body.problem import Problem
from ground.design.three_body.dynamics import Expression

COURSE_ANGLE = 0.075  # by which the forces turn from node to node: two days at the Earth's L1

_FREE_SLEW = 60.0  # rad in the unit of time. A smooth course keeps under this by itself


class Arc:
    """Hermite-Simpson collocation on the guess's mesh. Each expression has a column for a node."""

    def __init__(
        self, program: Program, problem: Problem, guess: Path, max_cone: float, is_timed: bool
    ) -> None:
        """Unless it `is_timed`, the nodes' times are variables too."""
        self._program, self._guess = program, guess
        self.states = problem.reach * program.variable(guess.states.T / problem.reach)
        self.controls = u = program.variable(guess.controls.T)
        self.times = casadi.DM(guess.times).T if is_timed else program.variable(guess.times).T
        self.given = given_along(problem, guess).T
        middles = guess.resampled((guess.times[1:] + guess.times[:-1]) / 2)
        nodes = casadi.vertcat(self.states, self.times, u, self.given)
        intervals = casadi.vertcat(nodes[:, :-1], nodes[:, 1:], given_along(problem, middles).T)
        program.require_each(problem.motion.defect, intervals)
        program.require(casadi.sum1(u * u) <= math.tan(max_cone / 2) ** 2)
        if problem.max_slew < _FREE_SLEW:
            turns = casadi.diff(casadi.vertcat(u, problem.max_slew / 2 * self.times), 1, 1)
            scales = np.tile(2 / problem.max_slew / np.diff(guess.times), (3, 1))
            program.require_each(_excess(), turns * scales, -math.inf)

    def start_at(self, state: Array, reach: float) -> None:
        self._program.require((self.states[:, 0] - state) / reach == 0)

    def slewing(self, controls: Expression) -> Expression:
        """The integral of the square of their rate."""
        return casadi.sum1(casadi.diff(controls, 1, 1) ** 2) @ (1 / np.diff(self._guess.times))

    def path(self) -> Path:
        value = self._program.value
        return Path(value(casadi.MX(self.times)), value(self.states).T, value(self.controls).T)


def given_along(problem: Problem, path: Path) -> Array:
    return given_at(problem.sky, path.times, path.states[:, :3], problem.film.at(path.times))


def frequencies_along(problem: Problem, path: Path) -> Array:
    return problem.motion.frequencies(path.states[:, :3], given_along(problem, path))


def spline_of(problem: Problem, path: Path) -> CubicHermiteSpline:
    rates = problem.motion.rates(path.states, path.controls, given_along(problem, path))[0]
    return CubicHermiteSpline(path.times, path.states, rates)


def even_times(problem: Problem, path: Path, angle: float, least: int = 4) -> Array:
    """Over the same span, with the forces turning by about this angle from each to the next."""
    swept = cumulative_trapezoid(frequencies_along(problem, path), path.times, initial=0)
    count = max(math.ceil(swept[-1] / angle), least)
    return np.interp(np.linspace(0, swept[-1], count + 1), swept, path.times)


def remeshed(problem: Problem, path: Path, times: Array) -> Path:
    return Path(times, spline_of(problem, path)(times), path.resampled(times).controls)


@cache
def _excess() -> Any:
    """Of the square of a change of control, over that of the most allowed."""
    x = casadi.SX.sym("x", 3)
    return casadi.Function("excess", [x], [x[0] ** 2 + x[1] ** 2 - x[2] ** 2])
