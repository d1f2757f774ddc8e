"""Trade curves: design the reference over a grid of values for any of the scenario's keys."""

import math
from functools import partial
from itertools import product

from ground.errors import InputError, SolverError
from ground.scenario.load import ScenarioSource
from hil.campaign.regime_studies import studies_of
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

    if not (vary := source.scenario().campaign.vary):
        raise InputError('campaign.vary: give values, as in "reference.coast_days" = [7, 11].')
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


def _design(source: ScenarioSource, changes: Job) -> Job:
    mission = source.mission(changes)
    try:
        facts = studies_of(mission).path_facts()
    except (InputError, SolverError) as error:
        return changes | {"problem": str(error)}
    return changes | {name: facts[name] for name in _PLOTTED if name in facts} | {"problem": ""}
