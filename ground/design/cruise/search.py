"""The least time for a cruise: the best of several starts, each a local optimum."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ground.design.cruise.guess import MOST_REVOLUTIONS, guesses
from ground.design.cruise.motion import CruiseMotion, days_of, revolutions_of
from ground.design.cruise.problem import Leg, Transcription
from ground.design.missions.collocation import refine, remeshed
from ground.design.missions.motion import Path
from ground.errors import SolverError
from ground.mission.cruise import TargetOrbit

_DRIFT_KM = 1000.0  # in a revolution or less; a longer path may drift by this in each
_NODES_PER_REVOLUTION, _LEAST_NODES, _MOST_NODES = 60, 100, 1600
_SWEEPS = 3
_ALIKE = 1e-3  # times that differ by this share are of one optimum
_HOPELESS = 1.5  # a guess that is this much slower than the best answer is not tried
# Nodes, summed over the starts. Past this, the search ends as soon as it has an answer.
_EFFORT = 700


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
    found: list[Path] = []
    tried = effort = 0
    for guess in starts:
        days = sorted(map(days_of, found))
        is_confirmed = len(days) > 2 and days[2] < (1 + _ALIKE) * days[0]
        if effort > _EFFORT * (1 if found else 4) or is_confirmed:
            break
        if days and days_of(guess) > _HOPELESS * days[0] and not isinstance(leg.target, TargetOrbit):
            break
        tried, effort = tried + 1, effort + len(guess.times)
        with suppress(SolverError):
            found.append(quickest(leg, guess, is_near=False))
    if not found:
        raise SolverError(
            f"no transfer to {leg.target.name} was found, from {tried} starts. A larger sail, a"
            " wider cone limit, a smaller cruise.min_distance_au or another epoch may give one"
        )
    return Found(min(found, key=days_of), tried, len(found))


def quickest(leg: Leg, guess: Path, is_near: bool = True) -> Path:
    """The local optimum. A sail that is edge-on has no gradient to turn it, so costates do that."""
    problem = Transcription(leg, guess, is_near)
    best = problem.quickest()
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
        return [Transcription(leg, paths[0], True).quickest()]

    (path,), drift = refine([leg.motion], again([finer(leg.motion, coarse)]), again, allowed(coarse))
    return path, drift


def allowed(path: Path) -> float:
    """The drift, in km."""
    return _DRIFT_KM * max(revolutions_of(path), 1)


def finer(motion: CruiseMotion, path: Path) -> Path:
    count = round(np.clip(_NODES_PER_REVOLUTION * revolutions_of(path), _LEAST_NODES, _MOST_NODES))
    return remeshed(motion, path, np.linspace(path.times[0], path.times[-1], count + 1))
