"""`Check`, a quantity that must stay within bounds, and the `Setup` from which checks are made."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from gnc.records import Array, Records
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from hil.checks.spans import Spans
from hil.recording import Step

M = TypeVar("M", bound=Mission)

Measure = Callable[[Records[Step]], Array]  # a value for each step, seen in order

_ROUNDING = 1e-9  # share of a limit that is not counted as breaking it


class Setup(NamedTuple, Generic[M]):
    """What is known before a flight."""

    mission: M
    design: Design
    has_twin: bool  # whether the board runs the core that the host does
    settings: Mapping[str, Any] = {}  # of a user's check


@dataclass
class Check:
    """A quantity that must stay within bounds, and how it has fared."""

    name: str
    unit: str
    high: float = math.inf
    measure: Measure | None = None
    low: float = -math.inf
    worst: float = -math.inf
    failures: int = 0
    first_failure: int | None = None  # its step
    reason: str = ""  # in place of the figures, for a check that is not a measure
    failing: Spans = field(default_factory=Spans)
    phase: str = ""  # that first failed it, of a mission's [[phases]]
    _has_begun: bool = field(default=False, init=False, repr=False)

    def update(self, steps: Records[Step]) -> None:
        if self.measure is None:
            return
        with np.errstate(all="ignore"):
            values = np.nan_to_num(
                self.measure(steps).astype(float), False, math.inf, math.inf, -math.inf
            )
        is_over = values > self.high + _ROUNDING * abs(self.high)
        is_under = values < self.low - _ROUNDING * abs(self.low)
        failed = np.flatnonzero(is_over | is_under | np.isinf(values))
        if len(failed) and not self.failures:
            self.first_failure = int(steps["state"]["step"][failed[0]])
        self.failures += len(failed)
        self.failing.add(steps["state"]["step"][failed])
        ends = [float(values.min()), float(values.max()), *[self.worst] * self._has_begun]
        self.worst, self._has_begun = min(ends, key=self._margin_of), True

    @property
    def passed(self) -> bool:
        return self.failures == 0

    @property
    def margin(self) -> float:
        """From the worst value to the nearer bound; negative beyond it."""
        return self._margin_of(self.worst)

    def _margin_of(self, value: float) -> float:
        if math.isinf(value) and self.measure:
            return -math.inf
        return min(self.high - value, value - self.low if self.low > -math.inf else math.inf)

    @property
    def bounds(self) -> str:
        sides = (("≥", self.low), ("≤", self.high))
        return ", ".join(f"{sign} {bound:.6g}" for sign, bound in sides if math.isfinite(bound))

    @property
    def account(self) -> str:
        """The result in a few words."""
        if self.reason:
            return self.reason
        if math.isnan(self.worst):
            return f"this flight has no such value (must be {self.bounds})"
        text = f"{self.worst:.6g} {self.unit}".strip() + f" (must be {self.bounds})"
        if self.first_failure is not None:
            text += f"; {self.failures:,} failing steps, first at step {self.first_failure}"
        return text + f', in the phase "{self.phase}"' * bool(self.phase)
