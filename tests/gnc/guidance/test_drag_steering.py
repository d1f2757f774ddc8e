"""Steering against atmospheric drag in low Earth orbit, in closed loop."""

import pytest

from hil.flight.in_process import simulate
from tests.support.allocations import allocations_while_flying
from tests.support.scenarios import mission, sailgnc_json, scenario_file

CASE = "acs3-drag-steering"
VACUUM = {"environment": {"atmosphere": "none"}}
TILT = {"change": {"i": 1}}


@pytest.mark.parametrize(
    ("changes", "a_km", "i_deg"),
    [
        ({}, 2.278, None),
        pytest.param(VACUUM, 3.176, None, marks=pytest.mark.validate),
        pytest.param(
            {"orbit": {"a_km": 6958.1363, "i_deg": 97.709}}, 0.272, None, marks=pytest.mark.validate
        ),
        ({"guidance": TILT}, -1.539, 0.01033),
        pytest.param({"guidance": TILT} | VACUUM, -0.365, 0.01028, marks=pytest.mark.validate),
    ],
)
def test_reference_rows_over_serial(changes, a_km, i_deg):
    change = sailgnc_json("fly", scenario_file(CASE, **changes))["change"]
    print(change["a_km"], change["i_deg"])
    assert change["a_km"] == pytest.approx(a_km, rel=0.02, abs=0.02)
    assert i_deg is None or change["i_deg"] == pytest.approx(i_deg, rel=0.02)


@pytest.mark.parametrize(("name", "key", "loss"), [("a", "a_km", 3.5e-5), ("i", "i_deg", 1.2e-4)])
def test_point_matches_the_search_over_one_orbit(name, key, loss):
    searched, looked_up = (
        simulate(
            mission(CASE, duration_days=None, guidance={"method": method, "change": {name: 1}})
        ).outcomes[key]
        for method in ("search", "point")
    )
    print(looked_up / searched - 1)
    assert looked_up != searched
    assert looked_up == pytest.approx(searched, rel=loss)


@pytest.mark.parametrize(
    ("name", "key"),
    [("e", "e"), ("raan", "raan_deg"), ("argp", "argp_deg"), ("periapsis", "periapsis_km")],
)
def test_any_element_can_be_raised_or_lowered(name, key):
    up, down = (
        simulate(
            mission(CASE, duration_days=0.2, orbit={"e": 0.01}, guidance={"change": {name: sign}})
        ).outcomes[key]
        for sign in (1, -1)
    )
    assert down < 0 < up


def test_the_fitted_density_keeps_the_gain():
    true, fitted = (
        simulate(mission(CASE, guidance={"density": d})).outcomes["a_km"]
        for d in ("truth", "fitted")
    )
    print(fitted / true)
    assert 0.9993 * true < fitted <= true


@pytest.mark.parametrize(("name", "key"), [("i", "i_deg"), ("raan", "raan_deg")])
def test_looking_ahead_gains_more_under_a_slew_limit(name, key):
    blind, aware = (
        simulate(
            mission(
                CASE,
                sail={"max_slew_deg_s": 0.1},
                guidance={"change": {name: 1}, "look_ahead": on},
            )
        ).outcomes[key]
        for on in (False, True)
    )
    print(blind, aware)
    assert aware > blind + 0.095 * abs(blind)


@pytest.mark.validate
def test_the_per_orbit_planner_climbs_at_600_km_and_holds_its_eccentricity():
    planned, local = (
        simulate(mission("leo-raise-circular", duration_days=10, guidance=guidance)).outcomes
        for guidance in ({}, {"law": "local", "hold": None})
    )
    print(*((flown["a_km"], flown["eccentricity_vector"]) for flown in (planned, local)))
    assert [planned["a_km"], local["a_km"]] == pytest.approx([9.84, 11.53], abs=0.02)
    assert planned["eccentricity_vector"] < 1.5e-6
    assert local["eccentricity_vector"] == pytest.approx(6.1e-4, rel=0.02)


@pytest.mark.parametrize(
    ("example", "guidance"), [(CASE, {"method": "point"}), ("leo-raise-circular", {})]
)
def test_no_allocation(example, guidance):
    assert allocations_while_flying(scenario_file(example, guidance=guidance), 2000)["flight"] == 0
