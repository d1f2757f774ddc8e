"""The least and most of a rigid body's pointing and actuators, in each stretch of a flight."""

import numpy as np

from gnc.records import Array
from ground.mission.common import Mission
from hil.checks.rigid_body import PointingError, wheel_fill

_STRETCHES = 800


class Envelope:
    """Each of `lows` and `highs` has a row for each of `times`, and a column for each part."""

    def __init__(self, mission: Mission) -> None:
        self._mission, self._pointing = mission, PointingError()
        self._stride = 1
        self.lows: dict[str, Array] = {}
        self.highs: dict[str, Array] = {}
        self.times = np.zeros(0)

    def add_steps(self, steps: np.ndarray) -> None:
        if not (values := self._values(steps)):
            return
        times = np.append(self.times, steps["truth"]["time"])
        places = np.round(times / self._mission.step).astype(int)
        while places[-1] >= _STRETCHES * self._stride:
            self._stride *= 2
        firsts = np.unique(places // self._stride, return_index=True)[1]
        self.times = times[firsts]
        for kept, extreme in ((self.lows, np.fmin), (self.highs, np.fmax)):
            for name, rows in values.items():
                kept[name] = extreme.reduceat(np.vstack([kept.get(name, rows[:0]), rows]), firsts)

    def _values(self, steps: np.ndarray) -> dict[str, Array]:
        if (attitude := self._mission.attitude) is None:
            return {}
        values = {
            "pointing": self._pointing(steps)[:, None],
            "rate": np.degrees(steps["truth"]["rate"]),
            "wheels": 100 * wheel_fill(attitude, steps),
        }
        if attitude.max_dipole.any():
            values["dipole"] = steps["command"]["dipole"]
        if attitude.translator:
            values["translator"] = 100 * steps["truth"]["translator"]
        return values
