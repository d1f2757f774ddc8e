"""The checks on a flight as a whole: completion, the goal and the scenario's expectations."""

import math
from collections.abc import Iterable

from ground.astro.timescales import DAY
from ground.mission.common import Expectation, Mission
from hil.board.exported import Footprint
from hil.checks.check import Check
from hil.judge.judge import History


def outcome_checks(
    mission: Mission,
    missing: int,
    history: History,
    expectations: Iterable[Expectation] | None = None,
) -> list[Check]:
    """The checks on the flight as a whole, which ended `missing` steps before it should have.

    The expectations are by default the mission's.
    """
    checks = [Check("completed", "steps short", 0, worst=missing, failures=int(missing > 0))]
    if (goal := history.goal).status != "none":
        missed = int(not goal.passed)
        checks.append(Check("goal", "misses", 0, worst=missed, failures=missed, reason=goal.text))
        if goal.missed_day is not None:
            checks[-1].first_failure = _step_at(goal.missed_day * DAY, mission, history)
    for expected in mission.expectations if expectations is None else expectations:
        value = history.outcomes.get(expected.key, math.nan)
        check = Check(f"expect {expected.key}", "", expected.high, low=expected.low, worst=value)
        check.failures = int(not expected.low <= value <= expected.high)
        checks.append(check)
    return checks


def _step_at(time: float, mission: Mission, history: History) -> int:
    if not history.phases:
        return min(round(time / mission.step), mission.steps - 1)
    last = history.phases[-1]  # since none begins after a miss
    step = min(round((time - last.start) / last.mission.step), last.steps - 1)
    return last.mission.steps_before + step


def stack_checks(footprint: Footprint) -> list[Check]:
    """The stack's high-water mark against its static bound, if the board lasted to give it."""
    if (used := footprint.stack_used_bytes) is None:
        return []
    bound = footprint.stack_bytes
    return [Check("stack", "bytes", bound, worst=used, failures=int(used > bound))]
