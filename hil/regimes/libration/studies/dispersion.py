"""Monte Carlo over injection errors: how often does the sail come back to its reference?"""

import dataclasses
import math
from collections import Counter
from functools import partial

import numpy as np

from ground.mission.three_body import ThreeBodyMission
from ground.scenario.load import ScenarioSource
from hil.campaign.gate import Successes
from hil.campaign.statistics import wilson_interval
from hil.campaign.study import Figures, Findings, Job, Mapper, prepare
from hil.regimes.libration.studies.station_goals import fly_trial, scenario_goal

_BATCH = 20
_COUNTS = ("successes", "goal_met", "goal_on_course", "goal_missed")
_USUAL_RADII = (8.7289e-4, 2 * 8.7289e-4, 3 * 8.7289e-4)
_USUAL_WITHIN_KM = 20_000.0


def dispersion_study(source: ScenarioSource, mapper: Mapper) -> Findings:
    from hil.regimes.libration.studies import plots

    settings = source.scenario().campaign
    radii = tuple(dict.fromkeys(settings.radii)) or _USUAL_RADII
    runs = settings.runs
    prepare(source, {})  # so that workers find the design cached
    jobs = (
        {"radius": r, "first": n, "runs": min(_BATCH, runs - n), "counts": _COUNTS}
        for r in radii
        for n in range(0, runs, _BATCH)
    )
    counts: dict[float, Counter[str]] = {radius: Counter() for radius in radii}
    for result in mapper(_batch, jobs, len(radii) * math.ceil(runs / _BATCH)):
        counts[result["radius"]].update({name: result[name] for name in _COUNTS})
    rows = []
    for radius in radii:
        successes, goals = counts[radius]["successes"], {n: counts[radius][n] for n in _COUNTS[1:]}
        rates = {"rate": successes / runs} | wilson_interval(successes, runs)
        shares = goals | {"goal_share": goals["goal_met"] / runs}
        rows.append({"radius": radius, "runs": runs, "successes": successes} | rates | shares)
    share = sum(row["goal_met"] for row in rows) / (runs * len(rows))
    headline = {"goal": scenario_goal(source, {}), "goal_share": share}
    figures: Figures = {"Success, with 95 % intervals": partial(plots.success_plot, rows)}
    sets = [Successes(f"successes at radius {r:g}", counts[r]["successes"], runs) for r in radii]
    return Findings("dispersion", rows, headline, figures, successes=sets)


def count_results(source: ScenarioSource, changes: Job, radius: float, runs: range) -> Counter[str]:
    """Each canonical state is off by a normal error, of which `radius` is three deviations.

    A run's error depends on the seed and its number alone.
    """
    settings = source.scenario().campaign
    mission, design = prepare(source, changes)
    assert isinstance(mission, ThreeBodyMission)
    counts: Counter[str] = Counter()
    for run in runs:
        error = radius / 3 * np.random.default_rng([settings.seed, run]).normal(size=6)
        injection = tuple(mission.injection + error * mission.system.state_units)
        trial = dataclasses.replace(mission, injection=injection)
        succeeded, goal = fly_trial(trial, design, settings.within_km or _USUAL_WITHIN_KM)
        counts.update({"successes": int(succeeded), f"goal_{goal.replace('-', '_')}": 1})
    return counts


def _batch(source: ScenarioSource, job: Job) -> Job:
    runs = range(job["first"], job["first"] + job["runs"])
    counts = count_results(source, {}, job["radius"], runs)
    return {"radius": job["radius"]} | {name: counts[name] for name in job["counts"]}
