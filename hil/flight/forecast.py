"""The arrival that the board predicts as a least-time transfer goes, from its telemetry."""

import math
from collections.abc import Mapping

import numpy as np

from gnc.events import Mode
from gnc.records import Array, Records
from gnc.table import FlightTable
from hil.recording import Step

_LAW = "least-time"  # its first number of telemetry is the arrival time, or 0 for none


class Forecast:
    """Only the changes are kept. Times are since the epoch, and an arrival of NaN is none."""

    def __init__(self, tables: Mapping[int, FlightTable]) -> None:
        """By first step. There are none for a board whose telemetry has its own meanings."""
        self.times: list[float] = []
        self.arrivals: list[float] = []
        self._firsts = sorted(tables)
        self._predicts = np.array([False, *(tables[step].law == _LAW for step in self._firsts)])
        self._told = 0.0

    @property
    def applies(self) -> bool:
        return bool(self._predicts.any())

    @property
    def last_arrival(self) -> float | None:
        return self._told or None

    def _covers(self, steps: Records[Step]) -> Array:
        """Whether the least-time law flew each of these recorded steps."""
        return self._predicts[np.searchsorted(self._firsts, steps["state"]["step"], "right")]

    def add_steps(self, steps: Records[Step]) -> None:
        if not self.applies:
            return
        steps = steps[steps["command"]["mode"] == Mode.GUIDANCE]  # or there is no telemetry
        told = steps["command"]["telemetry"][:, 0]
        told = np.where(self._covers(steps) & (told > 0) & (told < 1e10), told, 0.0)
        for i in np.flatnonzero(np.diff(told, prepend=self._told)):
            self._told = float(told[i])
            self.times.append(float(steps["truth"]["time"][i]))
            self.arrivals.append(self._told or math.nan)
