"""A cruise's least time against its date of departure."""

import math
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np

from ground.astro.timescales import DAY, utc_date
from ground.errors import InputError, SolverError
from ground.mission.cruise import CruiseMission
from ground.scenario.load import ScenarioSource
from hil.campaign.study import Findings, Job, Mapper

_MOST_DATES = 10_000
_COLUMNS = (
    "departure", "transfer_days", "arrival_date", "revolutions", "min_distance_au", "problem",
)  # fmt: skip


def departures_study(source: ScenarioSource, mapper: Mapper) -> Findings:
    from hil.regimes.cruise.studies import plots

    mission, settings = source.mission(), source.scenario().campaign
    count = math.floor(settings.window_days / settings.every_days + 1e-9) + 1
    if count > _MOST_DATES:
        raise InputError(f"campaign.every_days: this is over the limit of {_MOST_DATES:,} dates.")
    if (mission.epoch + timedelta(settings.window_days)).year > 2100:
        raise InputError("campaign.window_days: the ephemerides end with the year 2100.")
    jobs = ({"days": n * settings.every_days} for n in range(count))
    rows: list[Job] = [dict.fromkeys(_COLUMNS) | row for row in mapper(_design, jobs, count)]
    if not (found := [row for row in rows if not row["problem"]]):
        raise SolverError(f"no date has a transfer. On the first, {rows[0]['problem']}")
    shortest = min(found, key=lambda row: row["transfer_days"])
    soonest = min(found, key=lambda row: row["arrival_date"])
    headline = {
        name: {key: row[key] for key in _COLUMNS[:3]}
        for name, row in (("shortest", shortest), ("soonest_arrival", soonest))
    }
    figures = {"Least flight time against the date of departure": partial(plots.dates_plot, rows)}
    warnings = [f"{count - len(found)} of {count} dates have no design"] * (len(found) < count)
    return Findings("departures", rows, headline, dict(figures), warnings=tuple(warnings))


def cruise_facts(mission: CruiseMission) -> Job:
    """Of its least-time path. Raises SolverError if none is found."""
    from ground.design.cruise.design import least_time
    from ground.design.cruise.motion import days_of, revolutions_of, states_of

    path = least_time(mission).path
    return {
        "transfer_days": days_of(path),
        "arrival_date": f"{utc_date(mission.epoch, DAY * days_of(path))}+00:00",
        "revolutions": revolutions_of(path),
        "min_distance_au": float(np.linalg.norm(states_of(path)[:3], axis=0).min()),
    }


def _design(source: ScenarioSource, job: Job) -> Job:
    """The mission's bodies stay as the scenario placed them, and only the epoch moves."""
    mission = source.mission()
    assert isinstance(mission, CruiseMission)
    mission = replace(mission, epoch=mission.epoch + timedelta(job["days"]))
    row = {"departure": mission.epoch.isoformat(timespec="seconds"), "problem": ""}
    try:
        return row | cruise_facts(mission)
    except SolverError as error:
        return row | {"problem": str(error)}
