"""The warnings of forces that are left out, and the cost of a hold, against flights."""

import re

import pytest

from ground.design.plan.hold_cost import hold_cost
from ground.design.plan.mission_plan import plan_mission
from ground.design.plan.omitted_forces import omitted_force_warnings
from ground.designing import design_mission
from hil.flight.in_process import simulate
from tests.support.scenarios import case, mission, sailgnc_json, scenario_file

ZONALS = {"j2": None, "gravity": {"degree": 20, "order": 0}}
BOTH = ["sun", "moon"]


def _keys(flown):
    return {re.search(r"environment\.(\w+)", text)[1] for text in omitted_force_warnings(flown)}


def _climb(**changes):
    return simulate(mission("acs3-raise-circular", duration_days=1, **changes)).outcomes["a_km"]


def test_each_warning_names_its_key_and_goes_when_that_is_set():
    assert _keys(mission("acs3-raise-circular")) == {"gravity", "atmosphere"}
    fuller = {"j2": None, "gravity": {"degree": 20}, "atmosphere": "nrlmsise-00"}
    assert not _keys(mission("acs3-raise-circular", environment=fuller))
    assert "third_bodies" in _keys(case("geo-keeping"))
    assert "third_bodies" not in _keys(case("geo-keeping", environment__third_bodies=BOTH))
    assert "j2" in _keys(mission("jpl-inclination"))


def test_design_and_plan_both_warn():
    flown = case("geo-keeping")
    for warnings in (design_mission(flown).warnings, plan_mission(flown).warnings):
        assert any("gravity of the Moon" in warning for warning in warnings)


def test_a_force_that_does_not_touch_the_goal_gets_no_warning():
    assert not _keys(case("small-raise"))  # the Sun and Moon tilt the plane, and leave a alone


def test_the_moon_and_venus_have_their_own_omissions():
    low_lunar = {"body": "moon", "a_km": 1850, "i_deg": 88}
    assert "gravity" in _keys(case("noisy-climb", orbit=low_lunar))
    noon = {"body": "venus", "a_km": 6600, "frame": "sun", "gamma2_deg": 90}
    assert "planetary_radiation" in _keys(case("noisy-climb", orbit=noon))


def test_the_share_that_is_named_for_drag_is_what_a_flight_loses():
    guidance = {"law": "local", "hold": None}
    flown = mission("acs3-raise-circular", guidance=guidance)
    (warning,) = (text for text in omitted_force_warnings(flown) if "drag" in text)
    lost = 1 - _climb(guidance=guidance, environment={"atmosphere": "nrlmsise-00"}) / _climb(
        guidance=guidance
    )
    assert int(re.search(r"(\d+) %", warning)[1]) / 100 == pytest.approx(lost, rel=0.3)


def test_the_cost_of_a_hold_and_of_the_frozen_orbit_are_what_flights_lose():
    flown = mission("acs3-raise-circular", environment=ZONALS)
    cost, free = hold_cost(flown), _climb(environment=ZONALS, guidance={"hold": None})
    assert 1 - _climb(environment=ZONALS) / free == pytest.approx(cost.total, abs=0.03)
    frozen = _climb(environment=ZONALS, orbit=cost.frozen_start)
    assert 1 - frozen / free == pytest.approx(cost.at_frozen, abs=0.03)
    assert cost.at_frozen < cost.total - 0.15
    assert any("frozen" in warning for warning in design_mission(flown).warnings)
    assert not hold_cost(
        mission("acs3-raise-circular", environment=ZONALS, orbit=cost.frozen_start)
    ).advice()


def test_the_frozen_eccentricity_of_j2_and_j3_is_the_textbook_one():
    flown = mission("acs3-raise-circular", environment=ZONALS | {"gravity": {"degree": 3}})
    _, _, j2, j3 = flown.environment.gravity.zonals
    sin_i = 0.98966
    expected = -j3 / (2 * j2) * 6378.1363 / 7084 * sin_i
    found = hold_cost(flown).frozen_mean
    assert found["e"] == pytest.approx(expected, rel=0.01)
    assert found["argp_deg"] == pytest.approx(90, abs=1)


def test_a_hold_that_only_some_seasons_allow_is_warned_of():
    keys = {"sail__optics": "ideal", "guidance__transfer": "straight", "step_s": 900}
    flown = case("geo-keeping", environment__third_bodies=BOTH, **keys)
    assert plan_mission(flown).holdable
    assert any("will stray" in warning for warning in design_mission(flown).warnings)


def test_a_flight_reports_what_its_hold_costs():
    path = scenario_file("acs3-raise-circular", duration_days=0.2, step_s=60)
    cost = sailgnc_json("plan", path)["hold_cost"]
    assert 0 < cost["total"] < 1
    assert sailgnc_json("fly", path)["hold_cost"] == cost
