"""What `design` says of the actuators, against closed forms and against closed-loop flights."""

import math

import pytest

from gnc.physics.constants import SOLAR_PRESSURE
from ground.designing import design_mission
from tests.support.budget_cases import CASES, budget_case, fly_case
from tests.support.scenarios import mission, sailgnc, sailgnc_json, scenario_file

_SHORT = {"duration_days": 0.15}


def test_design_says_that_acs3_is_carried():
    path = scenario_file("acs3-wheels", **_SHORT)
    result = sailgnc_json("design", path)
    assert result["attitude"]["carries"] and result["attitude"]["margin"]["momentum"] > 0.5
    assert not any(warning.startswith("attitude") for warning in result["warnings"])
    assert "The actuators carry the plan." in sailgnc("design", path).stdout


def test_without_rods_design_says_when_the_wheels_fill_and_its_advice_mends_that():
    made = mission("acs3-wheels", **_SHORT, attitude={"magnetorquers": None})
    design = design_mission(made)
    budget = design.facts["attitude"]
    assert (budget["carries"], budget["limit"]) == (False, "momentum")
    assert "the wheels fill after about" in design.warnings[-1]
    assert budget["full_after_s"] == pytest.approx(fly_case(made, design).full_after, rel=0.05)
    rods = {"max_dipole_a_m2": float(budget["advice"][0].split()[3])}
    mended = mission("acs3-wheels", **_SHORT, attitude={"magnetorquers": rods})
    assert fly_case(mended, design_mission(mended)).is_carried


def test_a_wheel_that_fills_later_at_the_flights_own_step_is_still_foretold():
    made = mission(
        "acs3-wheels", duration_days=1, attitude={"residual_dipole_a_m2": [0, 1.8, 1.98]}
    )
    design = design_mission(made)
    budget = design.facts["attitude"]
    assert not budget["carries"]
    assert budget["full_after_s"] == pytest.approx(fly_case(made, design).full_after, rel=0.35)


def test_torques_and_momenta_of_a_sail_held_still_are_the_closed_forms():
    """A mirror faces a fixed Sun, which lies in the plane of its orbit."""
    made = mission(
        "acs3-wheels",
        duration_days=None,
        duration_orbits=2,
        sail={"optics": "ideal"},
        orbit={"frame": "sun", "i_deg": None, "raan_deg": None, "gamma2_deg": 90},
        environment={"sun": "fixed", "shadow": "none", "j2": False},
        guidance={"law": "sun-pointing", "change": None, "hold": None},
    )
    budget, period = design_mission(made).facts["attitude"], made.orbit.period
    sunlight = 2 * SOLAR_PRESSURE * 80 * 0.02
    gradient = 1.5 * (math.tau / period) ** 2 * (21 - 10.5)
    assert budget["peak_torque_n_m"]["sunlight"] == pytest.approx(sunlight, rel=0.01)
    assert budget["peak_torque_n_m"]["gravity_gradient"] == pytest.approx(gradient, rel=0.01)
    assert budget["secular_n_m_s"]["total"] == pytest.approx(sunlight * period, rel=0.01)
    assert budget["cyclic_n_m_s"] == pytest.approx(gradient * period / math.tau, rel=0.02)
    assert budget["slew_rate_deg_s"] == pytest.approx(math.degrees(0.75 * 0.06 / 10.5))


@pytest.mark.validate
@pytest.mark.parametrize("name", CASES)
def test_the_budget_foretells_the_closed_loop(name):
    made = budget_case(name)
    design = design_mission(made)
    budget, flown = design.facts["attitude"], fly_case(made, design)
    print(name, budget["verdict"], budget["peak_wheel_fill"], budget["full_after_s"], flown)
    if name.endswith("at the limit"):  # the way round that one slew takes decides it
        assert min(budget["peak_wheel_fill"], flown.peak_fill) > 0.95
        return
    assert budget["carries"] == flown.is_carried
    if budget["limit"] == "momentum":
        assert budget["full_after_s"] == pytest.approx(flown.full_after, rel=0.35)
    if budget["carries"] and budget["is_whole_flight"]:
        assert budget["peak_wheel_fill"] == pytest.approx(flown.peak_fill, abs=0.03)
    if budget["carries"] and budget["tumble"]:
        assert budget["tumble"]["removal_s"] == pytest.approx(flown.sails_from, rel=0.02)
