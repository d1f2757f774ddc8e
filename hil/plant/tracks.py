"""The table of the Sun, the third bodies and the central body's rotation, a part at a time."""

import math
from collections.abc import Sequence

import numpy as np

from gnc.records import Array
from ground.astro.orientation import body_axes, spin_axis, spin_rate
from ground.astro.timescales import DAY
from hil.plant.simulator import Simulator
from hil.truth.forces.force import Force, Scene, has_smooth
from hil.truth.track import AXES, SPIN, SUN, THIRD_BODIES, Tracked

_ROWS_AHEAD = 256


class Tracks:
    """Rows stand at fixed times, so a flight does not depend on where the table is renewed."""

    def __init__(self, scene: Scene, acting: Sequence[Force]) -> None:
        self._scene, self._first, self._rows = scene, 0, np.zeros((0, 0))
        self._spacing = DAY / 4 if has_smooth(acting) else DAY  # the Sun alone moves slowly

    def renew(self, plant: Simulator, step: int) -> int:
        steps = min(int(_ROWS_AHEAD * self._spacing / plant.step), plant.mission.steps - step)
        end = (step + max(steps, 1)) * plant.step + self._spacing  # an arc may reach a row further
        plant.track = self.covering(plant.model, step * plant.step, end)
        last_but_one = (self._first + len(self._rows) - 2) * self._spacing
        return max(int(last_but_one / plant.step), step + 1)

    def covering(self, model: Tracked, start: float, end: float) -> Array:
        """A table that spans these times. The model is told where its rows stand."""
        first, last = math.floor(start / self._spacing), math.floor(end / self._spacing) + 1
        kept = first - self._first
        if not 0 <= kept < len(self._rows):
            self._first, self._rows = first, self._tabulate(first, last)
        elif (unknown := self._first + len(self._rows)) <= last:
            self._rows = np.vstack([self._rows[kept:], self._tabulate(unknown, last)])
            self._first = first
        model.track_start, model.track_spacing = self._first * self._spacing, self._spacing
        return self._rows

    def _tabulate(self, first: int, last: int) -> Array:
        scene, times = self._scene, self._spacing * np.arange(first, last + 1)
        centre, days = scene.centre, scene.day + times / DAY
        rows = np.zeros((len(times), THIRD_BODIES))
        rows[:, SUN:AXES] = scene.sun_states(times)
        if scene.environment.gravity:
            rows[:, AXES:SPIN] = body_axes(centre, days)[:, ::2].reshape(-1, 6)
            rows[:, SPIN:THIRD_BODIES] = spin_rate(centre) * spin_axis(centre, days)
        return np.hstack([rows, *(body.states(days) for body in scene.third_bodies)])
