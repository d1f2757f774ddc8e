"""Faults of Sun sensors and the star tracker."""

from collections.abc import Callable
from typing import Any

from ground.mission.common import Fault

# Each spoils, in place, the state that is about to be sent.
SPOILERS: dict[str, Callable[[Any, Fault], None]] = {}
