"""What the plan, the verdict and the design's advice make of stored commands."""

import pytest

from ground import plan_mission
from ground.designing import design_mission
from hil import simulate
from tests.support.commanded import ORBIT, climb, failed, feather, flown_with, point
from tests.support.scenarios import mission

DAY = {"duration_days": 1}
POWER = {"arrays": [{"normal": [0, 0, -1], "watts": 60}], "battery_wh": 40, "min_charge": 0.4}
FRONT = {"back_in_sunlight": False}


@pytest.mark.parametrize(
    "command",
    [
        feather(3000, for_s=10_000, every_s=20_000),
        feather(0, for_s=1500, every_s=ORBIT),  # mostly in eclipse
        feather(3000, for_s=1500, every_s=ORBIT),
        point(3000, for_s=10_000, every_s=20_000),
        point(3000, for_s=10_000, every_s=20_000, axis=[0, 0, 1]),
    ],
)
def test_the_plan_and_the_verdict_expect_what_is_flown(command):
    commanded = climb(command, **DAY)
    history = simulate(commanded)
    assert history.goal.share_of_plan == pytest.approx(1, abs=0.1)
    assert plan_mission(commanded).per_day["a_km"] == pytest.approx(
        history.outcomes["a_km"], rel=0.1
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"constraints": [{"axis": [0, 0, -1], "to": "sun", "max_deg": 25}]},
        {"power": POWER | {"load_w": 34}, "sail": FRONT},
    ],
)
def test_the_verdict_allows_for_constraints_and_the_battery(changes):
    goal = simulate(climb(**DAY, **changes)).goal
    (allowance,) = (each for each in goal.findings if each.kind == "allowance")
    assert allowance.values["share_left"] < 0.95
    assert goal.share_of_plan == pytest.approx(1, abs=0.1)


def test_a_board_earns_no_allowance_by_its_own_flags():
    asked = climb(feather(3000, for_s=600), guidance={"least_share": 0.8}, **DAY)
    assert simulate(asked).goal.status == "met"
    assert flown_with(asked, climb(feather(3000, for_s=40_000), **DAY)).goal.status == "missed"
    easy, hard = (climb(power=POWER | {"load_w": w}, sail=FRONT, **DAY) for w in (10, 35))
    assert "allowance" not in [each.kind for each in flown_with(easy, hard).goal.findings]


@pytest.mark.parametrize("goal", [{}, {"change": None, "target": {"a_km": 7200}, "law": "local"}])
def test_a_mission_that_is_commanded_away_misses_its_goal(goal):
    away = climb(feather(3000), guidance=goal | {"seed": None}, **DAY)
    history = simulate(away)
    assert (history.goal.status, failed(history)) == ("missed", [])
    assert "they leave guidance" in design_mission(away).facts["foreseen_failures"][0]


def test_a_target_is_on_course_though_the_flight_ends_under_a_command():
    goal = {"change": None, "target": {"a_km": 7200}, "law": "local", "seed": None}
    assert simulate(climb(feather(55_000), guidance=goal, **DAY)).goal.status == "on-course"


def test_a_lost_arc_is_not_taken_for_a_weak_sail():
    noise = {"position_noise_km": 0.01, "velocity_noise_m_s": 0.01}
    history = simulate(climb(feather(3000, for_s=10_000, every_s=20_000), truth=noise, **DAY))
    assert history.outcomes["thrust_scale"] == pytest.approx(1, abs=0.05)


RADIATOR = [{"axis": [-1, 0, 0], "to": "sun", "min_deg": 60}]


@pytest.mark.parametrize(
    ("commands", "changes", "cause"),
    [
        ([point(3000, for_s=600)], {}, None),
        ([point(3000, for_s=600, lead_s=20)], {}, "raise lead_s"),
        ([point(0, for_s=60, axis=[1, 0, 0])], {}, "Make it later or longer"),
        ([point(3000, for_s=600), point(3600, for_s=60, axis=[1, 0, 0])], {}, "later or longer"),
        ([point(3000, for_s=600), point(3600, for_s=900, axis=[1, 0, 0])], {}, None),
        (
            [point(3000, for_s=6000)],
            {"constraints": RADIATOR},
            "cannot be done within constraint 1",
        ),
        ([point(6000, for_s=6000)], {"sail": {"max_slew_deg_s": 0.05}}, "the nadir moves at"),
        ([feather(1000, for_s=9000)], {"power": POWER | {"load_w": 15}, "sail": FRONT}, "battery"),
        ([feather(1000, for_s=1500)], {"power": POWER | {"load_w": 15}, "sail": FRONT}, None),
    ],
)
def test_design_foretells_the_commands_that_fail_and_no_others(commands, changes, cause):
    commanded = climb(*commands, **changes)
    foreseen = design_mission(commanded).facts["foreseen_failures"]
    assert bool(failed(simulate(commanded))) == bool(foreseen) == bool(cause)
    assert not cause or cause in " ".join(foreseen)


@pytest.mark.validate
def test_a_transfers_arrival_is_predicted_round_its_commands():
    commanded = mission("geo-graveyard", commands=[feather(1e5, for_s=1.3e5, every_s=5e5)])
    predicted, plain = (
        design_mission(each).facts["transfer_days"]
        for each in (commanded, mission("geo-graveyard"))
    )
    assert predicted > 1.05 * plain
    assert simulate(commanded).outcomes["arrival_days"] == pytest.approx(predicted, rel=0.01)


@pytest.mark.validate
def test_the_ground_does_not_take_a_cruises_lost_arcs_for_a_weak_sail():
    commands = [feather(1e6, for_s=2e5, every_s=5e6)]
    history = simulate(mission("cruise-mars", truth=None, duration_days=90, commands=commands))
    assert history.goal.status == "on-course"
    assert "force as 100.0% of its model's" in history.remarks[0]
