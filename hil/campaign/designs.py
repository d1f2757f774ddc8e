"""Trade curves: design the reference over a grid of values for any of the scenario's keys."""

from functools import partial

from ground.errors import InputError, SolverError
from ground.scenario.load import ScenarioSource
from hil.campaign.regime_studies import studies_of
from hil.campaign.study import Figures, Findings, Job, Mapper, map_grid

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
    found = map_grid(mapper, _design, vary)
    names = [*vary, *(name for name in _PLOTTED if any(name in row for row in found)), "problem"]
    rows = [{name: row.get(name) for name in names} for row in found]
    plot = partial(plots.trade_plot, rows, list(vary))
    figures: Figures = {name: partial(plot, name) for name in names[len(vary) : -1]}
    problems = [row["problem"] for row in rows]
    failure = f"no case has a design. In the first, {problems[0]}" * all(problems)
    return Findings("designs", rows, figures=figures, failure=failure)


def _design(source: ScenarioSource, changes: Job) -> Job:
    mission = source.mission(changes)
    try:
        facts = studies_of(mission).path_facts()
    except (InputError, SolverError) as error:
        return changes | {"problem": str(error)}
    return changes | {name: facts[name] for name in _PLOTTED if name in facts} | {"problem": ""}
