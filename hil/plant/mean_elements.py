"""The mean elements that a scene's forces define, for the judge of any plant's flight.

They come as rows of a, the eccentricity vector and the angular momentum.
"""

import math
from collections.abc import Iterator

import numpy as np

from gnc.jit.lanes import WIDTH
from gnc.records import Array
from ground.astro.kepler import osculating_elements
from ground.astro.timescales import DAY
from hil.plant.tracks import Tracks
from hil.truth.forces.force import Scene, has_smooth
from hil.truth.forces.harmonics import MAX_DEGREE
from hil.truth.inertial.mean_elements import MEAN, ROWS, compile_averages
from hil.truth.inertial.model import Inertial, configure
from hil.truth.inertial.periodic_terms import Weight, take_off_periodic_parts

# Each way. With third bodies or a real field, a slower orbit is given its osculating elements.
_LONGEST_COAST = 30 * DAY
_LARGEST_A = 1e4  # of the body's radii, beyond which any orbit is
_TIDE_STEP, _SPIN_STEP = 1800.0, 0.12  # s and rad: the longest steps that follow these
_NO_TRACK = np.zeros((0, 0))


class MeanElements:
    def __init__(self, scene: Scene) -> None:
        self._models = Inertial.zeros(1)
        model = self._models[0]
        acting = configure(model, scene)
        self._tracks = Tracks(scene, acting) if has_smooth(acting) else None
        self._has_field = bool(model.forces["harmonics"].degree)
        shape, has_tides = model.forces["sectoral"], bool(scene.third_bodies)
        self._averages = compile_averages(bool(has_tides or self._has_field or shape.j22))
        step = _SPIN_STEP / abs(shape.spin) if shape.j22 and shape.spin else math.inf
        self._longest_step = min(step, _TIDE_STEP) if has_tides else step
        period = float(_period(model.mu, _LARGEST_A * model.radius))
        is_limited = has_tides or self._has_field
        self._longest_period = min(period, _LONGEST_COAST) if is_limited else period

    def __call__(self, times: Array, positions: Array, velocities: Array) -> Array:
        """The times must rise. An orbit that is not bound has its osculating elements."""
        model = self._models[0]
        elements = osculating_elements(model.mu, positions, velocities)
        if model.is_keplerian:
            return elements
        states = np.column_stack([times, positions, velocities])
        parts = self._with_tracks(states, elements[:, 0])
        means = np.vstack([self._means(track, part) for track, part in parts])
        return np.where(np.isnan(means[:, :1]), elements, means)

    def _with_tracks(self, states: Array, a: Array) -> Iterator[tuple[Array, Array]]:
        """Stretches of states, each with its track. The gaps between them need none."""
        if not self._tracks:
            yield _NO_TRACK, states
            return
        model = self._models[0]
        periods = _period(model.mu, np.where(a > 0, a, math.inf))
        reach = np.where(periods <= self._longest_period, 1.2 * periods, 0.0)  # for the mean period
        starts, ends = states[:, 0] - reach, states[:, 0] + reach
        gaps = 1 + np.flatnonzero(starts[1:] > ends[:-1] + DAY / 2)
        for rows in np.split(np.arange(len(states)), gaps):
            yield self._tracks.covering(model, starts[rows].min(), ends[rows].max()), states[rows]

    def _means(self, track: Array, states: Array) -> Array:
        """NaN where there are none."""
        count, size = states.shape
        groups = np.minimum(np.arange(count + -count % WIDTH), count - 1).reshape(-1, WIDTH)
        table = np.zeros((len(groups), ROWS, WIDTH))
        table[:, :size] = states[groups].swapaxes(1, 2)
        self._averages(self._models, track, (self._longest_step, self._longest_period), table)
        means = table[:, MEAN:].swapaxes(1, 2).reshape(-1, ROWS - MEAN)[:count].copy()
        if self._has_field:
            scratch = Weight.zeros(MAX_DEGREE + WIDTH)
            take_off_periodic_parts(self._models, track, scratch, states, means)
        return means


def _period(mu: float, a: Array | float) -> Array:
    return math.tau * np.sqrt(a**3 / mu)
