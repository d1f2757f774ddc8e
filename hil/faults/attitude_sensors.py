"""Faults of Sun sensors, the star tracker and the magnetometer."""

import math
from collections.abc import Callable
from typing import Any

from ground.mission.common import Fault


def _silence_tracker(state: Any, fault: Fault) -> None:
    state["tracker_quaternion"] = math.nan


def _darken_sun_sensor(state: Any, fault: Fault) -> None:
    """It does not say that it is dead. With no `sensor`, they all are."""
    signals = state["sun_signals"]
    signals[slice(None) if fault.sensor is None else fault.sensor] *= 0.0


def _silence_magnetometer(state: Any, fault: Fault) -> None:
    state["field"] = math.nan


# Each spoils, in place, the state that is about to be sent.
SPOILERS: dict[str, Callable[[Any, Fault], None]] = {
    "blind-tracker": _silence_tracker,
    "dead-tracker": _silence_tracker,
    "dead-sun-sensor": _darken_sun_sensor,
    "dead-magnetometer": _silence_magnetometer,
}
