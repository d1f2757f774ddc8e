"""First guesses at a join, by the cross-entropy method over flights of a simple steering law.

The law pushes as hard as it can along a primer vector: a weight times the direction of flight, plus
a vector in the Sun-line axes. Those four numbers are linear in time between a few knots. A flight
is scored where it best passes the station: by the time, plus what its miss might take to mend.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import casadi
import numpy as np

from gnc.records import Array
from ground.astro.bodies import BODIES
from ground.design.collocation.batched import Tape
from ground.design.collocation.path import Path
from ground.design.cruise.cartesian import runge_kutta
from ground.design.n_body.motion import GIVEN, Motion, given_at
from ground.design.n_body.problem import Problem
from ground.design.n_body.sky import applied
from ground.progress import check_time, report

_KNOTS, _FLIGHTS, _ELITE = 7, 96, 12
_ANGLE = 0.3  # by which the forces turn in a step
_MOST_STEPS = 500
_EARLIEST = 0.5  # of a span that is not the shortest: an early pass would hide a later, better one
_STEP_COST = 0.01  # in time, since IPOPT makes less of a guess that winds round the planet
_SPACING = 0.01  # of the table of bodies
_TARGETS = 96  # round a halo
_VELOCITY_WEIGHT = 0.5  # about the time in which an error of velocity becomes one of position
_LOW = 0.03  # Hill radii, below which a return to the planet is penalised
_MOON_CLEARANCE = 15.0  # its radii. Nearer, a path is too sensitive to follow


class Guess(NamedTuple):
    path: Path
    phase: float  # of the station, as `Problem` has it
    score: float  # about the time of arrival


def guesses(
    problem: Problem,
    time: float,
    state: Array,
    max_cone: float,
    starts: list[tuple[float, float]],
    floor: float,
    generations: int,
) -> list[Guess]:
    """One from each start, unless all of its flights hit something.

    A start is the span of time that the knots cover, and the primer's mean along the sunlight.
    """
    spans, leans = zip(*starts, strict=True)
    fleet = _Fleet(problem, time, state, max_cone, spans, floor)
    random, shape = np.random.default_rng(0), (len(spans), _FLIGHTS, _KNOTS, 4)
    mean, deviation = np.zeros(shape)[:, :1], np.ones(shape)[:, :1]
    mean[..., 1] = np.reshape(leans, (-1, 1, 1))
    elite, lengths = mean.repeat(_ELITE, axis=1), np.repeat(spans, _FLIGHTS)
    for generation in range(generations):
        report("Searching for the join", generation, generations)
        check_time()
        laws = mean + deviation * random.normal(size=shape)
        laws[:, : _ELITE // 4] = elite[:, : _ELITE // 4]
        scores = fleet.fly(laws.reshape(-1, _KNOTS, 4), lengths)[0].reshape(shape[:2])
        elite = np.take_along_axis(laws, np.argsort(scores)[:, :_ELITE, None, None], axis=1)
        spread = np.sqrt(np.mean((elite - mean) ** 2, axis=1, keepdims=True))
        mean, deviation = elite.mean(axis=1, keepdims=True), (deviation + spread) / 2
    found = [fleet.guess(law, span) for law, span in zip(elite[:, 0], spans, strict=True)]
    return sorted((each for each in found if each), key=lambda each: each.score)


def miss_of(problem: Problem, time: float, state: Array) -> tuple[float, float]:
    """How far this state is from the station, in Hill radii; and the phase that is nearest."""
    misses, phases = _Targets(problem, np.array([time]), 50 * _TARGETS).nearest(
        np.zeros(1, int), state[None]
    )
    return float(misses[0]), float(phases[0])


class _Targets:
    """The station's states, in the circular problem's frame at each of these times."""

    def __init__(self, problem: Problem, times: Array, count: int = _TARGETS) -> None:
        self._problem, self._seasons = problem, problem.sky.seasons(times)
        matrices, self._origins = problem.sky.from_pulsating(times)
        scales = np.repeat([1, _VELOCITY_WEIGHT], 3) / problem.reach
        self._matrices = scales[:, None] * np.linalg.inv(matrices)
        self._clocks = self._seasons + problem.phase
        if problem.has_free_phase:
            self._clocks = np.linspace(0, problem.circular.times[-1], count, endpoint=False)
        self._states = scales * problem.circular_states(self._clocks)
        self._squares = np.sum(self._states**2, axis=1)

    def nearest(self, rows: Array, states: Array) -> tuple[Array, Array]:
        """For states at these of the times: the misses, and the phases."""
        seen, met = applied(self._matrices[rows], states - self._origins[rows]), rows
        if self._problem.has_free_phase:
            met = np.argmin(self._squares - 2 * seen @ self._states.T, axis=1)
        misses = np.linalg.norm(seen - self._states[met], axis=1)
        return misses, self._clocks[met] - self._seasons[rows]


class _Fleet:
    def __init__(
        self,
        problem: Problem,
        time: float,
        state: Array,
        max_cone: float,
        spans: Sequence[float],
        floor: float,
    ) -> None:
        self._start, self._max_cone, self._floor = np.append(state, time), max_cone, floor
        self._shortest, times = min(spans), time + np.arange(0, max(spans) + 1, _SPACING)
        self._given = given_at(
            problem.sky, times, np.zeros((len(times), 3)), problem.film.at(times)
        )
        self._targets, self._step = _Targets(problem, times), _step(problem.motion)
        self._clearance = _MOON_CLEARANCE * BODIES["moon"].radius / problem.sky.system.distance
        self._low = _LOW * problem.reach
        self._authority = 0.385 * problem.film.lightness / problem.reach  # across the Sun line

    def fly(self, laws: Array, spans: Array, log: list[Array] | None = None) -> tuple[Array, Array]:
        """Each flight's best score, and the station's phase there. `log` gets the first's steps."""
        now, which = np.tile(self._start, (len(laws), 1)), np.arange(len(laws))
        best, phases, penalties = np.full(len(laws), math.inf), *np.zeros((2, len(laws)))
        earliest = self._start[6] + _EARLIEST * spans * (spans > self._shortest)
        for step in range(_MOST_STEPS):
            place = (now[:, 6] - self._start[6]) / spans[which] * (_KNOTS - 1)
            knot = np.minimum(place.astype(int), _KNOTS - 2)
            share = (place - knot)[:, None]
            primers = (1 - share) * laws[which, knot] + share * laws[which, knot + 1]
            inputs = [now, primers, self._given[self._rows(now)], np.full(len(now), self._max_cone)]
            self._step.run(np.column_stack(inputs), outputs := np.empty((len(now), 10)))
            now, time = outputs[:, :7], outputs[:, 6]
            radii = np.linalg.norm(now[:, :3], axis=1)
            is_clear = radii > self._floor  # NaN is not
            is_back = (radii < self._low) & (np.sum(now[:, :3] * now[:, 3:6], axis=1) < 0)
            penalties[which] = np.fmax(penalties[which], is_back * (1 - radii / self._low) * 2)
            penalties[which] = np.fmax(penalties[which], self._clearance / outputs[:, 9] - 1)
            now, time, which = now[is_clear], time[is_clear], which[is_clear]
            misses, nearest = self._targets.nearest(self._rows(now), now[:, :6])
            scores = time + _STEP_COST * step + penalties[which] + self._to_mend(misses)
            scores[time < earliest[which]] = math.inf
            is_better = scores < best[which]
            best[which[is_better]], phases[which[is_better]] = scores[is_better], nearest[is_better]
            if log is not None and len(now):
                log.append(np.append(outputs[0], scores[0]))
            is_flying = (time < self._start[6] + spans[which]) & (time < best[which])
            if not is_flying.any():
                break
            now, which = now[is_flying], which[is_flying]
        return best, phases

    def guess(self, law: Array, span: float) -> Guess | None:
        log: list[Array] = []
        (score,), (phase,) = self.fly(law[None], np.array([span]), log)
        if not math.isfinite(score):
            return None
        rows = np.array(log)
        rows = rows[: np.argmin(rows[:, -1]) + 1]
        nodes, held = np.vstack([self._start, rows[:, :7]]), rows[:, 7:9]
        controls = (np.vstack([held[:1], held]) + np.vstack([held, held[-1:]])) / 2
        return Guess(Path(nodes[:, 6], nodes[:, :6], controls), phase, score)

    def _rows(self, now: Array) -> Array:
        return np.rint((now[:, 6] - self._start[6]) / _SPACING).astype(int)

    def _to_mend(self, misses: Array) -> Array:
        return 2 * np.sqrt(misses / self._authority) + 12 * misses


@cache
def _step(motion: Motion) -> Tape:
    """From a state, its time, the law's four numbers, the given and the cone limit.

    It gives the next state and time, the control, and the distance from the Moon.
    """
    parts = [casadi.SX.sym("in", size) for size in (6, 1, 4, GIVEN, 1)]
    state, time, law, given, max_cone = parts
    axes = motion.sun_line_axes(state[:3] - motion.sun(time, given))
    primer = law[0] * axes.T @ state[3:] / (casadi.norm_2(state[3:]) + 1e-12) + law[1:]
    across = casadi.sqrt(casadi.sumsqr(primer[1:]) + 1e-24)
    angle = casadi.atan2(across, primer[0])
    half = casadi.fmin((angle - casadi.asin(casadi.sin(angle) / 3)) / 2, max_cone) / 2
    control = casadi.sin(half) / casadi.cos(half) * primer[1:] / across
    span = _ANGLE / motion.frequency(state[:3], time, given)
    later = runge_kutta(
        lambda share, x: span * motion.steered(x, time + share * span, control, given), state, 1
    )
    from_moon = casadi.norm_2(state[:3] - motion.moon(time, given)) if motion.has_moon else 1.0
    outputs = casadi.vertcat(later, time + span, control, from_moon)
    return Tape(casadi.Function("step", [casadi.vertcat(*parts)], [outputs], {"cse": True}))
