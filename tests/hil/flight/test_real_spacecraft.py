"""Sensors, actuators, constraints, power and commands, all in one flight."""

import tomllib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from ground import InputError, design_mission, load_mission
from ground.scenario.catalogue import find_scenario
from hil import Recording, Target, fly, simulate
from tests.support.allocations import allocations_while_flying
from tests.support.avionics_mixes import mix, worst_breach_deg
from tests.support.boards import needs
from tests.support.scenarios import as_toml, mission

EXAMPLE = tomllib.loads(find_scenario("real-avionics").read_text("utf-8"))
IMAGING = EXAMPLE["commands"][0] | {"at_s": 4000, "every_s": None, "for_s": 200}
SHORT = {"duration_days": 0.1, "commands": [IMAGING]}


def test_a_flight_over_serial_is_the_simulations_through_a_restart():
    flown = mission("real-avionics", **SHORT, faults=[{"kind": "restart-board", "at_s": 4100}])
    flight = fly(flown, "run")
    assert flight.verdict == "pass" and worst_breach_deg(EXAMPLE, "run/steps.csv") < 0
    steps = np.concatenate(list(Recording("run").steps()))
    assert np.isnan(steps["state"]["position"]).all()
    assert not (np.abs(np.linalg.norm(steps["state"]["quaternion"], axis=1) - 1) < 0.5).any()

    history = simulate(mission("real-avionics", **SHORT))
    assert history.outcomes == flight.history.outcomes
    over_serial = {check.name: check.worst for check in flight.checks}
    assert len(history.checks) >= 6
    assert all(check.worst == over_serial[check.name] for check in history.checks)


@pytest.mark.parametrize(("element", "within_deg"), [("a", 80), ("a", 12), ("i", 25), ("a", 1)])
def test_the_rehearsed_gain_is_the_flights_and_too_little_is_foretold(element, within_deg):
    """The front must stay so near to the Sun, and a sail that faces it makes no progress."""
    keys = {
        "guidance": {"law": "local", "change": {element: 1}, "hold": None},
        "duration_days": 0.14,
    }
    keys["orbit"] = {"raan_deg": 100, "i_deg": 60}
    near = [{"axis": [0, 0, -1], "to": "sun", "max_deg": within_deg}]
    flown = mission("acs3-raise-circular", **keys, constraints=near, environment={"j2": False})
    free = mission("acs3-raise-circular", **keys, environment={"j2": False})
    facts, key = design_mission(flown).facts, {"a": "a_km", "i": "i_deg"}[element]
    history = simulate(flown)
    share = history.outcomes[key] / simulate(free).outcomes[key]
    assert facts["pointing"]["share_of_gain"] == pytest.approx(share, abs=0.03)
    assert bool(facts["foreseen_failures"]) == (not history.goal.passed) == (within_deg == 1)


@pytest.mark.parametrize("example", ["real-avionics", "lightsail2"])
def test_no_step_allocates(example):
    counts = allocations_while_flying(example, 1500)
    assert (counts["flight"], counts["control"]) == (0, 1)


@pytest.mark.validate
@pytest.mark.parametrize("board", [None, pytest.param("cortex-m7", marks=needs("cortex-m7"))])
def test_the_example_keeps_its_constraints_and_its_climb(board):
    flight = fly(load_mission("real-avionics"), "run", target=Target(board=board))
    assert flight.verdict == "pass" and worst_breach_deg(EXAMPLE, "run/steps.csv") < 0
    assert flight.report.stat().st_size < 8e6
    assert not board or flight.footprint.ram_bytes <= 256_000
    exact = {"sail": {"back_in_sunlight": None}, "attitude": {"gyro": None}}
    free = mission("real-avionics", sensors=None, constraints=None, commands=None, **exact)
    assert flight.history.outcomes["a_km"] >= 0.95 * simulate(free).outcomes["a_km"]


@pytest.mark.validate
def test_random_mixes_keep_their_constraints_or_fail_as_design_foretold():
    counts = Counter()
    for seed in range(100, 200):
        Path("mix.toml").write_text(as_toml(keys := mix(seed)))
        try:
            flown = load_mission("mix.toml")
        except InputError as error:
            assert "constraint" in str(error)
            counts["refused"] += 1
            continue
        flight = fly(flown, "run", force=True)
        passes = flight.verdict == "pass"
        is_foretold = bool(flight.design.facts["foreseen_failures"])
        assert not passes or worst_breach_deg(keys, "run/steps.csv") <= 0, seed
        counts[passes, is_foretold] += 1
    print(counts)
    assert counts[False, True] >= 9 * counts[False, False] and counts[False, True] >= 10
    assert counts[True, False] >= 9 * counts[True, True]
