"""The check that a board on real sensors steers neither before it knows its orbit, nor for ever."""

import numpy as np

from gnc.events import Mode
from gnc.records import Array, Records
from ground.mission.orbit import OrbitMission
from hil.checks.check import Check, Setup
from hil.recording import Step


def checks(setup: Setup) -> list[Check]:
    if setup.mission.orbit_sensors is None:
        return []
    return [Check("orbit knowledge", "steps guided blind", 0, _GuidedBlind(setup.mission))]


class _GuidedBlind:
    """With no fix or element set sent within the longest outage, as the board's clock tells it."""

    def __init__(self, mission: OrbitMission) -> None:
        self._longest, self._last_sent = mission.longest_outage + 2 * mission.step, -np.inf

    def __call__(self, steps: Records[Step]) -> Array:
        states, times = steps["state"], steps["truth"]["time"]
        is_sent = (states["has_fix"] > 0) | (states["has_elements"] > 0)
        sent = np.maximum.accumulate(np.maximum(np.where(is_sent, times, -np.inf), self._last_sent))
        self._last_sent = sent[-1]
        slow = np.maximum(times - states["time"] + steps["command"]["clock_offset_estimate"], 0)
        return (steps["command"]["mode"] == Mode.GUIDANCE) & (times - slow - sent > self._longest)
