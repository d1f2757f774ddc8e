"""The least time for a cruise: the best of several starts, each a local optimum."""

import math
from contextlib import nullcontext, suppress
from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.astro.equinoctial import classical, to_elements
from ground.design.collocation.mesh import refine, remeshed
from ground.design.collocation.path import Path
from ground.design.collocation.work import Diverged
from ground.design.cruise.averaged import seeds
from ground.design.cruise.guess import (
    MOST_REVOLUTIONS,
    guesses,
    lap_of,
    on_coarse_mesh,
    with_revolution,
)
from ground.design.cruise.motion import TIME, CruiseMotion, days_of, revolutions_of
from ground.design.cruise.problem import Leg, Stretch, Transcription, is_long
from ground.design.cruise.relaxed import Relaxed
from ground.errors import SolverError
from ground.mission.cruise import TargetOrbit
from ground.progress import if_time_allows, report

_DRIFT_KM = 1000.0  # in a revolution or less; a longer path may drift by this in each
_NODES_PER_REVOLUTION, _LEAST_NODES, _MOST_NODES = 60, 100, 1600
_SWEEPS = 3
_MORE_SMOOTHING = 30
_DEPENDENT = 1.15  # a path depends on the thruster if its price raises the time by this factor
_ALIKE = 1e-3  # times that differ by this share are of one optimum
_SAME = 0.007  # relaxed paths that differ by this share lead to one optimum
_MANY_REVOLUTIONS = 1.4  # past this, each count has an optimum that the first guesses may skip
_AVERAGING_ERROR = 0.04  # of the time. Past it, the averaged problem is no guide to this cruise.
_ITERATIONS = 60, 200  # of a relaxed stage, and of its second try
_HOPE = 0.65  # a rendezvous takes at least this share of its guess's time
# Nodes times iterations. Past the first, the search ends as soon as it has an answer.
_EFFORT, _MOST_EFFORT = 140_000, 400_000
_MOST_DIVERGED = 6  # solutions, after which only the starts that are under way are followed
# Shares of a limit of time, after which a path is not improved, so that its course can be made.
_SEARCH_TIME, _SWEEP_TIME = 0.5, 0.7
_WORK_PER_NODE, _MOST_WORK = 60_000, 48e6  # after the search; see `collocation.work`
_FAR_TURN_DEG, _FAR_E = 90.0, 0.9  # beyond which a spiral is a poor guess


class _Stage(NamedTuple):
    price: float
    smoothing: float
    hope: float  # the sail takes at least this share of the stage's days, which smoothing adds to


_STAGES = (_Stage(30, 5, 0.95), _Stage(300, 1.5, 0.98), _Stage(5000, 0.3, 0.99))


class Found(NamedTuple):
    path: Path
    starts: int  # how many were tried
    converged: int


def search(leg: Leg) -> Found:
    """On a coarse mesh. Raises SolverError if no start converges."""
    _check_reach(leg)
    starts = guesses(leg)
    if not starts:
        raise SolverError(
            f"this sail would need over {MOST_REVOLUTIONS} revolutions of the Sun, which is the"
            " limit of the design. Give a larger sail or a nearer target"
        )
    report("Searching for a path")
    found, tried, is_trusted = _from_seeds(leg, seeds(leg, starts))
    if not is_trusted:
        race = _Race(leg, starts)
        with if_time_allows(_SEARCH_TIME) if found else nullcontext():
            race.run()
        found, tried = found + race.found, tried + len(race.tried)
    if not found:
        raise SolverError(
            f"no transfer to {leg.target.name} was found, from {tried} starts."
            f" {_why_guesses_fail(leg)}A larger sail, a wider cone limit, a smaller"
            " cruise.min_distance_au or another epoch may give one"
        )
    return Found(min(found, key=days_of), tried, len(found))


def _from_seeds(leg: Leg, averaged: list[Path]) -> tuple[list[Path], int, bool]:
    """The paths, how many seeds were tried, and whether the best took the time that it foretold."""
    if not averaged:
        return [], 0, False
    try:
        found, tried = [_grown(leg, averaged[0])], 1
    except SolverError:
        return [], 1, False
    for seed in averaged[1:]:
        if (1 - _AVERAGING_ERROR) * days_of(seed) < min(map(days_of, found)):
            tried += 1
            with suppress(SolverError), if_time_allows(_SEARCH_TIME):
                found.append(_grown(leg, seed))
    return found, tried, abs(days_of(found[0]) / days_of(averaged[0]) - 1) < _AVERAGING_ERROR


def _grown(leg: Leg, seed: Path) -> Path:
    """A seed is so near to an answer that it needs no thruster."""
    problem = Transcription(leg, seed, True, 120, Stretch.BOTH_ENDS)
    return _swept(problem, problem.quickest())


def most_work(path: Path) -> float:
    """For refining a path that has been found, and again for making a course of it."""
    return min(_WORK_PER_NODE * _fine_intervals(path), _MOST_WORK)


def _why_guesses_fail(leg: Leg) -> str:
    """Nothing, unless the target is far from any orbit that a spiral leads to."""
    wanted = leg.target_orbit
    turn = abs(wanted.get("i_deg", np.nan) - classical(to_elements(leg.start))["i_deg"])
    reasons = [f"{turn:.0f}° from the start's in inclination"] * bool(turn > _FAR_TURN_DEG)
    reasons += [f"of eccentricity {e:.3g}"] if (e := wanted.get("e", 0)) > _FAR_E else []
    if not reasons:
        return ""
    return (
        f"Its orbit is {' and '.join(reasons)}, which the design's spiral guesses do not suit. Try"
        " it in legs, the first to a small circle in the target's plane. "
    )


def _check_reach(leg: Leg) -> None:
    a, e = leg.target_orbit.get("a_au", np.inf), leg.target_orbit.get("e", 1.0)
    if a * (1 + e) < leg.min_distance:
        raise SolverError(
            f"{leg.target.name} is never further than {a * (1 + e):.3g} au from the Sun, and the"
            f" sail must stay beyond {leg.min_distance:.3g} au. Lower cruise.min_distance_au"
        )


class _Entry(NamedTuple):
    least: float  # days that it could take
    start: int
    stage: int  # past the last, the sail is alone
    path: Path
    is_near: bool = False
    is_patient: bool = False  # it has failed once, and gets more iterations


class _Race:
    """Always advance the start that could still be quickest, until none could beat the best."""

    def __init__(self, leg: Leg, starts: list[Path]) -> None:
        self.found: list[Path] = []
        self.tried: set[int] = set()
        self._leg, self._starts, self._effort = leg, starts, 0
        self._is_timed = not isinstance(leg.target, TargetOrbit)
        self._queue = [
            _Entry(self._is_timed * _HOPE * days_of(x), i, 0, x) for i, x in enumerate(starts)
        ]
        self._retried: set[int] = set()
        self._seen: list[Array] = []
        self._diverged = 0

    def run(self) -> None:
        while self._queue and not self.found and self._effort < _MOST_EFFORT:
            self._step("Searching for a path")
        with if_time_allows(_SEARCH_TIME):
            while self._queue and self._effort < _EFFORT:
                self._step("Searching for a quicker path")

    def _step(self, stage: str) -> None:
        self._queue.sort(key=self._rank)
        entry = self._queue.pop(0)
        if any(days_of(x) < entry.least for x in self.found):
            return
        self.tried.add(entry.start)
        report(stage, len(self.tried), len(self._starts))
        try:
            (self._finish if entry.stage == len(_STAGES) else self._advance)(entry)
        except Diverged:  # it would again, with more iterations or at a higher price
            self._diverged += 1
            if self._diverged >= _MOST_DIVERGED:
                self._queue = [other for other in self._queue if other.is_near]
        except SolverError:
            self._retry(entry.start)
            if not (self.found or entry.is_patient) and entry.stage < len(_STAGES):
                self._queue.append(entry._replace(is_patient=True, least=1.2 * entry.least))

    def _rank(self, entry: _Entry) -> tuple[bool, float, int]:
        """Once half of the effort is spent, what has been begun comes first."""
        return self._effort > _EFFORT / 2 and not entry.is_near and not self.found, *entry[:2]

    def _advance(self, entry: _Entry) -> None:
        price = _STAGES[entry.stage].price
        _, smoothing, hope = _STAGES[entry.stage if entry.is_near else 0]
        problem = Relaxed(self._leg, entry.path, entry.is_near, _ITERATIONS[entry.is_patient])
        try:
            path, days = problem.cheapest(price, smoothing)
        finally:
            self._effort += problem.program.iterations * len(entry.path.times)
        if days > _DEPENDENT * days_of(path):
            self._retry(entry.start)
        if problem.is_cut_short:
            hope *= _HOPE if self._is_timed else 0.95
        # A retry has had the full price, but not yet the least smoothing.
        stage = entry.stage + 1 if entry.is_near else max(entry.stage, 1)
        mark = np.array([stage, days, days_of(path), revolutions_of(path)])
        if not any(np.allclose(mark, other, rtol=_SAME, atol=0) for other in self._seen):
            self._seen.append(mark)
            self._queue.append(_Entry(hope * days, entry.start, stage, on_coarse_mesh(path), True))

    def _retry(self, start: int) -> None:
        """Once, at the full price: cheap thrust can lead to where the sail alone cannot follow."""
        if start not in self._retried:
            self._retried.add(start)
            guess = self._starts[start]
            least = days_of(guess) * (_HOPE if self._is_timed else 1)
            self._queue.append(_Entry(least, start, len(_STAGES) - 1, guess))

    def _finish(self, entry: _Entry) -> None:
        self._effort += 50 * len(entry.path.times)
        path = _swept(*_solved(self._leg, entry.path, is_near=False))
        if all(days_of(path) < (1 - _ALIKE) * days_of(other) for other in self.found):
            self._add_neighbours(path)
        self.found.append(path)

    def _add_neighbours(self, best: Path) -> None:
        """Try a revolution more and one fewer, even if its guess is far slower."""
        if self._is_timed:
            for lap in lap_of(self._leg, best) + np.array([-1, 1]):
                own = [i for i, x in enumerate(self._starts) if lap_of(self._leg, x) == lap]
                own = [i for i in own if days_of(self._starts[i]) < 3 * days_of(best)]
                if own and self.tried.isdisjoint(own):
                    self._queue = [x for x in self._queue if x.start != own[0]]
                    self._queue.append(_Entry(0, own[0], 0, self._starts[own[0]]))
        elif revolutions_of(best) > _MANY_REVOLUTIONS:
            for more in (-1, 1):
                self._queue.append(
                    _Entry(0, len(self._starts), 1, with_revolution(best, more), True)
                )
                self._retried.add(len(self._starts))
                self._starts.append(self._queue[-1].path)


def _solved(leg: Leg, guess: Path, is_near: bool) -> tuple[Transcription, Path]:
    """A control that would chatter can stall IPOPT. It is then smoothed more."""
    with suppress(SolverError):
        stretch = Stretch.END if is_near else Stretch.EVENLY
        problem = Transcription(leg, guess, is_near, 120, stretch)
        return problem, problem.quickest()
    problem = Transcription(leg, guess, False, 120)
    return problem, problem.quickest(_MORE_SMOOTHING)


def quickest(leg: Leg, guess: Path, is_near: bool = True) -> Path:
    """The local optimum, from the fine path of a like leg."""
    if is_near and is_long(guess):  # the averaged problem gains or loses revolutions far sooner
        found, _, is_trusted = _from_seeds(leg, seeds(leg, [guess]))
        guess = finer(leg.motion, min(found, key=days_of)) if is_trusted else guess
    return _swept(*_solved(leg, guess, is_near))


def adapted(leg: Leg, guess: Path) -> Path:
    """The local optimum, from the coarse path of a leg whose ends are somewhat different."""
    for is_near, (price, smoothing, _) in enumerate(_STAGES[1:]):
        guess = Relaxed(leg, guess, bool(is_near), _ITERATIONS[0]).cheapest(price, smoothing)[0]
    return _swept(*_solved(leg, on_coarse_mesh(guess), is_near=False))


def _swept(problem: Transcription, best: Path) -> Path:
    """A sail that is edge-on has no gradient to turn it, so the costates do that."""
    leg = problem.leg
    for _ in range(_SWEEPS if leg.turns_freely else 0):
        controls = leg.motion.best_controls(best, problem.costates())
        if np.array_equal(controls, best.controls):
            break
        gain = 0.0
        with suppress(SolverError), if_time_allows(_SWEEP_TIME):
            turned = Path(best.times, best.states, controls)
            problem = Transcription(leg, turned, True, 80, Stretch.END)
            gain = 1 - days_of(path := problem.quickest()) / days_of(best)
            best = path if gain > 0 else best
        if gain < _ALIKE / 2:
            break
    return best


def polished(leg: Leg, coarse: Path) -> tuple[Path, float]:
    """On a mesh that re-propagates, with the km by which it then strays."""

    def again(paths: list[Path]) -> list[Path]:
        return [_solved(leg, paths[0], True)[1]]

    (path,), drift = refine(
        [leg.motion], again([finer(leg.motion, coarse)]), again, allowed(coarse)
    )
    return path, drift


def allowed(path: Path) -> float:
    """The drift, in km."""
    return _DRIFT_KM * max(revolutions_of(path), 1)


def course_drift(path: Path) -> float:
    """An error grows with the square of the time, and feedback takes it out long before that."""
    return allowed(path) / 5 * max(path.states[-1, TIME] / math.tau, 1) ** 2


def finer(motion: CruiseMotion, path: Path) -> Path:
    times = np.linspace(path.times[0], path.times[-1], _fine_intervals(path) + 1)
    return remeshed(motion, path, times)


def _fine_intervals(path: Path) -> int:
    return round(np.clip(_NODES_PER_REVOLUTION * revolutions_of(path), _LEAST_NODES, _MOST_NODES))
