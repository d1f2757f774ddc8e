"""Trade curves: design the reference over a grid of values for any of the scenario's keys."""

import math
from functools import partial
from itertools import product

import numpy as np

from ground.astro.timescales import DAY, utc_date
from ground.design.references import design_reference
from ground.errors import InputError, SolverError
from ground.mission.cruise import CruiseMission
from ground.mission.three_body import ThreeBodyMission
from ground.scenario.load import ScenarioSource
from hil.campaign.study import Findings, Job, Mapper

_PLOTTED = (
    "transfer_days",
    "mean_distance_km",
    "lightness_number",
    "elevation_deg",
    "arc_days",
    "sunlight_days",
    "cycle_days",
    "period_days",
    "min_distance_au",
)


def designs_study(source: ScenarioSource, mapper: Mapper) -> Findings:
    from hil.campaign import plots

    if not (vary := source.scenario().campaign.vary) or not isinstance(
        source.mission(), ThreeBodyMission | CruiseMission
    ):
        raise InputError(
            "campaign.vary: give a [reference] or a [cruise], and values as in"
            ' "reference.coast_days" = [7, 11].'
        )
    jobs = (dict(zip(vary, values, strict=True)) for values in product(*vary.values()))
    found = list(mapper(_design, jobs, math.prod(map(len, vary.values()))))
    names = [*vary, *(name for name in _PLOTTED if any(name in row for row in found)), "problem"]
    rows = [{name: row.get(name) for name in names} for row in found]
    return Findings(
        "designs",
        rows,
        figures={
            name: partial(plots.trade_plot, rows, list(vary), name)
            for name in names[len(vary) : -1]
        },
        failure=f"no case has a design. In the first, {rows[0]['problem']}"
        * all(row["problem"] for row in rows),
    )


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


def _design(source: ScenarioSource, changes: Job) -> Job:
    mission = source.mission(changes)
    try:
        if isinstance(mission, CruiseMission):
            facts = cruise_facts(mission)
        else:
            assert isinstance(mission, ThreeBodyMission)
            facts = design_reference(mission.reference, mission)[1]
    except (InputError, SolverError) as error:
        return changes | {"problem": str(error)}
    return changes | {name: facts[name] for name in _PLOTTED if name in facts} | {"problem": ""}
