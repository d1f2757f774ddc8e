"""When a command, an upload or a fault comes: `at_s` or `at`, with `every_s` and `for_s`."""

import math
from datetime import UTC, datetime
from typing import NamedTuple

from ground.mission.commands import steps_until
from ground.sections.commands_keys import Timed
from ground.sections.problems import KeyProblem

_STARTS = "at_s", "at", "at_step"


class Clock(NamedTuple):
    start: datetime  # of the flight, in UTC
    step: float
    steps: int

    def time_of(self, section: Timed, table: str) -> float | None:
        """Seconds into the flight, or None if it gives no time. Raises KeyProblem."""
        given = [key for key in _STARTS if getattr(section, key, None) is not None]
        if len(given) > 1:
            raise KeyProblem(f"{table}.{given[1]}", f"{given[0]} is also given. Keep one of them.")
        self._check_repeats(section, table)
        if not given:
            return None
        key, value = f"{table}.{given[0]}", getattr(section, given[0])
        if isinstance(value, datetime):
            value = (value.replace(tzinfo=value.tzinfo or UTC) - self.start).total_seconds()
        time = value * self.step if given == ["at_step"] else value
        if time < 0:
            raise KeyProblem(key, f"the flight starts later, at {self.start:%Y-%m-%dT%H:%M:%SZ}.")
        return time

    def step_at(self, time: float) -> int:
        """The first that begins no earlier."""
        return steps_until(time, self.step)

    def require_in_flight(self, section: Timed, time: float, table: str) -> None:
        if self.step_at(time) >= self.steps:
            last = (self.steps - 1) * self.step
            key = "at" if section.at else "at_s"
            raise KeyProblem(f"{table}.{key}", f"the flight's last step begins at {last:,.10g} s.")

    def _check_repeats(self, section: Timed, table: str) -> None:
        for key, span in (("every_s", section.every_s), ("for_s", section.for_s)):
            if span and span < self.step * (1 - 1e-9):
                problem = f"this is less than one step, {self.step:.6g} s. Lower step_s."
                raise KeyProblem(f"{table}.{key}", problem)
        if (section.for_s or 0) >= (section.every_s or math.inf):
            raise KeyProblem(f"{table}.for_s", "this must be less than every_s.")
