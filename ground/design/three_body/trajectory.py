"""A path to follow, in canonical units."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from gnc.records import Array
from ground.scenario.mission import Sail


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A row for each time. One row is a point. After the last, it repeats from `loop_start`."""

    times: Array
    states: Array
    accelerations: Array
    normals: Array  # in the turning frame
    loop_start: float = 0.0
    season: float = 0.0  # at time zero, since the watched pole's winter solstice
    shaded: bool = False  # whether it passes through the planet's shadow
    sail: Sail | None = None  # if the design chose its size

    def state_at(self, times: Array) -> Array:
        if len(self.times) == 1:
            return np.tile(self.states, (len(times), 1))
        looped = self.loop_start + (times - self.loop_start) % (self.times[-1] - self.loop_start)
        return self._spline(np.where(times < self.times[-1], times, looped))

    @cached_property
    def _spline(self) -> CubicHermiteSpline:
        return CubicHermiteSpline(
            self.times, self.states, np.hstack([self.states[:, 3:], self.accelerations])
        )


Designed = tuple[Trajectory, dict[str, Any]]  # a reference, and facts about it
