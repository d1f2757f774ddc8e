"""Each principle of the judge, on a flight that would pass without it."""

import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest

from ground import design_mission, load_mission, plan_mission
from hil import fly, simulate
from hil.flight.in_process import Simulation
from hil.judge.words import goal_of
from hil.report.flight_charts import flight_marks
from tests.support.bad_laws import flown_by
from tests.support.judging import judged
from tests.support.scenarios import CASES, case, mission, sailgnc

VERDICT = CASES.parent / "verdict"


def verdict_case(name, **changes):
    dotted = {key.replace("__", "."): value for key, value in changes.items()}
    return load_mission(VERDICT / f"{name}.toml", dotted)


def kinds_missed(goal):
    return [each.kind for each in goal.findings if each.status == "missed"]


@pytest.mark.parametrize("orbits", [0.5, 0.8, 1, 1.3, 1.8, 2.4, 5.5])
def test_the_swing_within_an_orbit_is_no_progress(orbits):
    flight = verdict_case("sinks-but-met", duration_orbits=orbits)
    design = design_mission(flight)
    for law in ("face", "edge-on", "freeze", "reverse", "safe"):
        assert flown_by(law, flight, design)[0].goal.status == "missed", law
    good = simulate(flight).goal
    assert good.status == ("met" if orbits >= 1 else "on-course")
    assert good.share_of_plan == (pytest.approx(1, abs=0.02) if orbits >= 1 else None)


def test_a_plain_python_law_that_faces_the_sun_fails_over_serial():
    Path("face.py").write_text((VERDICT / "face.py").read_text())
    result = sailgnc(
        "fly", VERDICT / "sinks-but-met.toml", "--guidance", "face:face", "--out", "run"
    )
    assert (result.exit_code, result.stdout[:4]) == (1, "FAIL")
    goal = json.loads(Path("run/summary.json").read_text())["goal"]
    assert abs(goal["share_of_plan"]) < 0.01
    assert goal["text"] in result.stdout.replace("\n", " ")
    assert goal["text"] in Path("run/junit.xml").read_text()


def test_the_share_is_of_the_planned_change_and_least_share_sets_the_limit():
    weak = {"truth__lightness_factor": 0.3, "duration_orbits": 6}
    history = simulate(flight := verdict_case("sinks-but-met", **weak))
    planned = 6 * plan_mission(flight).per_orbit["a_km"]
    assert history.goal.share_of_plan == pytest.approx(history.outcomes["a_km"] / planned, rel=0.02)
    assert "30 % of the planned change" in history.goal.text
    for least, status in ((0.28, "met"), (0.32, "missed")):
        flight = verdict_case("sinks-but-met", guidance__least_share=least, **weak)
        assert simulate(flight).goal.status == status


def test_gravitys_drift_does_not_pass_a_sail_that_does_nothing():
    """J2 turns this node 500 times faster than the sail can."""
    flight = verdict_case("sinks-but-met", guidance__change={"raan": -1}, duration_orbits=4)
    history = flown_by("edge-on", flight)[0]
    assert history.outcomes["raan_deg"] == pytest.approx(
        simulate(flight).outcomes["raan_deg"], 0.01
    )
    assert (history.goal.status, simulate(flight).goal.status) == ("missed", "met")


def test_an_element_at_the_end_of_its_range_has_made_its_plan():
    lowering = {"guidance__change": {"i": -1}, "orbit__i_deg": 0.002, "duration_orbits": 200}
    goal = simulate(verdict_case("sinks-but-met", **lowering)).goal
    assert goal.status == "met"
    assert goal.share_of_plan > 0.5


def test_a_descent_that_stops_at_its_floor_has_made_its_plan():
    lowering = {"guidance__change": {"a": -1}, "guidance__min_periapsis_km": 8355}
    history = simulate(verdict_case("sinks-but-met", duration_orbits=1500, step_s=240, **lowering))
    assert history.outcomes["a_km"] > -25
    assert history.goal.status == "met"


def test_the_same_table_sent_again_changes_no_verdict():
    patched = simulate(verdict_case("patch-hides-fall")).goal
    plain = simulate(verdict_case("patch-hides-fall", uploads=None)).goal
    assert patched.status == plain.status == "missed"
    assert patched.text == plain.text


@pytest.mark.parametrize("change", [{}, {"change": {"i": 1}}])
def test_the_same_table_sent_again_goes_on_holding_the_first_orbit(change):
    """It is sent while a stuck sail has a off, and would otherwise hold it there."""
    guidance = {"hold": ["a"], "tolerance": {"a_km": 0.05}} | change
    stuck = [{"kind": "stuck-attitude", "at_step": 0, "steps": 80}]
    keys = {"guidance": guidance, "sail__optics": "ideal", "faults": stuck, "duration_orbits": 8}
    resent = [{"at_step": 80, "guidance": guidance}]
    a = simulate(verdict_case("sinks-but-met", uploads=resent, **keys)).series["a_km"]
    assert abs(a[-1] - a[0]) < 0.05 < 0.1 < np.abs(a - a[0]).max()


def test_goals_that_alternate_within_an_orbit_hide_no_fall():
    goals = [{"law": "local", "change": change} for change in ({"a": 1, "i": 0.01}, {"a": 1})]
    uploads = [{"at_step": 400 * n, "guidance": goals[n % 2 - 1]} for n in (1, 2, 3)]
    goal = simulate(verdict_case("patch-hides-fall", uploads=uploads)).goal
    assert goal.status == "missed"
    assert "no progress in a: a -0.05" in goal.text


def test_part_of_an_orbit_that_no_steering_can_raise_is_not_on_course():
    held_open = {"sail__max_cone_deg": 30, "duration_orbits": 0.5, "uploads": None}
    goal = simulate(verdict_case("patch-hides-fall", **held_open)).goal
    assert kinds_missed(goal) == ["cannot-gain"]


def test_a_flight_in_the_safe_mode_fails_and_says_so():
    flight = fly(verdict_case("safe-all-flight"))
    summary = flight.summary()
    assert summary["verdict"] == "fail"
    assert summary["guidance_share"] == 1 / 1784
    assert "outside the guidance mode for 1,783 of 1,784 steps" in summary["goal"]["text"]
    assert {"✗ goal", "not guiding"} <= {mark.name for mark in flight_marks(flight)}
    assert simulate(flight.mission).goal == flight.history.goal


def test_a_hold_that_keeps_itself_does_not_pass_a_board_that_never_guides():
    flight = verdict_case("safe-all-flight", guidance={"hold": ["a"], "tolerance": {"a_km": 5}})
    assert kinds_missed(simulate(flight).goal) == ["outside-guidance"]


def test_time_outside_guidance_is_reported_with_a_pass_and_with_no_goal():
    faults = [{"kind": "nan-state", "at_step": 20, "steps": 5}]
    for changes, status in (({}, "met"), ({"guidance": {"law": "fixed"}}, "none")):
        goal = simulate(verdict_case("sinks-but-met", faults=faults, **changes)).goal
        assert goal.status == status
        assert "for 7 of 229 steps, 5 of them in the safe mode" in goal.text


def test_a_sail_that_never_detumbles_is_not_on_course():
    history = simulate(verdict_case("never-detumbles", duration_days=0.01))
    assert (kinds_missed(history.goal), history.guidance_share) == (
        ["not-steered", "outside-guidance"],
        0,
    )


def test_a_law_that_quits_is_not_on_course_for_its_target():
    flight = case("graveyard-real-film", duration_days=10)
    goal = flown_by("quit", flight)[0].goal
    assert goal.share_of_plan > 0.05
    assert kinds_missed(goal) == ["stalled"]


def test_luck_in_one_element_is_no_progress_towards_a_target():
    """Any force away from the Sun happens to lower this eccentricity."""
    Path("mars.toml").write_text(
        """epoch = 2036-05-03T00:00:00Z
        duration_days = 6
        step_s = 600
        sail = { optics = "jpl-square", characteristic_acceleration_mm_s2 = 0.6 }
        orbit = { body = "mars", a_km = 17000, e = 0.2, i_deg = 165 }
        guidance = { target = { a_km = 20428, e = 0, i_deg = 180 } }"""
    )
    design = design_mission(flight := load_mission("mars.toml"))
    assert Simulation(flight, design).finish().goal.status == "on-course"
    history = flown_by("reverse", flight, design)[0]
    assert history.outcomes["e"] < -0.003
    assert set(kinds_missed(history.goal)) == {"neglected"}


def test_a_station_that_is_left_is_missed_on_that_day():
    flight = verdict_case("halo-swing")
    simulation = Simulation(flight, design_mission(flight))
    states = simulation.samples(flight.steps)
    distances = np.linalg.norm(simulation.judge.errors_km(states), axis=1)
    goal = simulation.finish().goal
    assert distances[-1] < 200_000
    assert kinds_missed(goal) == ["station-left"]
    assert goal.missed_day == pytest.approx(
        states["time"][distances > 200_000][0] / 86_400, abs=0.25
    )


def test_only_a_sail_that_starts_off_its_station_may_overshoot_while_it_settles():
    weak = {"duration_days": 1500, "step_s": 86_400, "truth": {"lightness_factor": 0.88}}
    weak["guidance"] = {"actuators": ["attitude", "heliogyro"]}
    for start, missed in (([5000, 0, 2000], []), ([0, 0, 0], ["station-left"])):
        history = simulate(mission("l1-no-turning", injection={"position_km": start}, **weak))
        distances = history.series["error_km"]
        assert max(distances[0], distances[-1]) < 22_500 < distances.max()
        assert kinds_missed(history.goal) == missed


def test_a_target_that_is_left_is_missed_though_the_sail_comes_back():
    stuck = [{"kind": "stuck-attitude", "at_step": 0, "steps": 20}]
    goal = simulate(case("small-raise", guidance__target={"a_km": 42_164}, faults=stuck)).goal
    assert kinds_missed(goal) == ["left-target"]
    (error,) = (each.values for each in goal.findings if each.kind == "error")
    assert error["error"] < error["tolerance"]


@pytest.mark.parametrize("orbits", [900, 2500])
def test_an_excursion_of_two_orbits_is_seen_in_a_long_flight(orbits):
    """It lies between two of 200 even samples. The truth is a circle, and a jumps for a time."""
    holding = {"law": "local", "hold": ["a"], "tolerance": {"a_km": 0.5}}
    flight = verdict_case(
        "sinks-but-met", guidance=holding, environment__j2=False, duration_orbits=orbits
    )
    world = Simulation(flight, design_mission(flight)).plant
    laps = np.arange(16 * orbits + 1) / 16
    start = orbits * 100.5 / 199 - 1
    radii = flight.orbit.a + 1e3 * ((laps > start) & (laps < start + 2))
    states = np.repeat(world.true_states, len(laps))
    cos, sin = np.cos(2 * np.pi * laps), np.sin(2 * np.pi * laps)
    states["time"] = laps * flight.orbit.period
    states["position"] = (radii * [cos, sin, 0 * cos]).T
    states["velocity"] = (np.sqrt(flight.orbit.body.mu / radii) * [-sin, cos, 0 * cos]).T
    history = judged(flight, states)
    assert np.ptp(history.series["a_km"]) < 1e-6
    assert kinds_missed(history.goal) == ["held"]
    assert history.goal.missed_day * 86_400 / flight.orbit.period == pytest.approx(start, abs=0.1)


def test_a_cruise_that_is_not_steered_is_not_on_course():
    flight = case("short-cruise", until=None, duration_days=3, step_s=3600)
    design = design_mission(flight)
    assert simulate(flight).goal.share_of_plan == pytest.approx(1, abs=0.05)
    for law in ("face", "edge-on", "freeze", "safe"):
        assert flown_by(law, flight, design)[0].goal.status == "missed", law


def test_the_words_are_made_from_the_findings_in_the_json_alone():
    goal = simulate(mission("acs3-faults")).goal
    stored = json.loads(json.dumps(dataclasses.asdict(goal), allow_nan=False))
    assert goal_of([type(goal.findings[0])(**each) for each in stored["findings"]]) == goal
