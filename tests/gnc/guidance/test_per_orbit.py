"""The per-orbit guidance law, in closed loop over a serial port."""

import csv
import math
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from gnc.events import Event
from hil.checks.attitude import cone_deg
from hil.flight.in_process import simulate
from hil.harness import fly
from hil.recording import Recording
from tests.support.flights import SHORT
from tests.support.scenarios import mission, public_data, sailgnc_json, scenario_file


def test_the_demo_raises_acs3_in_the_full_world_with_no_warning():
    result = sailgnc_json("fly", "acs3-full-world")
    assert (result["verdict"], result["warnings"], list(result["events"])) == (
        "pass",
        [],
        ["REPLANNED"],
    )
    assert result["change"]["a_km"] == pytest.approx(2.66, abs=0.005)
    assert float(re.findall(r"stayed within (\S+)\.", result["goal"]["text"])[0]) < 5e-6
    assert result["navigation"]["position_error_m"] < 2


@pytest.mark.validate
def test_the_demo_climbs_less_from_a_circular_orbit():
    circular = mission("acs3-full-world", orbit={"e": 0, "argp_deg": 0, "true_anomaly_deg": 0})
    assert simulate(circular).outcomes["a_km"] == pytest.approx(1.85, abs=0.005)


def test_acs3_climbs_under_j2_and_keeps_its_orbit_circular():
    result = sailgnc_json("fly", "acs3-raise-circular", "--out", "run")
    assert (result["verdict"], result["steps"]) == ("pass", 17_280)
    assert result["change"]["a_km"] == pytest.approx(3.70, abs=0.005)
    assert result["change"]["eccentricity_vector"] < 2.4e-6
    with Path("run/steps.csv").open() as file:
        assert sum(1 for _ in csv.DictReader(file)) == 17_280
    assert sum(map(len, Recording("run").steps())) == 17_280
    assert len(ElementTree.parse("run/junit.xml").findall(".//testcase")) == len(result["checks"])
    assert Path("run/report.html").read_text().count('class="chart"') == 7


def test_the_published_tilt_is_flown_as_planned():
    change = sailgnc_json("fly", "jpl-inclination")["change"]
    planned = 20 * 1.3350758 * (1367 / 299792458 * 5) * 42164e3**2 / 3.986004415e14
    assert math.radians(change["gamma2_deg"]) == pytest.approx(planned, rel=0.01)
    held = [
        *np.radians([change["gamma1_deg"], change["gamma3_deg"]]),
        change["a_km"] / 42164,
        change["e"],
    ]
    assert np.abs(held).max() < 0.01 * planned


@pytest.mark.validate
def test_the_tracked_acs3_can_climb_but_not_with_its_eccentricity_held():
    orbit = {"file": str(public_data("tle/acs3_59588.tle"))}
    change = sailgnc_json("fly", scenario_file("acs3-tracked", orbit=orbit))["change"]
    assert change["a_km"] == pytest.approx(4.01, abs=0.006)
    held = scenario_file("acs3-tracked", orbit=orbit, guidance={"hold": ["eccentricity-vector"]})
    assert sailgnc_json("plan", held)["status"] == "unreachable"


def test_an_unreachable_goal_coasts_edge_on_and_says_so():
    flight = fly(mission("acs3-tracked", guidance={"hold": ["eccentricity-vector"]}, **SHORT))
    assert [check.name for check in flight.checks if not check.passed] == ["goal"]
    assert "so the sail coasted" in flight.history.goal.text
    assert Event.UNREACHABLE in flight.statistics.events
    assert cone_deg(np.concatenate([*Recording(flight.folder).steps()]))[20:].min() > 89.9


def test_a_cone_limit_is_kept_round_a_custom_body():
    body = {
        "name": "Ceres",
        "mu_km3_s2": 62.6,
        "radius_km": 470,
        "j2": 0.026,
        "sun_distance_au": 2.8,
    }
    changes = {
        "orbit": {"body": body, "a_km": 1500, "e": 0.2},
        "guidance": {"change": {"a": 1}, "hold": []},
    }
    sail = {"max_cone_deg": 60, "characteristic_acceleration_mm_s2": 0.05}
    flight = fly(mission("mars-tilt", duration_orbits=2, sail=sail, **changes))
    assert flight.passed
    assert next(c for c in flight.checks if c.name == "cone").worst == pytest.approx(60, abs=0.1)
    assert flight.history.outcomes["a_km"] > 0.1
