"""The sensors that give the orbit and the time. SI units."""

from dataclasses import dataclass
from typing import NamedTuple

_WEEK = 604_800.0


class Receiver(NamedTuple):
    """A fix is taken at every `period`-th step from the first, and sent `latency` steps later."""

    period: int
    latency: int
    position_noise: float  # these three are standard deviations, on each axis
    velocity_noise: float
    pulse_noise: float  # of the board's clock, as it is read at a fix


class ElementSets(NamedTuple):
    """One is sent at every `period`-th step, of the orbit `age` steps before, or of the start."""

    period: int
    age: int
    position_error: float  # rms, at its epoch


class Clock(NamedTuple):
    offset: float = 0.0  # its reading at the epoch
    drift: float = 0.0  # the seconds that it gains in each
    wander: float = 0.0  # the variance that the drift gains in a second


@dataclass(frozen=True)
class OrbitSensors:
    """It has a receiver, element sets or both."""

    gnss: Receiver | None
    tle: ElementSets | None
    clock: Clock

    @property
    def is_random(self) -> bool:
        return bool(self.gnss or self.clock.wander or (self.tle and self.tle.position_error))

    @property
    def longest_wait(self) -> int:
        """In steps: the greatest age of the newest measurement, if none is missed."""
        of_fixes = [self.gnss.period + self.gnss.latency] if self.gnss else []
        return min(of_fixes + ([self.tle.period + self.tle.age] if self.tle else []))

    def borne_outage(self, step: float) -> float:
        """In s: two measurements may be missed, and element sets serve for a week."""
        of_fixes = step * (3 * self.gnss.period + self.gnss.latency) if self.gnss else 0.0
        of_sets = max(step * (3 * self.tle.period + self.tle.age), _WEEK) if self.tle else 0.0
        return max(of_fixes, of_sets)
