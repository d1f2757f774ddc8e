"""The verdict on a mission round one body, and the ways in which a flight may end."""

import math
from pathlib import Path

import numpy as np
import pytest

from gnc import Event
from ground import InputError, design_mission
from hil import fly, simulate
from hil.flight.in_process import Simulation
from hil.judge.words import goal_of
from tests.support.ephemerides import assert_ends_with_the_flight
from tests.support.flights import findings_of_events
from tests.support.scenarios import (
    CASES,
    besides_omitted_forces,
    case,
    mission,
    sailgnc,
    sailgnc_json,
    scenario_file,
)

DEMO = "acs3-raise-circular"
STRAIGHT = {"guidance__transfer": "straight"}


def with_top_line(name, line):
    Path("case.toml").write_text(f"{line}\n{(CASES / f'{name}.toml').read_text()}")
    return "case.toml"


def test_re_entry_passes_only_if_it_was_asked_for():
    result = sailgnc_json("fly", with_top_line("de-orbit", 'until = "re-entry"'))
    assert (result["verdict"], result["goal"]["status"]) == ("pass", "met")
    assert result["elapsed_days"] == result["lifetime_days"] == pytest.approx(0.66, abs=0.005)
    unasked = simulate(case("de-orbit")).goal
    assert unasked.status == "missed"
    assert 'set until = "re-entry"' in unasked.text


def test_the_duration_is_the_time_allowed():
    for name, until in (("de-orbit", "re-entry"), ("escape", "escape"), ("small-raise", "arrival")):
        goal = simulate(case(name, until=until, duration_days=0.03)).goal
        assert goal.status == "missed"
        assert f"no {until} in" in goal.text


def test_an_escape_thrusts_through_the_parabola_with_no_fault():
    result = sailgnc_json("fly", with_top_line("escape", 'until = "escape"'))
    assert result["goal"]["status"] == "met"
    assert 0 <= result["c3_km2_s2"] < 2e-3  # one step's worth
    assert not [e for e in result["events"].values() if e["severity"] == "fault"]
    assert_ends_with_the_flight(Path(result["report"]).parent, result)
    assert result["change"]["a_km"] is None and result["change"]["e"] == pytest.approx(1, abs=0.01)
    escape_speed = np.sqrt(2 * 398_600.44 / result["end_distance_km"])
    assert result["end_speed_km_s"] == pytest.approx(escape_speed, rel=2e-3)
    onward = simulate(case("escape"))
    assert onward.outcomes["escape_days"] == pytest.approx(result["escape_days"], abs=0.1)
    assert np.all(np.diff(onward.series["c3_km2_s2"]) > 0)
    assert np.isnan(onward.outcomes["a_km"]) and onward.series["c3_km2_s2"][-1] > 0


def test_an_ending_alone_is_a_goal():
    alone = simulate(case("escape", until="escape", guidance__change=None))
    assert alone.outcomes == simulate(case("escape", until="escape")).outcomes
    tumbling = case("de-orbit", until="re-entry", guidance__law="tumbling", guidance__change=None)
    assert simulate(tumbling).goal.status == "met"
    with pytest.raises(InputError, match=r"needs a guidance\.target"):
        case("escape", until="arrival")


def test_arrival_ends_the_flight_at_the_first_step_within_the_tolerance():
    changes = {"sail__characteristic_acceleration_mm_s2": 0.03, "environment__j2": False}
    flight = case("small-raise", **changes)
    steps = Simulation(flight, design_mission(flight)).samples(flight.steps)
    energy = np.sum(steps["velocity"] ** 2, axis=1) / flight.orbit.body.mu
    a = 1 / (2 / np.linalg.norm(steps["position"], axis=1) - energy)
    first = steps["time"][np.argmax(a > 42_312.5e3)] / 86_400
    assert first > 3
    assert (
        simulate(case("small-raise", until="arrival", **changes)).outcomes["arrival_days"] == first
    )


def test_the_line_under_the_verdict_says_what_was_asked_and_got():
    lines = sailgnc("fly", CASES / "small-raise.toml", "--out", "run").stdout.splitlines()
    assert lines[0].startswith("PASS")
    assert lines[1].startswith("goal     met. Asked: reach a = 42,314 km within 1.5 km. Got: on")
    assert "within 1.5 km" in Path("run/report.html").read_text()
    assert sailgnc_json("design", CASES / "small-raise.toml")["tolerance"] == {"a_km": 1.5}


@pytest.mark.parametrize(
    ("name", "changes", "status", "words"),
    [
        ("graveyard-real-film", STRAIGHT, "missed", "stalled"),
        (
            "graveyard-real-film",
            STRAIGHT | {"sail__optics": "ideal", "duration_days": 10},
            "on-course",
            "%",
        ),
        ("graveyard-cone-limit", STRAIGHT, "missed", "no progress"),
        ("slow-slew", {"duration_days": 0.02}, "on-course", "under one orbit"),
        ("geosail", {}, "met", "gamma3 stayed within"),
        ("geosail", {"truth__lightness_factor": 0.8}, "missed", "left its tolerance"),
        ("de-orbit", {"guidance__change": {"a": 1}, "duration_days": 0.3}, "missed", "no progress"),
        ("asteroid-1km", {"sail__max_cone_deg": 60}, "missed", "Lost"),
        ("escape", {"guidance": {"law": "fixed"}, "duration_days": 1}, "none", "no goal"),
    ],
)
def test_the_verdict_is_about_the_mission(name, changes, status, words):
    goal = simulate(case(name, **changes)).goal
    assert goal.status == status
    assert words in goal.text


def test_a_missed_goal_fails_the_flight():
    text = (CASES / "graveyard-real-film.toml").read_text()
    Path("case.toml").write_text(f'{text}transfer = "straight"\n')
    result = sailgnc_json("fly", "case.toml", status=1)
    assert [name for name, check in result["checks"].items() if not check["passed"]] == ["goal"]


def test_a_hold_is_judged_all_the_way_and_by_the_tolerance_given():
    stuck = [{"kind": "stuck-attitude", "at_step": 2000, "steps": 1500}]
    history = simulate(mission(DEMO, faults=stuck, guidance={"tolerance": {"e": 2e-5}}))
    assert history.outcomes["eccentricity_vector"] < 2e-5
    assert "left its tolerance" in history.goal.text
    assert simulate(mission(DEMO, faults=stuck, guidance={"tolerance": {"e": 2e-4}})).goal.passed


def test_a_fault_counts_unless_it_was_injected():
    injected = mission("acs3-faults")
    assert not findings_of_events(injected, Event.BAD_STATE | Event.RESUMED)
    for event in (Event.SOLVER_FAILED, Event.LINK_SILENT):
        assert event.name in goal_of(findings_of_events(injected, event)).text
    assert not goal_of(findings_of_events(mission(DEMO), Event.BAD_STATE)).passed


def test_simulate_flies_the_faults_and_uploads_that_fly_does():
    flight = fly(faulty := mission("acs3-faults"))
    history = simulate(faulty)
    assert (history.goal, history.outcomes) == (flight.history.goal, flight.history.outcomes)
    assert history.goal.text.count("Asked") == 2


def test_an_uploaded_hold_keeps_the_orbit_that_it_finds():
    later = [{"at_step": 300, "guidance": {"hold": ["a"]}}]
    history = simulate(case("small-raise", uploads=later))
    assert history.goal.status == "met"
    assert history.outcomes["a_km"] == pytest.approx(150, abs=1.5)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("beyond-hill-sphere", {}, "beyond the Hill sphere of Earth, 1,47"),
        ("escape", {}, "may leave the Hill sphere"),
        ("small-raise", {"orbit__body": "moon", "orbit__a_km": 70_000}, "Moon, 61,5"),
        ("geosail", {"sail__characteristic_acceleration_mm_s2": 0.08}, "cannot hold the first"),
        ("asteroid-1km", {}, "sunlight is no small perturbation"),
        ("small-raise", {"guidance__tolerance": {"e": 1e-3}}, "guidance.tolerance.e has no effect"),
    ],
)
def test_a_warning_comes_before_the_flight(name, changes, words):
    assert any(words in warning for warning in design_mission(case(name, **changes)).warnings)


def test_a_flight_within_the_models_range_has_no_warning():
    for short in (case("asteroid-40km"), case("geosail"), case("escape", duration_days=10)):
        assert not besides_omitted_forces(design_mission(short).warnings)


def test_default_tolerances_follow_from_the_request():
    target = {"a_km": 42_464, "e": 0, "i_deg": 5}
    facts = design_mission(case("graveyard-real-film", guidance__target=target)).facts
    assert facts["tolerance"]["i_deg"] == 0.05
    facts = design_mission(case("graveyard-real-film")).facts
    assert facts["tolerance"] == {"a_km": 3, "e": pytest.approx(2e-4, rel=0.1)}
    # It cannot coast, so its swing may be large, but staying put must not count as arriving.
    facts = design_mission(case("small-raise", sail__max_cone_deg=50)).facts
    assert facts["tolerance"] == {"a_km": 75}
    wrong = scenario_file(DEMO, guidance={"tolerance": {"a": 3}})
    assert "a_km" in sailgnc_json("design", wrong, status=2)["error"]


def test_a_plane_is_judged_by_its_angle():
    changes = {"guidance": {"hold": ["inclination-vector"]}, "duration_days": 0.5}
    history = simulate(case("slow-slew", **changes))
    angle = abs(history.outcomes["raan_deg"]) * math.sin(math.radians(60))
    assert f"strayed {angle:.3g}°" in history.goal.text
