"""Faults of GNSS, element sets and the clock."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gnc.messages.orbit_sensors import OrbitReadings
from ground.mission.common import Fault

_OF_A_FIX = [name for name in OrbitReadings.fields if "fix" in name]
_OF_A_SET = [name for name in OrbitReadings.fields if "fix" not in name]


def _lose_fix(state: Any, fault: Fault) -> None:
    for name in _OF_A_FIX:
        state[name] = 0


def _move_fix(state: Any, fault: Fault) -> None:
    """Outwards."""
    if state.has_fix and fault.size:
        state.fix_position *= 1 + fault.size / np.linalg.norm(state.fix_position)


def _lose_elements(state: Any, fault: Fault) -> None:
    for name in _OF_A_SET:
        state[name] = 0


def _move_clock(state: Any, fault: Fault) -> None:
    state.time += fault.size
    state.fix_clock += fault.size * state.has_fix


# Each spoils, in place, the state that is about to be sent.
SPOILERS: dict[str, Callable[[Any, Fault], None]] = {
    "gnss-outage": _lose_fix,
    "wild-fix": _move_fix,
    "missed-elements": _lose_elements,
    "clock-jump": _move_clock,
}
