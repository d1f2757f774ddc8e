"""Sweeps of an orbit: circular and Sun-synchronous over the usual axes, or over any keys."""

import math
from functools import partial
from itertools import groupby

import numpy as np

from ground.astro.timescales import DAY
from ground.errors import InputError
from ground.mission.element_keys import KEYS
from ground.mission.orbit import OrbitMission
from ground.regimes.orbit.keys import OrbitScenario
from ground.scenario.load import ScenarioSource, restated
from hil.campaign.study import Figures, Findings, Job, Mapper, map_grid, prepare
from hil.flight.in_process import Simulation
from hil.regimes.orbit.studies.sweep_axes import AXES, case_of

_WORKING_KM_A_DAY = 0.01
_ENDING_COLUMNS = {
    "re-entry": ("lifetime_days", "end_speed_km_s", "flight_path_deg"),
    "escape": ("escape_days", "c3_km2_s2", "end_distance_km", "end_speed_km_s"),
    "arrival": ("arrival_days",),
}


def sweep_study(source: ScenarioSource, mapper: Mapper) -> Findings:
    from hil.campaign.plots import trade_plot
    from hil.regimes.orbit.studies import plots

    settings = source.scenario().campaign
    mission = source.mission()
    assert isinstance(mission, OrbitMission)
    if not (settings.altitude_km or settings.vary):
        raise InputError("campaign.altitude_km: a sweep needs these or `vary`.")
    key = KEYS[next(iter(mission.guidance.change), "a")]
    if not settings.altitude_km:
        vary = settings.vary
        if mission.until in ("escape", "re-entry"):  # which leave no change in a to plot
            key = _ENDING_COLUMNS[mission.until][0]
        rows = map_grid(mapper, _fly_varied, vary)
        return Findings("sweep", rows, figures={key: partial(trade_plot, rows, list(vary), key)})
    axes = {name: sorted(set(getattr(settings, name))) or [None] for name in AXES}
    rows = map_grid(mapper, _fly, axes)
    least = _WORKING_KM_A_DAY * mission.duration / DAY
    lowest = [
        dict(zip(AXES, case, strict=False)) | _lowest(list(line), least)
        for case, line in groupby(rows, case_of)
    ]
    headline = {"lowest_raising_altitude": lowest} if key == "a_km" else {}
    figures: Figures = {"Change against altitude": partial(plots.altitude_plot, rows, key)}
    if len(axes["ltan_h"]) > 1 and len(axes["altitude_km"]) > 1:
        figures["Change over altitude and local time, for the largest sail"] = partial(
            plots.local_time_plot, rows, key
        )
    return Findings("sweep", rows, headline, figures)


def _fly(source: ScenarioSource, job: Job) -> Job:
    base, scenario = source.mission(), source.scenario()
    assert isinstance(base, OrbitMission)
    assert isinstance(scenario, OrbitScenario)
    own = scenario.orbit
    ltan = own.ltan_h if job["ltan_h"] is None else job["ltan_h"]
    orbit = {
        "body": base.orbit.body.path if isinstance(own.body, str) else own.body.model_dump(),
        "altitude_km": job["altitude_km"],
        "i_deg": "sun-synchronous",
    }
    changes: Job = {
        "orbit": orbit | ({"raan_deg": own.raan_deg} if ltan is None else {"ltan_h": ltan})
    }
    if job["f107"] is not None:
        changes |= {
            "environment.f107": job["f107"],
            "environment.f107_mean": None,
            "environment.space_weather": None,
        }
        if scenario.environment.ap == "three-hourly":  # which came from that file
            changes["environment.ap"] = None
    if (size := job["characteristic_acceleration_mm_s2"]) is not None:
        changes |= dict.fromkeys(("sail.area_m2", "sail.mass_kg", "sail.lightness_number"))
        changes["sail.characteristic_acceleration_mm_s2"] = size
    return job | _outcomes(source, changes, base)


def _fly_varied(source: ScenarioSource, job: Job) -> Job:
    changes = restated(job)
    base = source.mission(changes)
    assert isinstance(base, OrbitMission)
    return job | _outcomes(source, changes, base)


def _outcomes(source: ScenarioSource, changes: Job, base: OrbitMission) -> Job:
    mission, design = prepare(source, changes)
    history = Simulation(mission, design).finish()
    outcomes, reentered = history.outcomes, "lifetime_days" in history.outcomes
    keys = dict.fromkeys(["a_km", "i_deg", *(KEYS[name] for name in base.guidance.change)])
    row: Job = {k: None if reentered or math.isnan(outcomes[k]) else outcomes[k] for k in keys}
    row |= {key: outcomes.get(key) for key in _ENDING_COLUMNS.get(base.until or "", ())}
    if base.guidance.target:
        row["transfer_days"] = design.facts.get("transfer_days")
    return row | {"reentered": reentered, "goal": history.goal.status}


def _lowest(line: list[Job], least: float) -> Job:
    """Where the gain last rises through `least`, and a remark if the sweep does not span that."""
    altitudes = [row["altitude_km"] for row in line]
    gains = np.array([-1e9 if row["reentered"] else row["a_km"] for row in line], float)
    gains[np.isnan(gains)] = 1e9  # it escaped
    if gains[-1] < least:
        return {"altitude_km": None, "remark": "above the sweep, if anywhere"}
    if not len(failing := np.flatnonzero(gains < least)):
        return {"altitude_km": altitudes[0], "remark": "or lower: the sweep ends here"}
    pair = slice(failing[-1], failing[-1] + 2)
    return {"altitude_km": float(np.interp(least, gains[pair], altitudes[pair])), "remark": ""}
