"""What became of a mission's goal, as data."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ground.astro.timescales import DAY

Status = Literal["met", "on-course", "missed", "none"]


@dataclass(frozen=True)
class Finding:
    """One thing that was asked or found. `words` has a phrase for each kind."""

    kind: str
    status: Status  # "none" if it decides nothing
    day: float | None  # when it happened; for a miss, when that began
    values: dict[str, Any]  # each name carries its unit, or `key` gives it
    goal_from_day: float | None = 0.0  # which of the flight's goals it is of; None for all


def finding(
    kind: str, status: Status = "none", time: float | None = None, /, **values: Any
) -> Finding:
    """With a time in seconds. The values become those that JSON can hold."""
    plain = {
        name: np.nan_to_num(value).item() if isinstance(value, float | np.generic) else value
        for name, value in values.items()
    }
    return Finding(kind, status, None if time is None else float(time / DAY), plain)


@dataclass(frozen=True)
class Goal:
    status: Status
    text: str  # what was asked and what was got, in km, degrees and days
    share_of_plan: float | None = None  # the least of its goals', if any has a plan
    missed_day: float | None = None  # of the first miss
    findings: list[Finding] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return self.status != "missed"


def status_of(findings: list[Finding]) -> Status:
    """Any miss decides. Only the flight's last goal need be finished."""
    statuses = {each.status for each in findings}
    if "missed" in statuses or statuses <= {"none"}:
        return "missed" if "missed" in statuses else "none"
    last = max(each.goal_from_day or 0.0 for each in findings)
    is_unfinished = any(f.status == "on-course" and f.goal_from_day == last for f in findings)
    return "on-course" if is_unfinished else "met"
