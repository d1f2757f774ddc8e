"""The least-time path from a state to a station, among the real bodies.

It is a local optimum: the best that IPOPT makes of the guesses of `search`. The nodes' times are
variables, spaced by the forces' frequency, so the mesh follows a path that passes the planet.
"""

import math
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import casadi
import numpy as np
from scipy.interpolate import make_interp_spline

from gnc.records import Array
from ground.astro.bodies import BODIES
from ground.design.collocation.path import Path
from ground.design.collocation.program import Program
from ground.design.n_body.arc import COURSE_ANGLE, Arc, even_times, frequencies_along, remeshed
from ground.design.n_body.motion import GIVEN, Motion
from ground.design.n_body.problem import Problem
from ground.design.n_body.search import Guess, guesses
from ground.design.three_body.dynamics import Expression
from ground.errors import SolverError
from ground.progress import report

# Nearer edge-on, the sail would leave feedback nothing to steer by. The second is as flown.
_MAX_CONE, _TIMED_CONE = math.radians(78), math.radians(81)
# Of the search: each span of time after any climb, and its first primers along the sunlight.
# One that begins sunward coasts at first, as a sail must to fall away from L1.
_STARTS = (2.5, 0.0), (3.5, -2.0), (5.0, 0.0), (6.0, -2.0), (8.0, 0.0), (12.0, 0.0)
_MOST_REVOLUTIONS = 12
_SPIRAL_SHARE = 0.25  # of the sail's greatest acceleration, that raises an orbit on average
_BRIEF_SEARCH, _FULL_SEARCH = 8, 24  # generations
_ROUGH, _COARSE, _FINE = 0.3, 0.22, 0.14  # angles between nodes
_LEAST_INTERVALS = 16
_MOST_PASSES, _MOST_ITERATIONS = 12, 60
# Weights on the mean square of a pass's change.
_FIRST_HOLD, _TIMED_HOLD, _TIGHTEST_HOLD = 10.0, 30.0, 1e5
_SETTLED = 0.01  # a gain in time, after which no more is looked for
_MISS_COST = 60.0  # in time, of a Hill radius
_MET = 1e-4  # Hill radii
_SLEW_COST = 2e-4
_FLOOR = 1.3  # radii of the planet, which is above any drag
_MOON_FLOOR = 3.0


class Join(NamedTuple):
    path: Path
    phase: float  # of the station that it meets
    miss: float = math.inf  # in Hill radii

    @property
    def is_met(self) -> bool:
        return self.miss < _MET

    @property
    def arrival(self) -> float:
        return float(self.path.times[-1])


def least_time_join(problem: Problem, time: float, state: Array) -> Join:
    """Raises SolverError, with the cause, if none is found."""
    found: list[Join] = []
    for guess in _first_guesses(problem, time, state, _FULL_SEARCH):
        report("Finding the least-time join")
        if not any(each.is_met and each.arrival < guess.path.times[-1] for each in found):
            found.append(_descended(problem, Join(guess.path, guess.phase), _COARSE, _FIRST_HOLD))
    for join in sorted((each for each in found if each.is_met), key=lambda each: each.arrival):
        with suppress(SolverError):
            return refined_join(problem, join)
    system = problem.sky.system
    days = system.days * (_STARTS[-1][0] + _climb(problem, state)[0])
    nearest = min((each.miss for each in found), default=0.0) * problem.reach * system.distance
    best = f", and the best misses by about {nearest / 1e3:,.0f} km" * (1e6 < nearest < math.inf)
    raise SolverError(
        f"no path to the reference was found in {days:,.0f} days{best}. A larger sail, another"
        " epoch, or a start that is slower or leads sunward may give one"
    )


def rough_arrival(problem: Problem, state: Array) -> float:
    """From time zero, by a brief search and a coarse mesh. It is infinite if no join is found."""
    with suppress(SolverError):
        for guess in _first_guesses(problem, 0.0, state, _BRIEF_SEARCH)[:2]:
            if (join := _descended(problem, Join(guess.path, guess.phase), _ROUGH, 1.0)).is_met:
                return join.arrival
    return math.inf


def _first_guesses(problem: Problem, time: float, state: Array, generations: int) -> list[Guess]:
    """The best comes first. Raises SolverError if the start is out of the question."""
    planet, (climb, revolutions) = problem.sky.system.planet, _climb(problem, state)
    if revolutions > _MOST_REVOLUTIONS:
        raise SolverError(
            f"the sail is too deep in the gravity of {planet.name}: it would take about"
            f" {revolutions:,.0f} revolutions to climb out, and a join may take"
            f' {_MOST_REVOLUTIONS}. Put a phase with until = "escape" before this one'
        )
    starts = [(climb + span, lean) for span, lean in _STARTS]
    cone, floor = min(_MAX_CONE, problem.max_cone), _launch_floor(problem, state)
    if not (found := guesses(problem, time, state, cone, starts, floor, generations)):
        raise SolverError(f"the sail falls into {planet.name}, however it steers")
    return found


def refined_join(problem: Problem, join: Join) -> Join:
    """From one that is near. Raises SolverError unless it meets the station."""
    join = _descended(problem, join._replace(miss=math.inf), _FINE, _FIRST_HOLD / 10)
    if not join.is_met:
        raise SolverError("the join does not meet the reference")
    return join


def timed_join(problem: Problem, join: Join) -> Join:
    """The nearest that this sail flies in the same time, on a course's mesh. Raises SolverError.

    It may end a little off the station, where meeting that would take hard steering.
    """
    hold, angles = _TIMED_HOLD, [COURSE_ANGLE, _FINE]
    for _ in range(_MOST_PASSES):
        try:
            last, join = join, _solved(problem, join, angles[-1], hold, is_timed=True)
        except SolverError:
            if (hold := hold * 8) > _TIGHTEST_HOLD:
                break
            continue
        is_closing = not join.is_met and (last.is_met or join.miss < 0.7 * last.miss)
        if not (is_closing or angles.pop() == _FINE):
            return join
        hold = max(hold / 3, _TIMED_HOLD)
    raise SolverError("the join does not converge for the sail's whole force")


def _descended(problem: Problem, join: Join, angle: float, hold: float) -> Join:
    """By the proximal point method: each pass is held near the last, more loosely if it converges.

    Each has a new mesh, and reads the bodies at its new times.
    """
    met = None
    for _ in range(_MOST_PASSES):
        try:
            last, join = join, _solved(problem, join, angle, hold)
        except SolverError:
            if (hold := hold * 8) > _TIGHTEST_HOLD or (join.is_met and hold < 1):
                break
            continue
        met = join if join.is_met else met
        gain = last.arrival - join.arrival + _MISS_COST * (last.miss - join.miss)
        if abs(gain) < _SETTLED + _MISS_COST * join.miss / 50 and hold < 1:
            break
        hold /= 4
    return met or join


def _climb(problem: Problem, state: Array) -> tuple[float, float]:
    """The time and the revolutions that a spiral from this orbit to the Hill sphere takes."""
    mu, rate = problem.motion.mu, _SPIRAL_SHARE * problem.film.lightness
    square = 2 * mu / np.linalg.norm(state[:3]) - state[3:] @ state[3:]  # of the circular speed
    last = mu / problem.reach
    if square <= last:
        return 0.0, 0.0
    time = (math.sqrt(square) - math.sqrt(last)) / rate
    return time, (square**2 - last**2) / (4 * mu * rate * math.tau)


def _launch_floor(problem: Problem, state: Array) -> float:
    """A launch may begin below the usual one."""
    system = problem.sky.system
    radius = system.planet.radius / system.distance
    return max(min(_FLOOR * radius, 0.98 * float(np.linalg.norm(state[:3]))), radius)


def _solved(
    problem: Problem, near: Join, angle: float, hold: float, is_timed: bool = False
) -> Join:
    """The station need not be met, but a miss costs more than any time that it could save."""
    posed = _Transcription(problem, near, angle, is_timed)
    program, gap = posed.program, posed.gap
    first_gap = program.opti.value(gap, program.opti.initial())
    over, under = (program.variable(np.maximum(side * first_gap, 0) + 1e-6) for side in (1, -1))
    program.require(gap == over - under)
    program.require(casadi.vertcat(over, under) >= 0)
    miss = casadi.sum1(over + under)
    return posed.solved(posed.arrival + _MISS_COST * miss + posed.smoothing + hold * posed.change)


class _Transcription:
    """On a new mesh along a join that is near. The sail ends in the station's attitude."""

    def __init__(self, problem: Problem, near: Join, angle: float, is_timed: bool) -> None:
        times = even_times(problem, near.path, angle, _LEAST_INTERVALS)
        guess = remeshed(problem, near.path, times)
        cone = min(_TIMED_CONE if is_timed else _MAX_CONE, problem.max_cone)
        tuning = {"tol": 1e-5, "constr_viol_tol": 1e-8}
        self.program = program = Program(
            _MOST_ITERATIONS * (1 + 2 * is_timed), near.is_met and not is_timed, tuning
        )
        self._arc = arc = Arc(program, problem, guess, cone, is_timed=False)
        arc.start_at(guess.states[0], problem.reach)
        program.require(arc.times[0] == times[0])
        last = problem.with_phase(near.phase).station(times[-1:]).controls[0]
        program.require(arc.controls[:, -1] == problem.within_cone(last, cone))
        frequencies = frequencies_along(problem, guess)
        self._space(problem, guess, frequencies)

        self.arrival, is_free = arc.times[-1], problem.has_free_phase
        if is_timed:
            program.require(self.arrival == near.arrival)
        self._phase = program.variable(near.phase) if is_free else casadi.MX(near.phase)
        target = _station_state(problem, program, near, self.arrival, self._phase)
        self.gap = (arc.states[:, -1] - target) / problem.reach
        lengths = np.minimum(np.linalg.norm(guess.states[:, :3], axis=1), problem.reach)
        sizes = np.repeat([lengths, frequencies * lengths], 3, axis=0)
        moved = casadi.sumsqr((arc.states - guess.states.T) / sizes)
        self.change = (moved + casadi.sumsqr(arc.controls - guess.controls.T)) / len(times)
        self.smoothing = _SLEW_COST * arc.slewing(arc.controls)

    def solved(self, cost: Expression) -> Join:
        program = self.program
        program.opti.minimize(cost)
        program.solve()
        phase, miss = (float(program.value(x)) for x in (self._phase, casadi.norm_2(self.gap)))
        return Join(self._arc.path(), phase, miss)

    def _space(self, problem: Problem, guess: Path, frequencies: Array) -> None:
        """Each interval keeps its share of the angle swept, and each node clears the bodies."""
        program, arc, motion = self.program, self._arc, problem.motion
        stretch = program.variable(1.0)
        program.require(program.opti.bounded(0.05, stretch, 2))
        angles = np.diff(guess.times) * (frequencies[1:] + frequencies[:-1]) / 2
        nodes = casadi.vertcat(arc.states[:3, :], arc.times, arc.given)
        intervals = casadi.vertcat(nodes[:, :-1], nodes[:, 1:], stretch * casadi.DM(angles).T)
        program.require_each(_spacing(motion), intervals)
        highest = np.maximum.accumulate(np.linalg.norm(guess.states[None, 1:, :3], axis=2), axis=1)
        floor = _FLOOR * motion.system.planet.radius / motion.system.distance
        floors = np.where(highest > 2 * floor, floor, _launch_floor(problem, guess.states[0]))
        program.require_each(_heights(motion), casadi.vertcat(nodes[:, 1:], floors), 0.0, math.inf)


def _station_state(
    problem: Problem, program: Program, near: Join, time: Expression, phase: Expression
) -> Expression:
    """As `Problem.station`, for a time and a phase that are kept where its splines reach."""
    first, last = near.path.times[0], 2.5 * near.arrival - 1.5 * near.path.times[0] + 0.5
    times = np.arange(first - 0.2, last + 0.2, 0.05)
    matrices, origins = problem.sky.from_pulsating(times)
    seasons = problem.sky.seasons(times)
    placing = _spline(times, np.column_stack([seasons, origins, matrices.reshape(-1, 36)]))(time)
    program.require(time <= last)
    lap = problem.circular.times[-1] * problem.has_free_phase
    if lap:
        program.require(program.opti.bounded(near.phase - lap, phase, near.phase + lap))
    clocks = near.phase + np.arange(seasons[0] - lap - 0.2, seasons[-1] + lap + 0.2, 0.05)
    circular = _spline(clocks, problem.circular_states(clocks))(placing[0] + phase)
    return casadi.reshape(placing[7:], 6, 6).T @ circular + placing[1:7]


def _spline(knots: Array, rows: Array) -> Any:
    spline = make_interp_spline(knots, rows)
    return casadi.Function.bspline(
        "spline", [spline.t.tolist()], spline.c.ravel().tolist(), [3], rows.shape[1], {}
    )


@cache
def _spacing(motion: Motion) -> Any:
    """From the position, time and given at each end of an interval, and the angle swept."""
    ends = [[casadi.SX.sym("in", size) for size in (3, 1, GIVEN)] for _ in range(2)]
    angle, frequency = casadi.SX.sym("angle"), sum(motion.frequency(*end) for end in ends) / 2
    inputs = casadi.vertcat(*ends[0], *ends[1], angle)
    return casadi.Function("spacing", [inputs], [ends[1][1] - ends[0][1] - angle / frequency])


@cache
def _heights(motion: Motion) -> Any:
    """Above the planet's floor and the Moon's, in Hill radii."""
    inputs = position, time, given, floor = [casadi.SX.sym("in", n) for n in (3, 1, GIVEN, 1)]
    heights = [casadi.norm_2(position) - floor]
    if motion.has_moon:
        lowest = _MOON_FLOOR * BODIES["moon"].radius / motion.system.distance
        heights.append(casadi.norm_2(position - motion.moon(time, given)) - lowest)
    outputs = casadi.vertcat(*heights) / motion.system.reach
    return casadi.Function("heights", [casadi.vertcat(*inputs)], [outputs])
