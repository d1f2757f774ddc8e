"""A path to follow, in canonical units."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from gnc.records import Array
from ground.astro.kepler import third_body_acceleration
from ground.mission.sail import Sail
from ground.sampling import interpolate_rows


class ThirdBody(NamedTuple):
    """Another planet on a circle. Vectors are from the Sun, in the frame's axes at time zero."""

    mass_ratio: float
    rate: float
    start: Array
    quarter_on: Array  # where it is a quarter of its year later

    def accelerations(self, times: Array, from_sun: Array) -> Array:
        """On a sail at these rows of positions, less its acceleration of the Sun."""
        angles = self.rate * times
        fixed = np.outer(np.cos(angles), self.start) + np.outer(np.sin(angles), self.quarter_on)
        turned = (fixed[:, 0] + 1j * fixed[:, 1]) * np.exp(-1j * times)
        body = np.column_stack([turned.real, turned.imag, fixed[:, 2]])
        return third_body_acceleration(self.mass_ratio, body, from_sun)

    def after(self, time: float) -> "ThirdBody":
        """The same planet, with this time as zero."""
        angle = self.rate * time
        on = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        x, y, z = (on @ [self.start, self.quarter_on]).T
        turned = (x + 1j * y) * np.exp(-1j * time)
        return ThirdBody(self.mass_ratio, self.rate, *np.array([turned.real, turned.imag, z]).T)


class Performance(NamedTuple):
    """What the controller is designed to do. The cost to go, eᵀPe, falls at eᵀQe or faster."""

    costs: Array  # P, for each time
    state_weights: Array  # Q's diagonal
    lightness_margin: tuple[float, float] | None = None  # shares absorbed, low and high


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A row for each time. One row is a point. After the last, it repeats from `loop_start`."""

    times: Array
    states: Array
    accelerations: Array
    normals: Array  # in the rotating frame
    loop_start: float = 0.0
    season: float = 0.0  # at time zero, since the watched pole's winter solstice
    shaded: bool = False  # whether it passes through the planet's shadow
    sail: Sail | None = None  # if the design chose its size
    third_body: ThirdBody | None = None
    third_body_accelerations: Array | None = None  # that part of `accelerations`
    performance: Performance | None = None  # once a controller is designed for it
    elapsed: float = 0.0  # of the whole mission, at time zero

    def after(self, time: float) -> "Trajectory":
        """The same path, with this time as zero. Earlier rows stay, at times below zero."""
        shift = float(self.looped(np.array(time)))
        return replace(
            self,
            times=self.times - shift,
            loop_start=self.loop_start - shift,
            season=self.season + time,
            third_body=self.third_body and self.third_body.after(time),
            elapsed=self.elapsed + time,
        )

    @property
    def first_normal(self) -> Array:
        if not self.elapsed:
            return self.normals[0]
        row = max(int(np.searchsorted(self.times, 0.0, "right")) - 1, 0)
        times, normals = self.times[row : row + 2], self.normals[row : row + 2]
        alike = normals * np.where(normals @ normals[0] < 0, -1, 1)[:, None]  # of the two faces
        normal = interpolate_rows(0.0, times, alike)
        return normal / np.linalg.norm(normal)

    def state_at(self, times: Array) -> Array:
        if len(self.times) == 1:
            return np.tile(self.states, (len(times), 1))
        return self._spline(self.looped(times))

    def in_frame(self, times: Array, states: Array) -> Array:
        """Rows of a flight's states, in the frame of `state_at`."""
        return states

    def sun_at(self, times: Array, mass_ratio: float) -> Array:
        return np.tile([-mass_ratio, 0, 0], (len(times), 1))

    def poles_at(self, times: Array) -> Array | None:
        """The planet's, if they are not those of `viewing.pole_at`."""
        return None

    def looped(self, times: Array) -> Array:
        """The same moments, within `self.times`."""
        if len(self.times) == 1:
            return np.zeros_like(times)
        looped = self.loop_start + (times - self.loop_start) % (self.times[-1] - self.loop_start)
        return np.where(times < self.times[-1], times, looped)

    @cached_property
    def _spline(self) -> CubicHermiteSpline:
        return CubicHermiteSpline(
            self.times, self.states, np.hstack([self.states[:, 3:], self.accelerations])
        )


Designed = tuple[Trajectory, dict[str, Any]]  # a reference, and facts about it
