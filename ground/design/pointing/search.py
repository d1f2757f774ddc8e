"""The best of all attitudes, at many times at once: a grid, then a shrinking pattern search.

It shares nothing with the board's local search, and is quick enough to run as a scenario loads.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.mission.directions import Track
from ground.mission.pointing import Constraint

# Of rotation matrices, from the body to the mission's frame: [time, trial, 3, 3] to [time, trial].
Score = Callable[[Array], Array]

_GRID, _KEPT, _TRIALS = 1200, 5, 20
_SIZES = np.geomspace(0.3, 3e-4, 44)  # rad


class KeepOut(NamedTuple):
    axis: Array
    directions: Array  # these two have a row for each time
    least: Array

    def clearances(self, matrices: Array) -> Array:
        return angles_to(matrices, self.axis, self.directions) - self.least[:, None]


def keep_outs(constraints: Sequence[Constraint], track: Track) -> list[KeepOut]:
    return [
        KeepOut(axis, each.direction.along(track), np.where(each.applies(track), least, -math.pi))
        for each in constraints
        for axis, least in each.keep_outs
    ]


def angles_to(matrices: Array, axis: Array, directions: Array) -> Array:
    turned = (matrices.reshape(-1, 3) @ axis).reshape(len(matrices), -1, 3)
    return np.arccos((turned @ directions[:, :, None])[..., 0].clip(-1, 1))


def least_clearance(cones: Sequence[KeepOut], matrices: Array) -> Array:
    return np.min([cone.clearances(matrices) for cone in cones], axis=0)


def best_attitudes(score: Score, count: int) -> tuple[Array, Array]:
    """The matrix with the highest score at each of `count` times, and that score."""
    grid, rows = _grid(), np.arange(count)
    best = grid[np.argsort(-score(grid[None]), axis=1)[:, :_KEPT]]
    for turns in _patterns():
        trials = best[:, :, None] @ turns
        scores = score(trials.reshape(count, -1, 3, 3)).reshape(count, _KEPT, -1)
        best = trials[rows[:, None], np.arange(_KEPT), scores.argmax(axis=2)]
    scores = score(best)
    return best[rows, scores.argmax(axis=1)], scores.max(axis=1)


def matrices_of(quaternions: Array) -> Array:
    units = quaternions / np.linalg.norm(quaternions, axis=-1, keepdims=True)
    crossing = np.cross(np.eye(3), units[..., None, 1:])
    return np.eye(3) + 2 * (units[..., :1, None] * crossing + crossing @ crossing)


@cache
def _grid() -> Array:
    """Alexa's super-Fibonacci spiral, which covers the rotations evenly."""
    places = np.arange(_GRID) + 0.5
    first, second = (np.exp(1j * math.tau * places / ratio) for ratio in (2**0.5, 1.5337511687552))
    pairs = np.c_[np.sqrt(places / _GRID) * first, np.sqrt(1 - places / _GRID) * second]
    return matrices_of(pairs.view(float))


@cache
def _patterns() -> Array:
    """Small turns for each round. The first of each is no turn."""
    turns = np.random.default_rng(0).normal(size=(len(_SIZES), _TRIALS, 3))
    turns[:, 0] = 0.0
    halves = turns * _SIZES[:, None, None] / 3
    return matrices_of(np.concatenate([np.ones((*halves.shape[:2], 1)), halves], axis=2))
