"""What a rehearsal showed, gathered from its samples as they come."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from gnc.events import Event
from gnc.physics.element_names import ELEMENTS
from gnc.physics.kepler import Ellipse
from gnc.records import Array
from ground.design.cache import Arrays
from ground.design.one_orbit.problem import as_axes
from ground.design.orbit.tolerance import Aim
from ground.design.rehearsal.plant import Sample
from ground.sampling import EvenSamples

_MOST_PATH_POINTS = 512


@dataclass
class Rehearsal:
    """Times are seconds from the epoch, and infinite for what did not happen.

    An aim counts from the start if it is held. One that is targeted counts once the orbit has
    stayed on its target for a revolution, since it may first swing in and out.
    """

    worst: Array  # of each aim while it counted, as a share of its tolerance
    left: Array  # when each first passed its tolerance
    arrival: float = math.inf  # when the targeted aims were first met together
    sank: float = math.inf  # when the periapsis first went below the scenario's floor
    lost: float = math.inf  # when the sail came down or escaped
    end: float = 0.0
    is_whole: bool = False  # False if the bound on its work or its time cut it short
    replanned: float = 0.0  # when the board last planned
    forecast: float = 0.0  # of the arrival, by that plan; 0 if the law makes none
    events: int = 0
    path: Array = field(default_factory=lambda: np.zeros(0, Sample.dtype))  # up to the arrival

    @property
    def failure(self) -> float:
        """When the goal was first broken."""
        return min(self.left.min(), self.sank, self.lost)

    @property
    def orbits(self) -> list[Ellipse]:
        return [Ellipse(float(s["a"]), float(s["e"]), as_axes(s["axes"])) for s in self.path]

    def as_arrays(self) -> Arrays:
        return {each.name: np.asarray(getattr(self, each.name)) for each in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Rehearsal":
        parts: dict[str, Any] = {name: x if x.ndim else x.item() for name, x in arrays.items()}
        return cls(**parts)


class Recorder:
    """`due` is when the goal ends. After it, only the arrival is still looked for."""

    def __init__(self, aims: tuple[Aim, ...], floor: float, due: float, stops: bool) -> None:
        """`floor` is a radius, or 0 for none. `stops` if the flight ends on arrival."""
        self._aims, self._floor, self._due, self._stops = aims, floor, due, stops
        self._is_held = np.array([aim.is_held for aim in aims])
        self._start: dict[str, float] = {}
        self._on_target_since, self._settled = -math.inf, math.inf
        self._path = EvenSamples(Sample.dtype, usual=_MOST_PATH_POINTS)
        self.result = Rehearsal(np.zeros(len(aims)), np.full(len(aims), math.inf))

    @property
    def is_done(self) -> bool:
        result = self.result
        return result.arrival < math.inf and (self._stops or result.end >= self._due)

    def add(self, samples: Array, period: float) -> None:
        """`period` is that of the orbit at about these times."""
        result, times = self.result, samples["time"]
        values = dict(zip(ELEMENTS, samples["values"].T, strict=True))
        self._start = self._start or {name: series[0] for name, series in values.items()}
        shares = np.array([aim.errors(values, self._start) / aim.tolerance for aim in self._aims])
        distance = shares[~self._is_held].max(axis=0, initial=0.0)
        if result.arrival == math.inf:
            there = np.flatnonzero(distance <= 1)[:1]
            result.arrival = float(times[there].min(initial=math.inf))
            self._extend_path(samples[times <= result.arrival])
        self._look_for_a_stay(times, distance, period)
        in_flight = times <= min(self._due, result.arrival if self._stops else math.inf)
        counts = times >= self._settled
        if result.arrival <= self._due <= times[-1]:  # the flight must also end on its target
            counts[np.flatnonzero(in_flight)[-1:]] = True
        shares *= in_flight & (self._is_held[:, None] | counts)
        result.worst = np.maximum(result.worst, shares.max(axis=1))
        result.left = np.minimum(result.left, np.where(shares > 1, times, math.inf).min(axis=1))
        is_low = in_flight & (samples["a"] * (1 - samples["e"]) < self._floor)
        result.sank = float(times[is_low].min(initial=result.sank))
        result.events |= int(np.bitwise_or.reduce(samples["events"]))
        planned = times[samples["events"] & Event.REPLANNED != 0]
        result.replanned = float(planned.max(initial=result.replanned))
        result.end = float(times[-1])

    def _look_for_a_stay(self, times: Array, distance: Array, period: float) -> None:
        """An orbit that starts on its target has always been there."""
        since = np.maximum.accumulate(np.where(distance > 1, times, self._on_target_since))
        self._on_target_since = since[-1]
        self._settled = float(times[times - since >= period].min(initial=self._settled))

    def _extend_path(self, samples: Array) -> None:
        """It has evenly spaced samples, and the latest."""
        self._path.add(samples)
        even = self._path.rows
        self.result.path = np.append(even[even["time"] < samples["time"][-1]], samples[-1:])
