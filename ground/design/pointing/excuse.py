"""For how long a start that the scenario itself sets may break the constraints."""

import math

import numpy as np

from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.pointing.margins import acceleration, slew_rate
from ground.mission.common import Mission
from ground.mission.directions import Track

_WAKING = 300.0  # s in which to find the attitude and to calibrate the gyro


def longest_excuse(mission: Mission) -> float:
    """In s: a half turn at half the slew rate, or a day for a tumble; at most half the flight."""
    attitude = mission.attitude
    if not attitude or (attitude.quaternion is None and not attitude.rate.any()):
        return 0.0
    if mission.steps_before:  # a later phase starts as the board has left it
        return 0.0
    rate = slew_rate(mission)
    turning = _WAKING + 2 * (math.pi / rate + rate / acceleration(mission))
    return min(DAY if np.linalg.norm(attitude.rate) > rate else turning, mission.duration / 2)


class Excuse:
    """It ends for good once the sail is within every constraint, and could stop before the nearest.

    Give it the flight's true states, in order.
    """

    def __init__(self, mission: Mission) -> None:
        self._mission, self._end = mission, longest_excuse(mission)

    def covers(self, track: Track, quaternions: Array, rates: Array) -> Array:
        """`rates` are in rad/s."""
        mission = self._mission
        if mission.pointing and mission.attitude and track.times[0] < self._end:
            clear = mission.pointing.clearances(track, quaternions).min(axis=0)
            is_calm = clear >= 0
            if mission.attitude.rate.any():
                is_calm &= (rates <= slew_rate(mission)) & (
                    clear >= rates**2 / acceleration(mission)
                )
            self._end = float(track.times[is_calm].min(initial=self._end))
        return track.times < self._end
