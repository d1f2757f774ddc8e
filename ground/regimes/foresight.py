"""The timeline of a scenario's [[phases]], before launch. In flight each is designed anew."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ground.astro.timescales import DAY, utc_date
from ground.errors import InputError, SolverError
from ground.laws.tables.design import Design, ForeseenPhase
from ground.mission.common import Mission
from ground.mission.joins import Fix, JoinError, Joins
from ground.progress import if_time_allows, report
from ground.regimes.registry import find_regime


def with_timeline(first: Mission, design: Design, designer: Callable[[Mission], Design]) -> Design:
    """The first phase's design, with all that follow as far as they can be foreseen."""
    phases, failure = [ForeseenPhase(first, design, None)], None
    with if_time_allows():
        try:
            _foresee(phases, designer)
        except JoinError as error:
            failure = str(error)
    names = _joins(first).itinerary.names
    rows = [_row(phase) for phase in phases] + [{"name": name} for name in names[len(phases) :]]
    last = rows[-1]
    is_whole = last.get("elapsed_days") is not None
    facts = {
        "phases": [dict.fromkeys(rows[0]) | row for row in rows],
        "total_days": last["start_days"] + last["elapsed_days"] if is_whole else None,
        "failed_join": failure,
    }
    warnings = [
        f'in the phase "{name}", {warning}'
        for name, phase in zip(names[1:], phases[1:], strict=False)
        for warning in phase.design.warnings
    ]
    warnings = [*design.warnings, *warnings, *([failure.rstrip(".")] if failure else [])]
    return replace(
        design, facts=design.facts | facts, warnings=tuple(warnings), foreseen=tuple(phases)
    )


def design_following(
    mission: Mission, end: Fix, time: float, steps: int, designer: Callable[[Mission], Design]
) -> tuple[Mission, Design]:
    """The next phase, if this one ends there, after this time and these steps. Raises JoinError."""
    joins = _joins(mission)
    following = joins.following(end, time, steps)
    try:
        return following, designer(following)
    except JoinError:
        raise
    except (SolverError, InputError) as error:
        name = _joins(following).name
        problem = f'"{name}" could not be designed from the end of "{joins.name}": {error}'
        raise JoinError(problem) from None


def _foresee(phases: list[ForeseenPhase], designer: Callable[[Mission], Design]) -> None:
    """Each is added as it is found, so that they outlast an error."""
    while True:
        mission, design, _ = phases[-1]
        joins = _joins(mission)
        report(f"Foreseeing the end of phase {joins.index + 1}")
        try:
            end = find_regime(mission.regime).joiner.foreseen_end(mission, design)
        except SolverError as error:
            raise JoinError(f'"{joins.name}" is not foreseen to reach its end: {error}') from None
        phases[-1] = ForeseenPhase(mission, design, end)
        if joins.is_last:
            return
        time = (end.day - mission.day) * DAY
        following = design_following(mission, end, time, round(time / mission.step), designer)
        phases.append(ForeseenPhase(*following, None))


def _row(phase: ForeseenPhase) -> dict[str, Any]:
    mission, design, end = phase
    days = end.day - mission.day if end else None
    return {
        "name": _joins(mission).name,
        "centre": mission.centre,
        "law": design.table.law,
        "start_days": mission.time_before / DAY,
        "elapsed_days": days,
        "start_date": f"{utc_date(mission.epoch, 0.0)}+00:00",
        "end_date": None if days is None else f"{utc_date(mission.epoch, days * DAY)}+00:00",
    }


def _joins(mission: Mission) -> Joins[Mission]:
    assert mission.joins
    return mission.joins
