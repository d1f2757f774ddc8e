"""What a flight with the orbit filter reports, and how its response to bad states is judged."""

from pathlib import Path

import numpy as np
import pytest

from gnc.events import Event, Mode
from ground.design.orbit.tolerance import mission_aims
from ground.errors import InputError
from hil.checks.check import Setup
from hil.flight.in_process import simulate
from hil.harness import fly
from hil.regimes.orbit.checks import fault_response_checks
from tests.support.filtering import CLEAN
from tests.support.flights import recorded
from tests.support.scenarios import case


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    faults = [
        {"kind": "nan-state", "at_step": 500, "steps": 40},
        {"kind": "jumping-state", "at_step": 600, "jump_km": 10},
        {"kind": "restart-board", "at_step": 700},
        {"kind": "stale-state", "at_step": 800, "steps": 3},
    ]
    changes = {"duration_days": 0.15, "truth__lightness_factor": 0.8, "guidance__seed": "none"}
    expect = {"thrust_scale": {"min": 0.75, "max": 0.85}, "position_error_m": {"max": 5}}
    mission = case("noisy-climb", **changes, faults=faults, expect=expect)
    return fly(mission, tmp_path_factory.mktemp("filter") / "run")


def test_the_filter_is_in_the_console_the_json_and_the_report(flight):
    assert flight.passed and flight.link.restarts == 1
    assert {"fault response", "expect thrust_scale"} <= {check.name for check in flight.checks}
    summary = flight.summary()
    assert summary["events"]["PREDICTING"]["count"] == 44
    assert summary["navigation"].items() <= simulate(flight.mission).outcomes.items()
    assert "thrust_scale" in summary["navigation"] and "thrust_scale" not in summary["change"]
    assert any("orbit filter's rms error" in line for line in flight.describe())
    assert "3σ bound" in Path(flight.report).read_text("utf-8")


def failures(flight, steps, mission=None):
    (check,) = fault_response_checks(Setup(mission or flight.mission, flight.design, False))
    for block in np.array_split(steps, [510, 800]):
        check.update(block)
    return check.failures


def test_a_board_that_ignores_bad_states_or_predicts_too_long_is_caught(flight):
    steps = recorded(flight.folder)
    faults = [{"kind": "nan-state", "at_step": 1}]
    brief = case("noisy-climb", faults=faults, navigation__max_outage_s=303)
    assert (failures(flight, steps), failures(flight, steps, brief)) == (0, 10)
    steps["command"]["events"] &= ~np.uint32(Event.PREDICTING)
    assert failures(flight, steps) == 43
    steps["command"]["mode"] = Mode.SAFE
    assert failures(flight, steps) == 0


def test_an_outcome_that_the_flight_will_not_have_is_refused():
    with pytest.raises(InputError, match="needs the orbit filter"):
        case("noisy-climb", **CLEAN, expect={"thrust_scale": {"min": 0}})
    with pytest.raises(InputError, match=r"needs an environment\.atmosphere"):
        case("noisy-climb", expect={"drag_scale": {"min": 0}})


def test_the_filter_tightens_a_default_tolerance_and_meets_it():
    noisy = {"truth__position_noise_km": 0.1, "truth__velocity_noise_m_s": 0.1}
    filtered, raw = (case("small-raise", **noisy, navigation__filter=on) for on in (True, False))
    assert mission_aims(filtered)[0].tolerance < 0.3 * mission_aims(raw)[0].tolerance
    assert simulate(filtered).goal.status == "met"
