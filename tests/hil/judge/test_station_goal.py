"""The goal of a three-body mission: its verdict, tolerance, arrival, margin and campaigns."""

import dataclasses
import math
import re
from pathlib import Path

import numpy as np
import pytest

from gnc.messages.step import Command
from ground import design_mission, load_mission, read_scenario
from ground.errors import InputError
from ground.scenario.load import ScenarioSource
from hil.campaign.run import run_campaign
from hil.flight.in_process import Simulation, simulate
from hil.harness import fly
from hil.plant.plant import build_plant
from tests.support.judging import judged, judged_flight
from tests.support.scenarios import REPOSITORY, mission, sailgnc_json, scenario_file
from tests.support.station_sweep import random_station_scenario

WEAK_SAIL = REPOSITORY / "tests/cases/missions/l1-weak-sail.toml"
AT_REST = {"position_km": [0, 0, 0]}


def every_step(flight):
    """The days and the distances in km."""
    simulation = Simulation(flight, design_mission(flight))
    true_states = simulation.samples(flight.steps)
    return true_states["time"] / 86_400, np.linalg.norm(
        simulation.judge.errors_km(true_states), axis=1
    )


def test_a_weak_sail_is_lost_with_the_day_and_the_reason():
    flight = load_mission(WEAK_SAIL)
    history = simulate(flight)
    days, distances = every_step(flight)
    assert history.goal.status == "missed"
    day = float(re.search(r"lost on day ([\d.]+)", history.goal.text)[1])
    assert day == pytest.approx(days[distances > 22_500][0], abs=0.3)
    assert re.search(r"22,500 km.*5 % low, where the design absorbs 0\.35", history.goal.text)
    assert "settling_days" not in history.outcomes
    assert "5 % low" in design_mission(flight).warnings[0]


@pytest.mark.parametrize(
    "doomed",
    [
        lambda: dataclasses.replace(load_mission(WEAK_SAIL), steps=12),
        lambda: mission("l2-halo", duration_days=4, truth={"lightness_factor": 0.7}),
    ],
)
def test_a_sail_past_saving_is_missed_while_still_within_its_tolerance(doomed):
    flight = doomed()
    history = simulate(flight)
    assert history.outcomes["max_position_error_km"] < 10_000
    assert history.goal.status == "missed"
    assert "running away" in history.goal.text
    assert every_step(dataclasses.replace(flight, steps=4000))[1].max() > 1e6


def test_a_sail_that_nobody_steers_is_running_away():
    flight = mission("l1-parking", injection={"position_km": [200, 0, 0]}, duration_days=120)
    world = build_plant(flight, design := design_mission(flight))
    commands = Command.zeros(1)
    commands["lightness"] = 1
    true_states = [world.true_states.copy()]
    for step in range(flight.steps):
        world.advance(commands, step)
        true_states.append(world.true_states.copy())
    history = judged(flight, np.concatenate(true_states), design)
    assert history.outcomes["max_position_error_km"] < 22_500
    assert "running away" in history.goal.text


@pytest.mark.parametrize(
    ("example", "changes", "status", "words"),
    [
        ("l1-vanes-worn", {}, "met", "22,500 km throughout"),
        ("l1-vanes-worn", {"guidance": {"tolerance": {"position_km": 5000}}}, "missed", "5,000 km"),
        ("l1-parking", {"duration_days": 0.05}, "on-course", "22,600 km"),
        ("l1-parking", {"duration_days": 60}, "on-course", "converging"),
        ("l1-parking", {"injection": {"position_km": [1.7e6, 0, -1e5]}}, "missed", "hit Earth"),
        ("l1-parking", {"duration_days": 30, "until": "arrival"}, "missed", "did not arrive"),
        ("earth-pole-sitter", {}, "met", "30° was asked"),
        ("earth-pole-sitter", {"injection": {"position_km": [0, 0, -15e3]}}, "missed", "purpose"),
        ("sun-occultation", {}, "met", "1 % is allowed"),
        ("sun-occultation", {"duration_days": 20}, "on-course", "return to the shadow"),
        ("sun-occultation", {"injection": {"position_km": [0, 500, 0]}}, "missed", "purpose"),
        ("earth-transfer", {"duration_days": 50}, "on-course", "insertion"),
        (
            "earth-transfer",
            {"duration_days": 10, "truth": {"lightness_factor": 0.8}},
            "missed",
            "20 % low",
        ),
    ],
)
def test_the_verdict_is_the_same_from_few_samples_or_many(example, changes, status, words):
    flight = mission(example, **changes)
    design = design_mission(flight)
    for count in (200, 2000):
        simulation = Simulation(flight, design)
        history = judged_flight(simulation, simulation.samples(count))
        assert history.goal.status == status
        assert words in history.goal.text
        assert "lost" not in " ".join(history.remarks)


def test_swinging_through_the_tolerance_is_not_keeping_it():
    changes = {"system": {"eccentricity": 0.1}, "injection": AT_REST}
    days, distances = every_step(
        mission(
            "l1-no-turning", guidance=(full := {"actuators": ["attitude", "heliogyro"]}), **changes
        )
    )
    late = days > 3000
    tolerance = (distances[late].min() + distances[late].max()) / 2
    end = float(days[late][np.argmin(distances[late])])
    guidance = full | {"tolerance": {"position_km": float(tolerance)}}
    history = simulate(mission("l1-no-turning", guidance=guidance, duration_days=end, **changes))
    assert history.outcomes["final_position_error_km"] < tolerance
    assert history.goal.status == "missed"


def test_arrival_ends_the_flight_at_the_first_step_within_the_tolerance():
    changes = {"step_s": 21_600, "guidance": {"tolerance": {"position_km": 15_000}}}
    days, distances = every_step(mission("l1-parking", duration_days=1000, **changes))
    flight = mission("l1-parking", until="arrival", **changes)
    for history in (simulate(flight), fly(flight).history):
        assert history.outcomes["arrival_days"] == days[distances <= 15_000][0]
        assert history.goal.status == "met"
    assert not design_mission(flight).warnings


def test_a_transfer_arrives_at_its_insertion():
    flight = mission("earth-transfer", until="arrival")
    design = design_mission(flight)
    assert simulate(flight).outcomes["arrival_days"] == pytest.approx(
        design.facts["insertion_days"]
    )
    assert not design.warnings


def test_arriving_at_the_start_is_warned_of():
    (warning,) = design_mission(mission("l1-parking", until="arrival", injection=AT_REST)).warnings
    assert "arrived already" in warning


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"until": "escape"}, 'until: "escape"'),
        ({"until": "re-entry"}, 'until: "re-entry"'),
        ({"guidance": {"tolerance": {"a_km": 3}}}, "guidance.tolerance.a_km.*position_km"),
        ({"expect": {"arrival_days": {"max": 3}}}, "expect.arrival_days.*until"),
    ],
)
def test_what_has_no_meaning_here_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        mission("l1-parking", **changes)


def test_design_prints_the_tolerance_and_the_margin():
    result = sailgnc_json("design", "l1-no-turning")
    hill_radius_km = 149_597_871 * (3.0404e-6 / 3) ** (1 / 3)
    assert result["tolerance"]["position_km"] == pytest.approx(0.015 * hill_radius_km, rel=0.003)
    assert set(result["lightness_margin_percent"]) == {"low", "high"}


@pytest.mark.parametrize(
    ("example", "guidance"),
    [
        ("l1-no-turning", {"actuators": ["attitude"]}),
        ("l1-no-turning", {"actuators": ["attitude", "vanes"]}),
        ("l1-no-turning", {}),
        ("l1-panels", {}),
        ("l1-mapping", {}),
        ("l2-halo", {}),
    ],
)
@pytest.mark.parametrize(("side", "sign"), [("low", -1), ("high", 1)])
def test_the_stated_lightness_margin_is_where_flights_start_to_miss(example, guidance, side, sign):
    changes = {"guidance": guidance, "duration_days": 3652.5}
    flight = mission(example, **changes)
    design = design_mission(flight)
    margin = design.facts["lightness_margin_percent"][side] / 100
    for share, keeps in ((0.95, True), (1.05, False)):
        truth = dataclasses.replace(flight.truth, lightness_factor=1 + sign * share * margin)
        simulation = Simulation(dataclasses.replace(flight, truth=truth), design)
        true_states = simulation.samples()
        distances = np.linalg.norm(simulation.judge.errors_km(true_states), axis=1)
        assert (distances[-len(distances) // 10 :].max() < 22_500) == keeps
        assert judged_flight(simulation, true_states).goal.passed == keeps


def test_the_margin_of_a_sail_that_starts_on_station_is_where_it_starts_to_leave():
    flight = load_mission(WEAK_SAIL)
    margin = design_mission(flight).facts["lightness_margin_percent"]["low"] / 100
    for share, stays in ((0.95, True), (1.05, False)):
        weak = load_mission(WEAK_SAIL, {"truth.lightness_factor": 1 - share * margin})
        assert (every_step(weak)[1].max() < 22_500) == simulate(weak).goal.passed == stays


@pytest.mark.parametrize(
    ("factor", "warned"), [(0.95, True), (0.97, False), (1.03, False), (1.05, True)]
)
def test_a_lightness_outside_the_margin_is_warned_of(factor, warned):
    design = design_mission(mission("l1-parking", truth={"lightness_factor": factor}))
    assert bool(design.warnings) == warned


def test_a_start_that_the_design_cannot_recover_is_warned_of():
    design = design_mission(mission("l1-parking", injection={"position_km": [4e5, 0, 0]}))
    assert "does not settle" in design.warnings[0]


def campaign(settings, **changes):
    scenario = scenario_file("l1-no-turning", step_s=86_400, campaign=settings, **changes)
    return run_campaign(read_scenario(scenario), workers=1), load_mission(scenario)


def test_a_dispersion_counts_the_goals_that_simulate_gives():
    settings = {"kind": "dispersion", "runs": 20, "radii": [1.5e-3], "seed": 3}
    found, flight = campaign(settings, duration_days=300, guidance={"actuators": ["attitude"]})
    design, statuses = design_mission(flight), []
    for run in range(20):
        error = 5e-4 * np.random.default_rng([3, run]).normal(size=6) * flight.system.state_units
        each = Simulation(
            dataclasses.replace(flight, injection=tuple(flight.injection + error)), design
        )
        statuses.append(judged_flight(each, each.samples()).goal.status)
    (row,) = found.rows
    counts = [statuses.count(status) for status in ("met", "on-course", "missed")]
    assert [row["goal_met"], row["goal_on_course"], row["goal_missed"]] == counts
    assert min(counts) > 0
    assert row["goal_share"] == counts[0] / 20
    assert found.headline["goal"] == dataclasses.asdict(simulate(flight).goal)


def test_a_comparison_gives_each_set_its_goal():
    sets = [["attitude"], ["attitude", "heliogyro"]]
    changes = {"duration_days": 1500, "truth": {"lightness_factor": 0.88}}
    found, _ = campaign({"kind": "comparison", "actuator_sets": sets, "within_km": 5e4}, **changes)
    assert [row["goal"] for row in found.rows] == ["missed", "met"]
    assert found.headline["goal_share"] == 0.5


def test_attraction_and_tuning_report_the_goal_and_fly_past_arrival():
    changes = {"until": "arrival", "injection": {"position_km": [3e4, 0, 0]}}
    changes["guidance"] = {"actuators": ["attitude"]}
    found, flight = campaign({"kind": "attraction"}, **changes)
    assert found.headline["goal"] == dataclasses.asdict(simulate(flight).goal)
    assert found.headline["radius_km"] > 3e4
    settings = {"kind": "tuning", "runs": 3, "radii": [1e-4], "population": 5, "generations": 1}
    found, _ = campaign(settings, **changes)
    assert found.headline["goal"]["status"] == found.rows[-1]["goal"] == "met"
    assert found.headline["goal_share"] == 1


@pytest.mark.parametrize(
    "seeds", [range(8), pytest.param(range(8, 200), marks=pytest.mark.validate)]
)
def test_random_missions_agree_with_what_becomes_of_them(seeds):
    for seed in seeds:
        text = random_station_scenario(np.random.default_rng(seed))
        flight = ScenarioSource(text, Path("random.toml")).mission()
        design = design_mission(flight)
        tolerance = design.facts["tolerance"]["position_km"]
        simulation = Simulation(flight, design)
        history = judged_flight(simulation, simulation.samples())
        distances = history.series["error_km"]
        if history.goal.status == "met":
            assert distances[-1] <= tolerance, seed
        elif history.goal.status == "on-course" or distances.max() <= tolerance:
            years = int(8 * math.tau * flight.system.time_unit / flight.step)
            later = Simulation(dataclasses.replace(flight, steps=flight.steps + years), design)
            errors = later.judge.errors_km(later.samples()[-40:])
            comes_home = np.linalg.norm(errors, axis=1).max() <= tolerance
            assert comes_home == history.goal.passed, seed
