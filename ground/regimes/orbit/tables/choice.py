"""Choose among the laws that could fly a target or a hold, by rehearsing them."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ground.astro.timescales import DAY
from ground.design.orbit.plane import hardly_turns
from ground.design.orbit.tolerance import mission_aims
from ground.design.rehearsal.flight import goal_end, rehearse
from ground.design.rehearsal.record import Rehearsal
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission
from ground.progress import if_time_allows
from ground.regimes.orbit.tables.arrival import is_late, latest_arrival, out_of_reach, with_arrival
from ground.regimes.orbit.tables.transfer import has_no_way_to_go

# A rehearsal is not the flight, so a goal that it only just meets is marginal.
_SAFE_ERROR, _SAFE_TIME = 0.7, 0.97  # of the tolerances, and of the time allowed
_BETTER = 0.99  # of the error or the time, for a later law to take an earlier one's place
_HOPELESS = 2.0  # least times for each time allowed, beyond which no other law will arrive


class _Trial(NamedTuple):
    name: str
    design: Design
    flown: Rehearsal


def rehearsed(mission: OrbitMission, makers: dict[str, Callable[[], Design]]) -> Design:
    """The first law's design, unless its rehearsal is marginal and another law does better.

    A plan over seasons is always tried. The design says which was chosen, and what to expect.
    """
    (name, make), *others = makers.items()
    first = make()
    planned = first.path.duration if first.path else 0.0
    if first.path and hardly_turns(mission, first.path.times, first.path.orbits):
        return _turning_at_once(mission, first, makers["straight"]())
    flown = rehearse(mission, first.table, planned, latest_arrival(mission, first.path))
    if flown is None:
        return with_arrival(mission, first, None)
    trials, keeps = [best := _Trial(name, first, flown)], has_no_way_to_go(mission)
    for name, make in others:
        is_marginal = _may_stray(best) if keeps else _may_fail(mission, best, planned)
        if not (is_marginal or name == "least-time"):
            continue
        with if_time_allows():
            if trial := _challenge(mission, name, make(), best, keeps):
                trials.append(trial)
                best = trial if _is_better(mission, trial.flown, best.flown, keeps) else best
    made = replace(
        best.design,
        facts=first.facts | best.design.facts | _facts(mission, best, trials, keeps),
        warnings=(*first.warnings, *_goal_warnings(mission, best.flown)),
    )
    return with_arrival(mission, made, best.flown)


def _turning_at_once(mission: OrbitMission, planned: Design, straight: Design) -> Design:
    warning = (
        f"{out_of_reach(mission, planned.facts['least_days'])}, and stretches the orbit before it"
        " turns the plane. This flight aims straight at the target instead"
    )
    facts = with_arrival(mission, planned, None).facts | straight.facts | {"choice": "straight"}
    return replace(straight, facts=facts, warnings=(warning, *straight.warnings))


def _may_stray(trial: _Trial) -> bool:
    return trial.flown.failure < math.inf or trial.flown.worst.max() > _SAFE_ERROR


def _may_fail(mission: OrbitMission, trial: _Trial, planned: float) -> bool:
    flown, due = trial.flown, goal_end(mission)
    if planned > _HOPELESS * due or not flown.is_whole:
        return False
    shares = zip(mission_aims(mission), flown.worst, strict=True)
    may_stray = any(aim.is_held and share > _SAFE_ERROR for aim, share in shares)
    lags = flown.arrival > _SAFE_TIME * due or is_late(mission, flown.arrival, planned or due)
    return lags or may_stray or flown.failure < math.inf


def _challenge(
    mission: OrbitMission, name: str, design: Design, best: _Trial, keeps: bool
) -> _Trial | None:
    """It is flown only for as long as it may yet do better."""
    due = goal_end(mission)
    if keeps:
        most = math.inf if best.flown.lost < math.inf else float(best.flown.worst.max())
        flown = rehearse(mission, design.table, 0.0, due, max(most, best.flown.failure < math.inf))
    else:
        latest = best.flown.arrival if _meets(mission, best.flown) else due
        flown = rehearse(mission, design.table, latest, latest, 1.0)
    return _Trial(name, design, flown) if flown else None


def _meets(mission: OrbitMission, flown: Rehearsal) -> bool:
    return flown.arrival <= goal_end(mission) and flown.failure == math.inf


def _is_better(mission: OrbitMission, new: Rehearsal, old: Rehearsal, keeps: bool) -> bool:
    if not new.is_whole and new.end < min(old.failure, old.end):  # it has shown too little
        return False
    if _meets(mission, new) != _meets(mission, old):
        return _meets(mission, new)
    if not keeps:
        return _meets(mission, new) and new.arrival < _BETTER * old.arrival
    if new.lost != old.lost:
        return new.lost > old.lost
    return bool(new.worst.max() < _BETTER * old.worst.max())


def _facts(
    mission: OrbitMission, best: _Trial, trials: list[_Trial], keeps: bool
) -> dict[str, object]:
    told = "; ".join(
        f"{trial.name} {_outcome(mission, trial.flown, keeps, trial is best)}"
        for trial in sorted(trials, key=lambda trial: trial is not best)
    )
    return {"choice": best.name, "rehearsal": told}


def _outcome(mission: OrbitMission, flown: Rehearsal, keeps: bool, is_chosen: bool) -> str:
    share, span = f"{flown.worst.max():.0%}", min(flown.end, goal_end(mission)) / DAY
    if flown.failure < math.inf and (keeps or flown.failure <= goal_end(mission)):
        broke = f"broke the goal on day {flown.failure / DAY:,.4g}"
        reach = "" if is_chosen else "at least "
        return broke + f", and strayed {reach}{flown.worst.max():,.3g} tolerances" * keeps
    if keeps and flown.end < goal_end(mission):
        return f"had used {share} of the tolerance by day {span:,.4g}"
    if keeps:
        return f"used {share} of the tolerance in {span:,.4g} days"
    if flown.arrival < math.inf:
        return f"arrived on day {flown.arrival / DAY:,.4g}"
    return f"had not arrived by day {flown.end / DAY:,.4g}"


def _goal_warnings(mission: OrbitMission, flown: Rehearsal) -> list[str]:
    """Of what the chosen law broke within the flight."""
    warnings, aims, due = [], mission_aims(mission), goal_end(mission)
    if flown.left.min() < math.inf:
        row = int(flown.left.argmin())
        what = "what is asked" if mission.guidance.target else "the first orbit"
        warnings.append(
            f"this sail cannot hold {what}: in rehearsal, {aims[row].name} left its tolerance on"
            f" day {flown.left[row] / DAY:,.4g}, and will stray by {flown.worst[row]:,.3g} times"
            " that tolerance"
        )
    if flown.sank < math.inf:
        day = f"{flown.sank / DAY:,.4g}"
        warnings.append(f"in rehearsal, the periapsis went below min_periapsis_km on day {day}")
    if flown.lost <= due:
        warnings.append(
            f"in rehearsal, the sail came down or escaped on day {flown.lost / DAY:,.4g}"
        )
    return warnings
