"""The verdict on a least-time transfer: by its planned path, and by its floor."""

import pytest

from gnc import Event
from ground import design_mission
from hil import simulate
from hil.flight.in_process import Simulation
from hil.judge.verdict import finding
from hil.judge.words import goal_of
from tests.support.flights import findings_of_events
from tests.support.scenarios import case

GRAVEYARD = "graveyard-real-film"  # 30 days of a transfer that single shooting does in 73.04


def stuck_from(step):
    return [{"kind": "stuck-attitude", "at_step": step, "steps": 4320 - step}]


def test_a_transfer_that_leads_away_from_its_target_is_on_course():
    history = simulate(case(GRAVEYARD))
    assert history.outcomes["e"] > history.outcomes["a_km"] / 42_164
    assert history.goal.status == "on-course"
    assert history.goal.share_of_plan == pytest.approx(1, abs=0.7 / 30)
    (approach,) = (each for each in history.goal.findings if each.kind == "approach")
    assert approach.values["planned_days"] == pytest.approx(73.04, abs=0.7)


@pytest.mark.parametrize(
    "step", [2900, *(pytest.param(step, marks=pytest.mark.validate) for step in (0, 100, 2000))]
)
def test_a_stuck_sail_misses(step):
    assert simulate(case(GRAVEYARD, faults=stuck_from(step))).goal.status == "missed"


@pytest.mark.validate
def test_a_sail_that_coasts_misses():
    flight = case(GRAVEYARD, duration_days=5)
    resting = case(GRAVEYARD, guidance={"law": "local", "hold": ["a"]})
    history = Simulation(flight, design_mission(resting)).finish()
    assert abs(history.outcomes["a_km"]) < 1
    assert history.goal.status == "missed"
    assert "no progress" in history.goal.text


@pytest.mark.validate
@pytest.mark.parametrize("days", [2, 10, 30, 60, 80])
def test_a_weak_sail_is_on_course_all_the_way_to_its_late_arrival(days):
    weak = {"truth__lightness_factor": 0.8, "truth__optics": "jpl-square"}
    whole = simulate(case(GRAVEYARD, until="arrival", duration_days=120, **weak))
    assert whole.outcomes["arrival_days"] > 80
    assert whole.goal.share_of_plan == pytest.approx(73.04 / whole.outcomes["arrival_days"], 0.01)
    assert simulate(case(GRAVEYARD, duration_days=days, **weak)).goal.status == "on-course"


def test_an_uploaded_transfer_that_leads_away_is_on_course():
    later = [{"at_step": 20, "guidance": {"target": {"a_km": 42_464, "e": 0}}}]
    idle = {"law": "local", "hold": ["a"]}
    goal = simulate(case(GRAVEYARD, guidance=idle, uploads=later)).goal
    assert goal.status == "on-course"
    assert goal.share_of_plan == pytest.approx(1, abs=0.1)


def test_a_periapsis_below_the_floor_is_a_miss():
    """The sail that is flown was not told of the floor."""
    lowering = {"duration_days": 1, "guidance__target": {"a_km": 42_014}}
    design = design_mission(free := case("small-raise", **lowering))
    lowest = Simulation(free, design).finish().series["periapsis_km"].min()
    for offset, status, words in ((1, "missed", "below its floor"), (-1, "met", "above its floor")):
        flight = case("small-raise", guidance__min_periapsis_km=lowest + offset, **lowering)
        goal = Simulation(flight, design).finish().goal
        assert goal.status == status
        assert words in goal.text


def test_a_fall_back_on_the_local_law_is_said():
    arrived = finding("arrived", "met", 0.0)
    goal = goal_of([arrived, *findings_of_events(case(GRAVEYARD), Event.NO_TRANSFER)])
    assert goal.passed
    assert "fell back on the local law" in goal.text


@pytest.mark.validate
@pytest.mark.parametrize(
    ("name", "allowed", "most"),
    [
        (GRAVEYARD, 120, 1.05 * 73.04),
        ("graveyard-cone-limit", 200, 130),
        ("gto-real-film", 900, 360),
    ],
)
def test_the_hard_cases_arrive_and_never_lack_a_plan(name, allowed, most):
    flight = case(name, until="arrival", duration_days=allowed)
    simulation = Simulation(flight, design_mission(flight))
    history = simulation.finish()
    assert history.goal.status == "met"
    assert history.outcomes["arrival_days"] < most
    assert not simulation.events & (Event.NO_TRANSFER | Event.UNREACHABLE)
