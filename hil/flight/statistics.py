"""A flight's running statistics, in memory that does not grow with its length."""

import hashlib
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from gnc.events import Event, Mode
from gnc.records import Array, Records
from ground.sampling import EvenSamples
from hil.checks.spans import Spans
from hil.recording import Step


class Durations:
    """A histogram from 0.1 µs to 1,000 s, in bins 2 % wide."""

    EDGES = np.geomspace(1e-7, 1e3, 1201)

    def __init__(self) -> None:
        self.counts = np.zeros(len(self.EDGES) - 1, int)
        self.worst = 0.0

    def add(self, seconds: Array) -> None:
        seconds = np.clip(np.nan_to_num(seconds), self.EDGES[0], self.EDGES[-1])
        self.counts += np.histogram(seconds, self.EDGES)[0]
        self.worst = max(self.worst, float(seconds.max()))

    def quantile(self, share: float) -> float:
        reached = np.searchsorted(np.cumsum(self.counts), share * self.counts.sum())
        return min(float(self.EDGES[reached + 1]), self.worst)


@dataclass
class Occurrences:
    count: int
    first_time: float
    spans: Spans = field(default_factory=Spans)


class FlightStatistics:
    def __init__(self, layout: np.dtype) -> None:
        self.steps = self.late = 0
        self.latency, self.compute_time = Durations(), Durations()
        self.events: dict[Event, Occurrences] = {}
        self.outside_guidance = Spans()
        self._samples = EvenSamples(layout)
        self._digest = hashlib.sha256()

    @property
    def samples(self) -> Records[Step]:
        """Evenly spaced steps of the whole."""
        return cast(Records[Step], self._samples.rows)

    @property
    def commands_sha256(self) -> str:
        return self._digest.hexdigest()

    def add(self, steps: Records[Step], start: float = 0.0) -> None:
        """`start` is the time from which their phase counts its own."""
        self._digest.update(steps["command"].tobytes())
        self.latency.add(steps["latency"])
        self.compute_time.add(steps["compute_time"])
        for event in Event:
            if len(at := np.flatnonzero(steps["command"]["events"] & int(event))):
                first = Occurrences(0, start + float(steps["truth"]["time"][at[0]]))
                seen = self.events.setdefault(event, first)
                seen.count += len(at)
                seen.spans.add(self.steps + at)
        self.outside_guidance.add(
            self.steps + np.flatnonzero(steps["command"]["mode"] != Mode.GUIDANCE)
        )
        self._samples.add(steps)
        self.late += int(steps["late"].sum())
        self.steps += len(steps)
