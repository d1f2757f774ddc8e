"""The history of a whole mission, from those of its [[phases]]."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gnc.records import Array
from ground.astro.de440 import NAIF_CODES
from ground.astro.timescales import DAY
from ground.digits import format_number
from ground.mission.common import Mission
from hil.judge.judge import FlownPhase, History
from hil.judge.totals import whole_outcomes
from hil.judge.verdict import Finding, Goal, Status, finding


def has_ended_well(mission: Mission, history: History) -> bool:
    """Whether a phase was flown to its end, and met any goal. Only then does the next begin."""
    return not _shortfall(FlownPhase(mission, history))


def whole_history(flown: Sequence[FlownPhase], failed_join: str = "") -> History:
    """On the mission's clock. Its goal is missed unless every phase has ended well."""
    last, goal = flown[-1].history, _goal(flown, failed_join)
    outcomes = whole_outcomes(flown)
    if not goal.passed:  # or an earlier phase's would pass for the mission's
        outcomes.pop("arrival_days", None)
    return replace(
        last,
        times=np.concatenate([each.start + each.history.times for each in flown]),
        series=_series(flown),
        outcomes=outcomes,
        remarks=tuple(f'In "{x.name}": {text}' for x in flown for text in x.history.remarks),
        goal=goal,
        new_paths=tuple((x.start + t, path) for x in flown for t, path in x.history.new_paths),
        planned_keys=(),
        guidance_share=float(
            np.average([x.history.guidance_share for x in flown], weights=[x.steps for x in flown])
        ),
        phases=tuple(flown),
        failed_join=failed_join,
    )


def phase_columns(mission: Mission, rows: int) -> dict[str, Array]:
    """For a table of numbers: the phase, from 1, and its centre's NAIF code, if it has one."""
    if not mission.joins:
        return {}
    centre = NAIF_CODES.get(mission.surroundings.body.path, np.nan)
    return {"phase": np.full(rows, mission.joins.index + 1.0), "centre": np.full(rows, centre)}


def why_missed(flown: Sequence[FlownPhase], failed_join: str) -> str:
    """Whole sentences that name the phase or the join. Empty if the mission met its goal."""
    last = flown[-1]
    assert last.mission.joins
    names, later = last.mission.joins.itinerary.names, len(flown)
    causes = []
    if shortfall := _shortfall(last):
        causes.append(f'The phase "{last.name}" {shortfall}.')
    elif failed_join:
        causes.append(f"A join failed: {failed_join.rstrip('.')}.")
    if unflown := [f'"{name}"' for name in names[later:]]:
        listed = " and ".join(filter(None, [", ".join(unflown[:-1]), unflown[-1]]))
        causes.append(f"{listed} never began.")
    return " ".join(causes)


def _shortfall(phase: FlownPhase) -> str:
    mission, history = phase
    if history.goal.status == "missed":
        return "missed its goal"
    if not history.reached and (history.ending or phase.steps < mission.steps):
        return f"was cut short, as {history.ending}" if history.ending else "was cut short"
    kinds = {each.kind for each in history.goal.findings}
    if history.goal.status == "on-course" and "asked-change" not in kinds:  # which has no end
        return "was still on its way when its duration_days ran out"
    return ""


def _goal(flown: Sequence[FlownPhase], failed_join: str) -> Goal:
    goals, last = [each.history.goal for each in flown], flown[-1]
    texts = [
        f'"{x.name}", from day {format_number(x.start / DAY)}: {x.history.goal.text}' for x in flown
    ]
    findings = [_on_whole_clock(found, x) for x in flown for found in x.history.goal.findings]
    shares = [goal.share_of_plan for goal in goals if goal.share_of_plan is not None]
    ranks: tuple[Status, ...] = "missed", "on-course", "met", "none"
    status = min((goal.status for goal in goals), key=ranks.index)
    day = None
    if cause := why_missed(flown, failed_join):
        local = goals[-1].missed_day
        time = last.start + (last.duration if local is None else local * DAY)
        status, day = "missed", time / DAY
        findings.append(finding("phases", status, time, phase=last.name, cause=cause))
    return Goal(status, " ".join([cause, *texts]).strip(), min(shares, default=None), day, findings)


def _on_whole_clock(found: Finding, phase: FlownPhase) -> Finding:
    start = phase.start / DAY
    day, since = (x if x is None else start + x for x in (found.day, found.goal_from_day))
    return replace(found, day=day, goal_from_day=since, values=found.values | {"phase": phase.name})


def _series(flown: Sequence[FlownPhase]) -> dict[str, Array]:
    """Each is NaN in a phase that does not have it."""
    parts = [phase_columns(mission, len(x.times)) | x.series for mission, x in flown]
    return {
        name: np.concatenate([x.get(name, np.full(len(x["phase"]), np.nan)) for x in parts])
        for name in dict.fromkeys(name for part in parts for name in part)
    }
