"""Search for better LQR weights by differential evolution."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

from gnc.records import Array
from ground.errors import InputError, SolverError
from ground.mission.three_body import ThreeBodyMission
from ground.scenario.load import ScenarioSource
from hil.campaign.study import Findings, Job, Mapper, prepare
from hil.regimes.libration.studies.attraction import attraction_radius_km
from hil.regimes.libration.studies.dispersion import count_results
from hil.regimes.libration.studies.station_goals import goal_columns, scenario_goal

_DECADES = 1.5  # searched on each side of the scenario's weights
_FIRST_DECADES = 0.75  # most weights further off are much worse, so the search starts near


def tuning_study(source: ScenarioSource, mapper: Mapper) -> Findings:
    """It varies every weight but the first, which sets the scale, and never ends worse."""
    from hil.regimes.libration.studies import plots

    settings = source.scenario().campaign
    _, design = prepare(source, {})
    if "state_weights" not in design.facts:
        raise InputError("campaign.kind: only the tracking laws have weights to tune.")
    state, control = (np.array(design.facts[key]) for key in ("state_weights", "control_weights"))
    weights = np.concatenate([state, control])
    rows: list[Job] = []

    def score_all(_: Any, population: Iterable[Array]) -> list[float]:
        trials = ((weights * 10 ** np.append(0, x)).tolist() for x in population)
        jobs = [
            {
                "guidance.state_weights": trial[: len(state)],
                "guidance.control_weights": trial[len(state) :],
            }
            for trial in trials
        ]
        scored = [
            job | result for job, result in zip(jobs, mapper(_score, jobs, len(jobs)), strict=True)
        ]
        rows.append(
            max([*scored, *rows[-1:]], key=lambda row: row["score"]) | {"generation": len(rows)}
        )
        return [-row["score"] for row in scored]

    rng = np.random.default_rng(settings.seed)
    start = rng.uniform(-_FIRST_DECADES, _FIRST_DECADES, (settings.population, len(weights) - 1))
    start[0] = 0
    differential_evolution(
        sum, [(-_DECADES, _DECADES)] * start.shape[1], init=start, maxiter=settings.generations,
        tol=0, polish=False, updating="deferred", workers=score_all, seed=rng,
    )  # fmt: skip
    _add_goals(rows, mapper)
    best = {
        key.removeprefix("guidance."): value
        for key, value in rows[-1].items()
        if key not in ("generation", "goal_text")
    }
    best["goal"] = {"status": rows[-1]["goal"], "text": rows[-1]["goal_text"]}
    plot = partial(plots.tuning_plot, rows, bool(settings.radii))
    return Findings("tuning", rows, best, {"The best so far": plot})


def _add_goals(rows: list[Job], mapper: Mapper) -> None:
    """Those of the scenario's own flight, with each generation's best weights."""
    jobs = [{key: row[key] for key in row if key.startswith("guidance.")} for row in rows]
    for row, goal in zip(rows, mapper(_goal, jobs, len(jobs)), strict=True):
        row.update(goal_share=row.pop("goal_share", None), **goal_columns(goal))


def _goal(source: ScenarioSource, changes: Job) -> Job:
    try:
        return scenario_goal(source, changes)
    except SolverError as error:
        return {"status": "missed", "text": f"These weights have no design: {error}."}


def _score(source: ScenarioSource, changes: Job) -> Job:
    try:
        mission, design = prepare(source, changes)
    except SolverError:
        return {"score": 0.0}
    assert isinstance(mission, ThreeBodyMission)
    if (settings := source.scenario().campaign).radii:
        counts = [
            count_results(source, changes, radius, range(settings.runs))
            for radius in settings.radii
        ]
        return {
            key: float(np.mean([count[name] for count in counts])) / settings.runs
            for key, name in (("score", "successes"), ("goal_share", "goal_met"))
        }
    return {"score": attraction_radius_km(mission, design, settings.within_km or 1.0, 0.01)}
