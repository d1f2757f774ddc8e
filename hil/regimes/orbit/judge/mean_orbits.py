"""A flight's true mean elements: at any of its samples, in every orbit, and averaged over orbits.

Mean elements need a coast of two orbits, so each sample's are found only when asked for.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import make_interp_spline

from gnc.physics.elements import Frames
from gnc.records import Array, Records
from ground.astro.kepler import osculating_elements
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_track
from hil.regimes.orbit.judge.elements import Series, element_series, unwrapped, wrapped_series
from hil.truth.spacecraft import Spacecraft

MeanElements = Callable[[Array, Array, Array], Array]  # of times, positions and velocities
Measure = Callable[[Series], Array]  # its last axis is time

_EVEN_ROWS = 200
_PHASES = 24  # of an orbit that is averaged, or looked at closely
_MOST_ORBITS = 1000  # whose mean elements are found, for one question about them
_GOLDEN = (math.sqrt(5) - 1) / 2


class MeanOrbits:
    """A row is the index of one of `true_states`."""

    def __init__(
        self,
        mission: OrbitMission,
        frames: Frames,
        mean_elements: MeanElements,
        true_states: Records[Spacecraft],
    ) -> None:
        self.true_states, self.times, self.frames = true_states, true_states["time"], frames
        self._mission, self._mean_elements = mission, mean_elements
        self._last_row = len(true_states) - 1
        self._found: Series = defaultdict(lambda: np.empty(len(true_states)))
        self._is_found = np.zeros(len(true_states), bool)
        self.even_rows = np.unique(np.linspace(0, self._last_row, _EVEN_ROWS).astype(int))

    def series(self, rows: Array | Sequence[int]) -> Series:
        rows = np.minimum(rows, self._last_row)
        if len(new := np.unique(rows[~self._is_found[rows]])):
            times, r, v = (self.true_states[name][new] for name in ("time", "position", "velocity"))
            shapes, to_sun = self._mean_elements(times, r, v), sun_track(self._mission, times)
            for key, values in wrapped_series(shapes, self.frames, to_sun[:, :3]).items():
                self._found[key][new] = values
            self._is_found[new] = True
        return unwrapped({key: values[rows] for key, values in self._found.items()})

    def stop_above(self, radius: float) -> None:
        """Keep the elements of the last row whose periapsis is above this, or else of the first.

        After it the sail is falling, and its elements are those of an ellipse through the body.
        """
        while self._last_row and not 1e3 * self.series([self._last_row])["periapsis_km"] > radius:
            self._last_row -= 1

    @cached_property
    def revolutions(self) -> Array:
        """How many orbits have been flown at each row. None are while the orbit is open."""
        a, times = 1e3 * self.series(self.even_rows)["a_km"], self.times[self.even_rows]
        motion = np.sqrt(self._mission.orbit.body.mu * np.fmax(1 / a, 0) ** 3)
        angles = cumulative_trapezoid(motion, times, initial=0)
        return np.interp(self.times, times, angles) / math.tau

    def rows_at(self, revolutions: Array | float, first: int, last: int) -> Array:
        """The nearest, from `first` to `last`."""
        rows = np.interp(revolutions, self.revolutions, np.arange(len(self.times)))
        return np.clip(np.round(rows).astype(int), first, last)

    def secular_change(self, measure: Measure, first: int, last: int) -> Array:
        """Between the averages over the first and the last orbit, scaled to the whole time.

        Under two orbits those overlap, and what they share drops out. So every value is compared
        with one that is whole orbits later, and the swing within an orbit never counts.
        """
        start, span = self.revolutions[first], self.revolutions[last] - self.revolutions[first]
        width = min(max(span - 1, 0), 1)
        lag = max(span - width, 1)
        early = start + width * (np.arange(_PHASES) + 0.5) / _PHASES
        near = self.rows_at(np.append(early, early + lag), first, last)
        rows = self._with_even_rows(np.append(near, last - 1), first, last)
        rows = rows[np.unique(self.revolutions[rows], return_index=True)[1]]
        values = make_interp_spline(self.revolutions[rows], measure(self.series(rows)), 1, axis=-1)
        return np.mean(values(early + lag) - values(early), axis=-1) * span / lag

    def survey(self, measure: Measure, first: int, last: int) -> Array:
        """Rows in every orbit, and all round the orbit in which the measure is greatest.

        A long flight is cut into stretches, and each gives the orbit that is worst by the average
        of its osculating elements.
        """
        start, end = self.revolutions[[first, last]]
        laps = np.arange(math.ceil(end - start))
        if len(laps) > _MOST_ORBITS:
            starts = np.unique(self.rows_at(start + laps, first, last - 1))
            rough = measure(self._averages(first, starts, last))[1:]
            stretches = np.array_split(np.arange(len(starts)), min(len(starts), _MOST_ORBITS))
            worst = [stretch[np.argmax(rough[stretch])] for stretch in stretches]
            laps = np.round(self.revolutions[starts[worst]] - start)
        phases = laps * _GOLDEN % 1  # so that over a few orbits each part of the swing is seen
        rows = self._with_even_rows(self.rows_at(start + laps + phases, first, last), first, last)
        peak = self.revolutions[rows[np.argmax(measure(self.series(rows)))]]
        return np.union1d(rows, self.rows_at(peak + np.linspace(-0.5, 0.5, _PHASES), first, last))

    def crossing(self, holds: Callable[[int], bool], before: int, after: int) -> int:
        """By bisection, a row between these from which something holds that did not before."""
        while after - before > 1:
            middle = (before + after) // 2
            before, after = (before, middle) if holds(middle) else (middle, after)
        return after

    def _with_even_rows(self, rows: Array, first: int, last: int) -> Array:
        return np.unique(np.clip([first, last, *rows, *self.even_rows], first, last))

    def _averages(self, first: int, starts: Array, last: int) -> Series:
        """The first row's mean elements, then osculating ones averaged from each of `starts`."""
        r, v = (self.true_states[name][: last + 1] for name in ("position", "velocity"))
        shapes = osculating_elements(self._mission.orbit.body.mu, r, v)
        means = np.add.reduceat(shapes, starts) / np.diff(starts, append=last + 1)[:, None]
        rough = element_series(means, self.frames, -self.true_states["ray"][starts])
        return {key: np.append(value, rough[key]) for key, value in self.series([first]).items()}
