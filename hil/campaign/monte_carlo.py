"""Monte Carlo for any mission: draw its keys, fly each draw, and sum up goals and outcomes."""

import json
import math
from collections import Counter
from functools import lru_cache, partial
from typing import Any

import numpy as np

from gnc.law_errors import LawError
from gnc.records import Array
from gnc.table import FlightTable
from ground.astro.timescales import DAY
from ground.designing import upload_tables
from ground.errors import InputError, SolverError
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.scenario.distributions import draw_runs, random_inputs
from ground.scenario.load import ScenarioSource, drawn_changes
from ground.scenario.numeric_keys import drawn_epoch
from ground.scenario.packed import PackedScenario, pack
from ground.sections.keys import Scenario
from hil.campaign.gate import Successes
from hil.campaign.regime_studies import studies_of
from hil.campaign.statistics import drivers, percentiles, wilson_interval
from hil.campaign.study import Figures, Findings, Job, Mapper, prepare
from hil.checks.outcomes import outcome_checks
from hil.flight.in_process import Simulation, fly_to_the_end

_STATUSES = ("met", "on-course", "missed", "none", "invalid", "undesignable")
_LARGEST_SEED = 10**15  # a spreadsheet keeps fifteen digits


def monte_carlo_study(source: ScenarioSource, mapper: Mapper) -> Findings:
    scenario, mission = source.scenario(), source.mission()
    inputs, runs, truth = random_inputs(scenario), scenario.campaign.runs, mission.truth
    by_chance = any(0 < fault.probability < 1 for fault in mission.faults)
    sensors = mission.attitude.sensors if mission.attitude else ()
    is_noisy = truth.position_noise or truth.velocity_noise or any(sensors) or mission.may_draw
    if not (inputs or is_noisy or by_chance):
        raise InputError(
            "campaign.distributions: nothing is random, so every run would be the same. Give one,"
            ' as in "truth.lightness_factor" = { kind = "normal", sigma = 0.02 }.'
        )
    told = {each.key: studies_of(mission).is_told(each.key) for each in inputs}
    warnings, own_problem = _own_design(source, is_shared=not any(told.values()))
    draws = draw_runs(scenario, runs)
    seeds = np.random.default_rng([scenario.campaign.seed, truth.seed]).random(runs)
    jobs = [
        {"run": run, "drawn": drawn, "seed": int(_LARGEST_SEED * seed)}
        for run, (drawn, seed) in enumerate(zip(draws, seeds, strict=True))
    ]
    results = list(mapper(_fly, jobs, runs))

    names = dict.fromkeys(name for result in results for name in result["outcomes"])
    rows = [_row(scenario, mission, *pair, list(names)) for pair in zip(jobs, results, strict=True)]
    outcomes = {name: np.array([row[name] for row in rows], float) for name in names}
    columns = {key: np.array([drawn[key] for drawn in draws], float) for key in told}
    met = np.array([{"met": 1, "on-course": 0, "missed": 0}.get(r["goal"]) for r in rows], float)
    causes = {name: drivers(x, columns) for name, x in ({"goal_met": met} | outcomes).items()}
    failed = [{key: r[key] for key in ("run", "goal", "problem")} for r in rows if r["problem"]]
    if failed:
        warnings += (
            f"{len(failed):,} of {runs:,} runs could not be flown, and count against every share."
            f" `not_flown` names them{_advice(results, own_problem)}",
        )
    headline = {
        "inputs": [
            {"key": x.key, "distribution": x.describe(), "guidance_is_told": told[x.key]}
            for x in inputs
        ],
        "percentiles": [
            {"outcome": name} | percentiles(values) for name, values in outcomes.items()
        ],
        "drivers": [{"outcome": name} | each for name, found in causes.items() for each in found],
        "not_flown": failed,
        **_shares(rows, mission),
    }
    figures = _figures(mission, rows, outcomes, columns, causes)
    failure = f"no run could be flown. In the first, {rows[0]['problem']}" * (len(failed) == runs)
    return Findings(
        "monte-carlo",
        rows,
        headline,
        figures,
        None,
        warnings,
        prints_rows=False,
        failure=failure,
        successes=_successes(rows, mission),
    )


def _own_design(source: ScenarioSource, is_shared: bool) -> tuple[tuple[str, ...], str]:
    """The warnings of the scenario's own design, or why it has none. Workers find it cached."""
    try:
        design = _design(pack(source), "{}")[0]
    except (InputError, SolverError) as error:
        if is_shared:
            raise
        return (), source.without_path(error)
    return design.warnings[len(_drawn_mission(source, {}).warnings) :], ""


def _advice(results: list[Job], own_problem: str) -> str:
    """A distribution is blamed only for what the scenario's own values do not suffer too."""
    of_draws = {result["goal"] for result in results if result.get("is_of_draw")}
    advice = ""
    if "invalid" in of_draws or (of_draws and not own_problem):
        advice += ". A distribution's min and max keep its draws in range"
    if own_problem:
        advice += f". The scenario's own values have no design either: {own_problem.rstrip('.')}"
    return advice


def _drawn_mission(source: ScenarioSource, drawn: Job) -> Mission:
    return source.mission(drawn_changes(_scenario(pack(source)), drawn))


@lru_cache(maxsize=1)
def _scenario(source: PackedScenario) -> Scenario:
    return source.scenario()


@lru_cache(maxsize=2)
def _design(source: PackedScenario, told: str) -> tuple[Design, dict[int, FlightTable]]:
    """The first design, and the uploads' tables. Only the scenario's own warnings are read."""
    changes = drawn_changes(_scenario(source), json.loads(told))
    mission, design = prepare(source, changes, with_advice=told == "{}")
    return design, upload_tables(mission, design)


def _fly(source: ScenarioSource, job: Job) -> Job:
    drawn = job["drawn"]
    failure, is_of_draw = "invalid", bool(drawn)
    try:
        mission = _drawn_mission(source, drawn | {"truth.seed": job["seed"]})
        told = {key: x for key, x in drawn.items() if studies_of(mission).changes_design(key)}
        failure, is_of_draw = "undesignable", bool(told)
        designs = _design(pack(source), json.dumps(told))
        is_of_draw = False
        history = fly_to_the_end(Simulation(mission, *designs))
    except LawError as error:
        return {"goal": "missed", "text": "", "unmet": None, "outcomes": {}, "problem": str(error)}
    except (InputError, SolverError) as error:
        cause = {"problem": source.without_path(error), "is_of_draw": is_of_draw}
        return {"goal": failure, "text": "", "unmet": None, "outcomes": {}} | cause
    checks = [c for c in outcome_checks(mission, 0, history) if c.name.startswith("expect ")]
    checks += history.checks
    of_phases = {f"{phase.name}: elapsed_days": phase.duration / DAY for phase in history.phases}
    outcomes = history.outcomes | of_phases
    return {
        "goal": history.goal.status,
        "text": history.goal.text,
        "unmet": [check.name for check in checks if not check.passed],
        "outcomes": {key: x for key, x in outcomes.items() if math.isfinite(x)},
        "problem": "",
    }


def _row(scenario: Scenario, mission: Mission, job: Job, result: Job, outcomes: list[str]) -> Job:
    row = {"run": job["run"], **job["drawn"], "truth.seed": job["seed"], "goal": result["goal"]}
    if "epoch" in row:
        row["epoch"] = drawn_epoch(scenario, row["epoch"])
    if mission.expectations or mission.has_step_checks:
        row["meets_expect"] = result["unmet"] == []
    row |= {name: result["outcomes"].get(name) for name in outcomes}
    return row | {"problem": result["problem"], "goal_text": result["text"]}


def _successes(rows: list[Job], mission: Mission) -> list[Successes]:
    """A run succeeds if `fly` would pass its goal, its [expect] and its `simulation_checks`.

    There may be none of them.
    """
    if not (mission.expectations or mission.has_step_checks) and any(
        row["goal"] == "none" for row in rows
    ):
        return []
    flown = (row for row in rows if row["goal"] in ("met", "on-course", "none"))
    return [Successes("successes", sum(row.get("meets_expect", True) for row in flown), len(rows))]


def _shares(rows: list[Job], mission: Mission) -> dict[str, Any]:
    """Each is of all the runs, so one that could not be flown counts against it."""
    runs, statuses = len(rows), Counter(row["goal"] for row in rows)
    counts = {}
    if not statuses["none"]:
        counts["goal"] = statuses["met"]
        counts["goal or on course"] = statuses["met"] + statuses["on-course"]
    if mission.expectations or mission.has_step_checks:
        counts["expect"] = sum(row["meets_expect"] for row in rows)
    return {
        "shares": [
            {"meets": name, "runs": count, "share": count / runs} | wilson_interval(count, runs)
            for name, count in counts.items()
        ],
        "runs": runs,
        "statuses": {status: statuses[status] for status in _STATUSES},
        **{
            f"{name}_share": counts[name] / runs if name in counts else None
            for name in ("goal", "expect")
        },
    }


def _figures(
    mission: Mission,
    rows: list[Job],
    outcomes: dict[str, Array],
    inputs: dict[str, Array],
    causes: dict[str, list[Job]],
) -> Figures:
    from hil.campaign import plots

    names = studies_of(mission).plotted(list(outcomes))
    if joins := mission.joins:
        of_last = studies_of(joins.itinerary.outline[-1]).plotted(list(outcomes))
        names = [*(name for name in outcomes if name.endswith("elapsed_days")), *of_last]
    shown = {name: outcomes[name] for name in names if name in outcomes}
    pairs = {name: causes[name][0]["input"] for name in shown if causes[name]}
    goals = np.array([row["goal"] for row in rows])
    figures: Figures = {}
    if shown:
        title = "Outcomes, with their 5th, 50th and 95th percentiles"
        figures[title] = partial(plots.histograms_plot, shown, goals)
    if pairs:
        title = "Each outcome against the input that drives it most"
        figures[title] = partial(plots.drivers_plot, shown, inputs, pairs, goals)
    return figures
