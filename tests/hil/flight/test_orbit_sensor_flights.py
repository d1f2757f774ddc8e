"""Whole flights on GNSS fixes and element sets: their verdicts, their files and the advice."""

import csv
from pathlib import Path

import numpy as np
import pytest

from gnc.events import Mode
from ground.designing import design_mission
from ground.errors import InputError
from hil.checks.check import Setup
from hil.checks.orbit_sensors import checks
from hil.recording import step_layout
from tests.support.boards import needs
from tests.support.orbit_sensors import CLOCK, GNSS, TLE, ready, sensed
from tests.support.scenarios import mission, sailgnc_json, scenario_file

ALL = {"gnss": GNSS, "tle": TLE, "clock": CLOCK}
FAULTS = [
    {"kind": "gnss-outage", "at_step": 100, "steps": 60},
    {"kind": "restart-board", "at_step": 130},
    {"kind": "clock-jump", "at_step": 200, "jump_s": -30},
]


@pytest.mark.parametrize(
    "law",
    ["local", *(pytest.param(x, marks=pytest.mark.validate) for x in ("on-off", "per-orbit"))],
)
@pytest.mark.parametrize("sensors", [{"gnss": GNSS, "clock": CLOCK}, {"tle": TLE, "clock": CLOCK}])
def test_a_climb_keeps_99_percent_of_that_on_exact_states(law, sensors):
    guidance = {"law": law, "change": {"a": 1}}
    exact, real = (ready(sensed(x, guidance=guidance)).finish() for x in ({}, sensors))
    assert real.goal.passed and real.outcomes["a_km"] > 0.99 * exact.outcomes["a_km"]
    assert [check.passed for check in real.checks] == [True]


@pytest.mark.parametrize(("sensors", "days"), [({"gnss": GNSS}, 0.5), ({"tle": TLE}, 2)])
def test_a_weak_sail_is_found_within_2_percent(sensors, days):
    flight = ready(sensed(sensors, duration_days=days, step_s=30, truth__lightness_factor=0.7))
    assert flight.finish().outcomes["thrust_scale"] == pytest.approx(0.7, rel=0.02)
    vehicle, nominal = flight.core.block["vehicle"], flight.core.block["nominal"]
    assert vehicle["push"] / nominal["push"] == pytest.approx(0.7, rel=0.02)


@pytest.mark.validate
def test_old_element_sets_do_not_mislead_a_sail_that_flies_edge_on_to_the_air():
    air = {"environment__atmosphere": "nrlmsise-00", "orbit__a_km": 6978, "duration_days": 2}
    exact, real = (ready(sensed(x, **air)).finish().outcomes for x in ({}, {"tle": TLE}))
    assert real["a_km"] > 0.9 * exact["a_km"] > 0


@pytest.mark.parametrize(
    "board",
    [(), pytest.param(("--board", "native"), marks=[pytest.mark.validate, needs("native")])],
)
def test_a_run_over_serial_outlasts_a_restart_and_can_be_read_again(board):
    keys = {"duration_days": 0.04, "duration_orbits": None, "step_s": 10, "sensors": ALL}
    law = {"law": "local", "hold": None}
    path = scenario_file("acs3-raise-circular", **keys, guidance=law, faults=FAULTS)
    summary = sailgnc_json("fly", path, "--out", "run", *board)
    assert summary["verdict"] == "pass" and summary["navigation"]["within_3_sigma"] > 0.97
    with Path("run/steps.csv").open() as file:
        last = {name: float(x) for name, x in list(csv.DictReader(file))[-1].items()}
    assert last["clock_offset_s"] == pytest.approx(2 + 20e-6 * last["time_s"] - 30, abs=1e-6)
    assert last["estimate_clock_offset_s"] == pytest.approx(last["clock_offset_s"], abs=1e-5)
    assert last["estimate_x_km"] == pytest.approx(last["x_km"], abs=0.01)
    assert sailgnc_json("replay", "run")["verdict"] == "pass"
    step = sailgnc_json("explain", "run", "--step", 150)
    assert step["measured"]["position"] == [None] * 3
    assert step["estimate"]["source"] == "orbit filter" and step["estimate"]["age"] > 500


def test_a_board_that_guides_with_no_measurement_fails_the_check():
    flight = sensed({"gnss": GNSS}, navigation={"max_outage_s": 100})
    (check,) = checks(Setup(flight, design_mission(flight), has_twin=False))
    steps = np.zeros(40, step_layout(flight.messages))
    steps["state"]["step"], steps["command"]["mode"] = np.arange(40), Mode.GUIDANCE
    steps["state"]["time"] = steps["truth"]["time"] = 10 * np.arange(40)
    steps["state"]["has_fix"][[2, 30]] = 1
    check.update(steps[:10])
    check.update(steps[10:])
    assert check.failing.rows.tolist() == [[0, 1], [15, 29]]


@pytest.mark.parametrize(
    ("sensors", "changes", "cause"),
    [
        ({"tle": {}}, {"duration_days": 2}, None),
        ({"tle": {"period_days": 3}}, {"duration_days": 4}, None),
        ({"tle": {"period_days": 5}}, {"duration_days": 5}, "sensors.tle.period_days"),
        ({"gnss": {"period_s": 900}}, {"navigation": {"max_outage_s": 600}}, "navigation.max_out"),
        ({"tle": {}, "clock": {"offset_s": 200}}, {}, None),
        ({"tle": {}, "clock": {"offset_s": 2500}}, {}, "sensors.clock"),
        (
            {"tle": {}},
            {"faults": [{"kind": "missed-elements", "at_step": 0}]},
            "sensors: for about",
        ),
    ],
)
def test_the_design_foretells_whether_the_flight_fails(sensors, changes, cause):
    flight = sensed(sensors, step_s=60, **changes)
    foreseen = design_mission(flight).facts["foreseen_failures"]
    assert [text.startswith(cause) for text in foreseen] == [True] * bool(cause)
    assert ready(flight).finish().goal.passed == (cause is None)


@pytest.mark.parametrize(
    ("sensors", "changes", "key"),
    [
        ({"clock": CLOCK}, {}, "sensors.clock"),
        ({"gnss": GNSS}, {"orbit": {"body": "moon", "a_km": 3000}}, "sensors.gnss"),
        ({"gnss": {"latency_s": 400}}, {}, "sensors.gnss.latency_s"),
        ({"tle": TLE}, {"navigation": {"filter": False}}, "navigation.filter"),
        ({"tle": TLE}, {"truth__position_noise_km": 1}, "truth.position_noise_km"),
        ({"tle": TLE}, {"faults": [{"kind": "wild-fix", "at_step": 3}]}, "needs sensors.gnss"),
        ({"tle": TLE}, {"faults": [{"kind": "nan-state", "at_step": 3}]}, "no inertial state"),
        ({"tle": TLE}, {"faults": [{"kind": "clock-jump", "at_step": 3}]}, "faults.jump_s"),
        ({}, {"faults": [{"kind": "silence", "at_step": 3, "error_km": 1}]}, "faults.error_km"),
    ],
)
def test_what_cannot_be_flown_is_refused_by_name(sensors, changes, key):
    with pytest.raises(InputError, match=key):
        sensed(sensors, **changes)


def test_a_mission_with_three_bodies_is_refused():
    with pytest.raises(InputError, match=r"sensors.tle: it serves a mission with an \[orbit\]"):
        mission("l1-heliogyro", sensors={"tle": {}})


def test_poor_element_sets_are_warned_of_and_do_not_widen_a_targets_tolerance():
    guidance = {"law": "local", "target": {"a_km": 7181}}
    sets = {"tle": {"position_error_km": 40}}
    exact, poor = (design_mission(sensed(x, guidance=guidance)) for x in ({}, sets))
    assert poor.facts["tolerance"] == exact.facts["tolerance"]
    assert any(text.startswith("sensors.tle: element sets give a_km") for text in poor.warnings)
