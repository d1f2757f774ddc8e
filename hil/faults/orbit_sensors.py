"""Faults of GNSS, element sets and the clock."""

from collections.abc import Callable
from typing import Any

from ground.mission.common import Fault

# Each spoils, in place, the state that is about to be sent.
SPOILERS: dict[str, Callable[[Any, Fault], None]] = {}
