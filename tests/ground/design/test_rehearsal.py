"""What a design learns by rehearsal, against flights in the truth model."""

import re
from functools import partial

import numpy as np
import pytest

from ground import SolverError, design_mission, load_mission, plan_transfer
from ground.astro.timescales import DAY
from ground.design.rehearsal import flight as rehearsing
from ground.design.transfer import search
from ground.designing import expected_law
from ground.progress import listening, time_limit
from hil import fly
from hil.flight.in_process import Simulation
from tests.support.promise_sweep import fly_against_rivals, keeping_mission, transfer_mission
from tests.support.scenarios import REPOSITORY, besides_omitted_forces, sailgnc, sailgnc_json
from tests.support.transfers import known, loaded

CASES = REPOSITORY / "tests" / "cases" / "guidance"
LAWS = "straight", "least-time", "local"
# About 20 days, with a sail that turns 0.4 times in an orbit.
SLOW = {
    "duration_days": 60,
    "step_s": 1200,
    "until": "arrival",
    "sail": {"optics": "ideal", "characteristic_acceleration_mm_s2": 0.1, "max_slew_deg_s": 0.0012},
    "orbit": {"a_km": 42_164},
    "guidance": {"target": {"a_km": 44_000}},
}


def _case(name, **changes):
    return load_mission(
        CASES / f"{name}.toml", {k.replace("__", "."): v for k, v in changes.items()}
    )


def _flown(mission):
    design = design_mission(mission)
    return design, Simulation(mission, design).finish()


def _doubts(design):
    return [warning for warning in design.warnings if warning.startswith("do not rely")]


@pytest.mark.parametrize("days", [70, pytest.param(365, marks=pytest.mark.validate)])
def test_a_box_that_the_plan_over_seasons_loses_is_kept_by_the_straight_law(days):
    design, history = _flown(_case("geo-box", duration_days=days))
    assert history.goal.status == "met"
    assert np.ptp(history.series["a_km"]) < 2.5
    assert (design.facts["choice"], design.path, design.warnings) == ("straight", None, ())
    assert re.search(r"^straight used .*; least-time (had used|broke)", design.facts["rehearsal"])


def test_design_says_which_law_it_chose():
    result = sailgnc_json("design", "lunar-keeping")
    lines = sailgnc("design", "lunar-keeping").stdout.splitlines()
    assert result["choice"] == "straight"
    assert any(line.split(None, 1) == ["rehearsal", result["rehearsal"]] for line in lines)


def test_a_hold_is_warned_of_only_if_it_will_be_left_and_with_its_day():
    relay = partial(_case, "lunar-relay", step_s=600, duration_days=30)
    design, history = _flown(relay())
    assert (history.goal.status, besides_omitted_forces(design.warnings)) == ("met", [])

    design, history = _flown(relay(guidance__tolerance__e=0.02, guidance__transfer="straight"))
    (warning,) = besides_omitted_forces(design.warnings)
    day = float(re.search(r"e left its tolerance on day ([\d.]+)", warning)[1])
    outside = np.abs(history.series["e"] - history.series["e"][0]) > 0.02
    assert day == pytest.approx(history.times[np.argmax(outside)] / DAY, abs=0.3)


def test_the_time_and_the_path_allow_for_a_slew_limit():
    design, history = _flown(mission := loaded(SLOW))
    days, plan = design.facts["transfer_days"], plan_transfer(mission)
    assert days == pytest.approx(history.outcomes["arrival_days"], rel=0.02)
    assert days > 1.2 * design.facts["least_days"]
    assert "slew limit of 0.0012°/s" in _doubts(design)[0]
    flown = np.interp(plan.elapsed_days * DAY, history.times, history.series["a_km"])
    assert np.abs(flown - plan.elements["a_km"]).max() < 0.03 * (44_000 - 42_164)


def test_a_rehearsal_too_long_to_finish_gives_the_time_by_its_pace(monkeypatch, empty_design_cache):
    monkeypatch.setattr(rehearsing, "_MOST_STEPS", 1000)
    design, history = _flown(loaded(SLOW))
    assert "had not arrived" in design.facts["rehearsal"]
    assert design.facts["transfer_days"] == pytest.approx(history.outcomes["arrival_days"], rel=0.1)
    assert design.path.duration / DAY == pytest.approx(design.facts["transfer_days"])


def test_a_transfer_near_the_moon_is_warned_of():
    near = {"orbit__a_km": 230_000, "guidance__target": {"a_km": 240_000}, "step_s": 3600}
    (warning,) = _doubts(design_mission(_case("high-orbit", **near)))
    assert "averaging over an orbit fails" in warning and "the Moon's tide" in warning
    low = near | {"orbit__a_km": 100_000, "guidance__target": {"a_km": 110_000}}
    assert not _doubts(design_mission(_case("high-orbit", **low)))


@pytest.mark.validate
def test_the_high_orbit_is_flown_as_designed_or_warned_of():
    design, history = _flown(_case("high-orbit"))
    arrival = history.outcomes.get("arrival_days", np.inf)
    is_on_time = arrival == pytest.approx(design.facts["transfer_days"], rel=0.1)
    assert is_on_time or "averaging over an orbit fails" in _doubts(design)[0]


@pytest.mark.validate
def test_a_law_that_was_not_expected_flies_over_serial():
    keys = keeping_mission(8)
    wider = {key: 3 * size for key, size in keys["guidance"]["tolerance"].items()}
    mission = loaded(keys, guidance={"tolerance": wider})
    flight = fly(mission)
    assert flight.design.table.law != expected_law(mission)
    assert flight.passed


def test_a_search_in_which_no_start_converges_ends(monkeypatch, empty_design_cache):
    """Each start is stopped after one slice of its work, and the search after three."""
    for name, work in ("_SLICE", 100_000), ("_MOST_WORK_OF_A_START", 1), ("_MOST_WORK", 250_000):
        monkeypatch.setattr(search, name, work)
    stages = []
    with listening(lambda stage, *_: stages.append(stage)):
        design = design_mission(loaded(known("tilt"), duration_days=1, step_s=600))
    assert stages.count("Searching for the quickest transfer") == 3
    assert "Rehearsing the least-time law" in stages
    assert design.facts["transfer_days"] is None
    assert "no transfer to this target was found" in design.warnings[0]


@pytest.mark.parametrize("stage", ["Searching", "Rehearsing"])
def test_a_design_that_runs_out_of_time_gives_the_best_so_far(stage, empty_design_cache):
    with time_limit(1e6) as limit:

        def run_out(text, done, _):
            limit.began -= 1e6 * (text.startswith(stage) and done > 0)

        with listening(run_out):
            design = design_mission(loaded(SLOW))
    assert design.facts["cut_short"] and design.path
    assert "slew limit" in _doubts(design)[0]
    assert not (empty_design_cache / "rehearsals").exists()
    assert (empty_design_cache / "transfers").exists() == (stage == "Rehearsing")
    with pytest.raises(SolverError, match="no design was ready"):
        design_mission(loaded(known("tilt")), max_seconds=1e-6)


def _study(draw, seeds):
    flights = {}
    for seed in seeds:
        flights[seed] = flown = fly_against_rivals(draw(seed))
        print(seed, *flown, flush=True)
    assert not {seed: each.better for seed, each in flights.items() if each.better}
    print({law: sum(each.choice == law for each in flights.values()) for law in LAWS})
    print(f"{sum(each.is_met for each in flights.values())} of {len(flights)} met their goals")
    return flights


@pytest.mark.parametrize("seeds", [[2], pytest.param(range(100), marks=pytest.mark.validate)])
def test_the_default_law_keeps_every_orbit_that_another_keeps(seeds):
    flights = _study(keeping_mission, seeds)
    wrong = [seed for seed, each in flights.items() if each.is_met == bool(each.warnings)]
    print(f"warned of and met, or missed with no warning: {wrong}")
    assert len(wrong) <= 0.03 * len(flights)


@pytest.mark.parametrize("seeds", [[22], pytest.param(range(200), marks=pytest.mark.validate)])
def test_transfers_arrive_as_designed_or_were_warned_of(seeds):
    flights = _study(transfer_mission, seeds)
    off = {seed: each for seed, each in flights.items() if not each.is_on_time}
    print(f"not within 10 % of their design: {list(off)}")
    print(f"{sum(bool(each.warnings) for each in flights.values())} were warned of")
    assert len(off) <= 0.05 * len(flights)
    assert all(each.warnings for each in off.values())
