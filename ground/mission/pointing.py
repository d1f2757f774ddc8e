"""Pointing constraints. SI units, in the body's axes."""

import math
from dataclasses import dataclass

import numpy as np

from gnc.records import Array
from ground.mission.directions import Direction, Track


def axis_name(axis: Array) -> str:
    """As in +Y, or (0.6, 0.8, 0)."""
    if np.count_nonzero(axis) > 1:
        return f"({', '.join(f'{part + 0:.3g}' for part in axis)})"
    return "-+"[int(axis.sum() > 0)] + "XYZ"[int(np.abs(axis).argmax())]


@dataclass(frozen=True)
class Constraint:
    name: str  # of its check, as in "constraint 1"
    axis: Array
    direction: Direction
    least: float = 0.0
    most: float = math.pi
    only_in_view: bool = False  # of its station

    def __str__(self) -> str:
        least, most = (f"{math.degrees(angle):.6g}°" for angle in (self.least, self.most))
        span = f"{least} to {most} from"
        if not self.least or self.most == math.pi:
            span = f"at least {least} from" if self.least else f"within {most} of"
        when = " while in its view" * self.only_in_view
        return f"{self.name} ({axis_name(self.axis)} {span} {self.direction.title}{when})"

    @property
    def keep_outs(self) -> list[tuple[Array, float]]:
        """Each is an axis, and its least angle from the direction."""
        both = (self.axis, self.least), (-self.axis, math.pi - self.most)
        return [(axis, least) for axis, least in both if least > 0]

    def applies(self, track: Track) -> Array:
        station = self.direction.station
        if self.only_in_view and station:
            return station.sees(track)
        return np.ones(len(track.times), bool)

    def angles(self, track: Track, quaternions: Array) -> Array:
        """At each time, in that attitude. They are NaN where it is not a number."""
        units = quaternions / np.linalg.norm(quaternions, axis=1, keepdims=True)
        twice = 2 * np.cross(units[:, 1:], self.axis)
        axes = self.axis + units[:, :1] * twice + np.cross(units[:, 1:], twice)
        toward = self.direction.along(track)
        sines = np.linalg.norm(np.cross(axes, toward), axis=1)
        return np.arctan2(sines, np.sum(axes * toward, axis=1))

    def clearances(self, track: Track, quaternions: Array) -> Array:
        """From the nearer bound, and negative beyond it; π where it does not apply."""
        angles = self.angles(track, quaternions)
        over = angles - self.least if self.least else math.pi
        under = self.most - angles if self.most < math.pi else math.pi
        return np.where(self.applies(track), np.minimum(over, under), math.pi)


@dataclass(frozen=True)
class Pointing:
    constraints: tuple[Constraint, ...]
    # By how much the best attitude clears them all, at the worst time that the scenario foretells.
    room: float = math.pi

    def clearances(self, track: Track, quaternions: Array) -> Array:
        """A row for each constraint."""
        return np.array([each.clearances(track, quaternions) for each in self.constraints])
