"""The checks of a whole mission, from those of its [[phases]]."""

from collections.abc import Iterable
from dataclasses import replace

from ground.mission.common import Mission
from hil.checks.check import Check
from hil.checks.spans import Spans


def carry_checks_on(checks: Iterable[Check], earlier: Iterable[Check]) -> None:
    """A measure that spares a flight's start has `carry_on`, so as not to spare each phase's."""
    measures = {check.name: check.measure for check in earlier}
    for check in checks:
        if (carry_on := getattr(check.measure, "carry_on", None)) and check.name in measures:
            carry_on(measures[check.name])


def whole_checks(phases: Iterable[tuple[Mission, Iterable[Check]]]) -> list[Check]:
    """One of each name, with the worst phase's value and bounds. Steps are the mission's."""
    named: dict[str, list[tuple[Mission, Check]]] = {}
    for mission, checks in phases:
        for check in checks:
            named.setdefault(check.name, []).append((mission, check))
    return [_joined(parts) for parts in named.values()]


def _joined(parts: list[tuple[Mission, Check]]) -> Check:
    failed = [(mission, check) for mission, check in parts if not check.passed]
    worst = min((check for _, check in failed or parts), key=lambda check: check.margin)
    whole = replace(worst, failures=sum(check.failures for _, check in failed), failing=Spans())
    for mission, check in failed:
        whole.failing.add_spans(mission.steps_before + check.failing.rows)
    if failed:
        mission, first = failed[0]
        assert mission.joins
        step = first.first_failure
        whole.first_failure = None if step is None else mission.steps_before + step
        whole.phase = mission.joins.name
    return whole
