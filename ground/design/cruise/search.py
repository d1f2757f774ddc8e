"""The least time for a cruise: the best of several starts, each a local optimum."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.design.cruise.guess import MOST_REVOLUTIONS, guesses, on_coarse_mesh
from ground.design.cruise.motion import CruiseMotion, days_of, revolutions_of
from ground.design.cruise.problem import Leg, Transcription
from ground.design.cruise.relaxed import Relaxed
from ground.design.missions.collocation import refine, remeshed
from ground.design.missions.motion import Path
from ground.errors import SolverError
from ground.mission.cruise import TargetOrbit

_DRIFT_KM = 1000.0  # in a revolution or less; a longer path may drift by this in each
_NODES_PER_REVOLUTION, _LEAST_NODES, _MOST_NODES = 60, 100, 1600
_SWEEPS = 3
_SMOOTHINGS = (1, 30)
_DEPENDENT = 1.15  # a path whose push adds this to its time leans on it
_ALIKE = 1e-3  # times that differ by this share are of one optimum
_HOPE = 0.65  # a rendezvous takes at least this share of its guess's time
# Nodes times iterations. Past the first, the search ends as soon as it has an answer.
_EFFORT, _MOST_EFFORT = 100_000, 400_000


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
    starts = guesses(leg)
    if not starts:
        raise SolverError(
            f"this sail would need over {MOST_REVOLUTIONS} revolutions of the Sun, which is the"
            " limit of the design. Give a larger sail or a nearer target"
        )
    race = _Race(leg, starts)
    race.run()
    if not race.found:
        raise SolverError(
            f"no transfer to {leg.target.name} was found, from {race.tried} starts. A larger sail,"
            " a wider cone limit, a smaller cruise.min_distance_au or another epoch may give one"
        )
    return Found(min(race.found, key=days_of), race.tried, len(race.found))


class _Entry(NamedTuple):
    least: float  # days that it could take
    place: int  # among the starts
    is_retry: bool
    stage: int
    is_near: bool
    path: Path


class _Race:
    """Always advance the start that could still be quickest, until none could beat the best."""

    def __init__(self, leg: Leg, starts: list[Path]) -> None:
        self.found: list[Path] = []
        self.tried = self._effort = 0
        self._leg = leg
        hope = 0 if isinstance(leg.target, TargetOrbit) else _HOPE
        self._queue = [_Entry(hope * days_of(x), i, False, 0, False, x) for i, x in enumerate(starts)]
        self._retries = {
            x.place: x._replace(least=_HOPE * days_of(x.path), is_retry=True, stage=2)
            for x in self._queue
        }
        self._seen: list[Array] = []

    def run(self) -> None:
        while self._queue and self._effort < (_EFFORT if self.found else _MOST_EFFORT):
            self._queue.sort(key=lambda entry: entry[:3])
            entry = self._queue.pop(0)
            if any(days_of(x) < entry.least for x in self.found):
                return
            self.tried += not entry.is_near
            try:
                (self._finish if entry.stage == len(_STAGES) else self._advance)(entry)
            except SolverError:
                self._retry(entry)

    def _advance(self, entry: _Entry) -> None:
        price, smoothing, hope = _STAGES[entry.stage]
        if not entry.is_near:
            smoothing, hope = _STAGES[0][1:]
        problem = Relaxed(self._leg, entry.path, entry.is_near, 80)
        try:
            path, days = problem.cheapest(price, smoothing)
        finally:
            self._effort += problem.program.iterations * len(entry.path.times)
        if days > _DEPENDENT * days_of(path):
            self._retry(entry)
        stage = entry.stage + (entry.is_near or not entry.is_retry)
        mark, seen = np.array([stage, days, days_of(path), revolutions_of(path)]), self._seen
        if any(np.allclose(mark, other, rtol=0.005, atol=0) for other in seen):
            return
        seen.append(mark)
        if revolutions_of(path) < 0.31 * revolutions_of(entry.path):
            hope = 0
        self._queue.append(
            entry._replace(least=hope * days, stage=stage, is_near=True, path=on_coarse_mesh(path))
        )

    def _retry(self, entry: _Entry) -> None:
        """Once, at the full price: a cheap push can lead to where the sail alone cannot follow."""
        if entry.place in self._retries:
            self._queue.append(self._retries.pop(entry.place))

    def _finish(self, entry: _Entry) -> None:
        self._effort += 100 * len(entry.path.times)
        self.found.append(quickest(self._leg, entry.path, is_near=False))


def _solved(leg: Leg, guess: Path, is_near: bool) -> tuple[Transcription, Path]:
    """A control that would chatter can stall IPOPT. It is then smoothed more."""
    for smoothing in _SMOOTHINGS[:-1]:
        with suppress(SolverError):
            problem = Transcription(leg, guess, is_near and smoothing == 1, 120)
            return problem, problem.quickest(smoothing)
    problem = Transcription(leg, guess, False, 120)
    return problem, problem.quickest(_SMOOTHINGS[-1])


def quickest(leg: Leg, guess: Path, is_near: bool = True) -> Path:
    """The local optimum. A sail that is edge-on has no gradient to turn it, so costates do that."""
    problem, best = _solved(leg, guess, is_near)
    for _ in range(_SWEEPS if leg.turns_freely else 0):
        costates = problem.phase.costates()
        at_nodes = (np.vstack([costates[:1], costates]) + np.vstack([costates, costates[-1:]])) / 2
        controls = leg.motion.best_controls(best, at_nodes)
        if np.array_equal(controls, best.controls):
            break
        try:
            problem = Transcription(leg, Path(best.times, best.states, controls), True, 80)
            gain = 1 - days_of(path := problem.quickest()) / days_of(best)
        except SolverError:
            break
        best = path if gain > 0 else best
        if gain < _ALIKE / 2:
            break
    return best


def polished(leg: Leg, coarse: Path) -> tuple[Path, float]:
    """On a mesh that re-propagates, with the km by which it then strays."""

    def again(paths: list[Path]) -> list[Path]:
        return [_solved(leg, paths[0], True)[1]]

    (path,), drift = refine([leg.motion], again([finer(leg.motion, coarse)]), again, allowed(coarse))
    return path, drift


def allowed(path: Path) -> float:
    """The drift, in km."""
    return _DRIFT_KM * max(revolutions_of(path), 1)


def finer(motion: CruiseMotion, path: Path) -> Path:
    count = round(np.clip(_NODES_PER_REVOLUTION * revolutions_of(path), _LEAST_NODES, _MOST_NODES))
    return remeshed(motion, path, np.linspace(path.times[0], path.times[-1], count + 1))
