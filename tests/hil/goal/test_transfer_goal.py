"""The verdict on a least-time transfer: by the time still to go, and by its floor."""

import re

import pytest

from gnc import Event
from ground import design_mission
from hil import simulate
from hil.flight.in_process import Simulation
from hil.goal.events import with_events
from hil.goal.verdict import Goal
from tests.support.scenarios import case

GRAVEYARD = "graveyard-real-film"  # 30 days of a transfer that single shooting does in 73.04


def days_to_go(goal):
    found = re.search(r"([\d.]+) days to go at the least \(([\d.]+) days at the start", goal.text)
    return tuple(map(float, found.groups()))


def stuck_from(step):
    return [{"kind": "stuck-attitude", "at_step": step, "steps": 4320 - step}]


def test_a_transfer_that_leads_away_from_its_target_is_on_course():
    history = simulate(case(GRAVEYARD))
    assert history.outcomes["e"] > history.outcomes["a_km"] / 42_164
    assert history.goal.status == "on-course"
    assert days_to_go(history.goal) == pytest.approx((73.04 - 30, 73.04), abs=0.7)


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
def test_the_time_to_go_is_the_true_sails():
    weak = {"truth__lightness_factor": 0.8, "truth__optics": "jpl-square"}
    left, _ = days_to_go(simulate(case(GRAVEYARD, **weak)).goal)
    whole = simulate(case(GRAVEYARD, until="arrival", duration_days=120, **weak))
    assert 30 + left == pytest.approx(whole.outcomes["arrival_days"], rel=0.03)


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
    goal = with_events(Goal("met", "Got: there."), case(GRAVEYARD), Event.NO_TRANSFER)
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
