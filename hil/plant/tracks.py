"""The table of the Sun, the third bodies and the central body's turning, a part at a time."""

import math
from collections.abc import Callable

import numpy as np

from gnc.records import Array, Record
from ground.astro.orientation import body_axes, spin_axis, spin_rate
from ground.astro.third_bodies import third_body_states
from ground.astro.timescales import DAY, days_since_j2000
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_track
from hil.truth.track import AXES, SPIN, SUN, THIRD_BODIES

SPACING = DAY / 4


class Tracks:
    """Rows stand at fixed times, so a flight does not depend on where the table is renewed."""

    def __init__(self, rows_at: Callable[[Array], Array], models: Record) -> None:
        self._rows_at, self._models = rows_at, models
        self._first, self._rows = 0, np.zeros((0, 0))
        models["sun_spacing"] = SPACING

    def covering(self, start: float, end: float) -> Array:
        """A table that spans these times. The model is told where it starts."""
        first, last = math.floor(start / SPACING), math.floor(end / SPACING) + 1
        kept = first - self._first
        if not 0 <= kept < len(self._rows):
            self._first, self._rows = first, self._tabulate(first, last)
        elif (unknown := self._first + len(self._rows)) <= last:
            self._rows = np.vstack([self._rows[kept:], self._tabulate(unknown, last)])
            self._first = first
        self._models["track_start"] = self._first * SPACING
        return self._rows

    def _tabulate(self, first: int, last: int) -> Array:
        return self._rows_at(SPACING * np.arange(first, last + 1))


def orbit_rows(mission: OrbitMission, times: Array) -> Array:
    body, names = mission.orbit.body, mission.environment.third_bodies
    days = days_since_j2000(mission.epoch) + times / DAY
    rows = np.zeros((len(times), THIRD_BODIES + 6 * len(names)))
    rows[:, SUN:AXES] = sun_track(mission, times)
    if mission.environment.gravity:
        rows[:, AXES:SPIN] = body_axes(body, days)[:, ::2].reshape(-1, 6)
        rows[:, SPIN:THIRD_BODIES] = spin_rate(body) * spin_axis(body, days)
    for index, name in enumerate(names):
        column = THIRD_BODIES + 6 * index
        rows[:, column : column + 6] = third_body_states(body, name, days)
    return rows
