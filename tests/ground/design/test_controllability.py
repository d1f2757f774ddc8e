"""Controllability of a sail on planetary and halo orbits, against reference values."""

import csv
import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ground.design.controllability.orbits import periodic_test, planetary_test, reaches_simplex
from ground.design.one_orbit.problem import solve_orbit
from ground.design.orbit.posing import first_orbit_problem
from ground.design.three_body.periodic import correct_orbit, halo_orbit
from tests.support.gauss import brute_force_dual
from tests.support.problems import sun_frame_problem
from tests.support.scenarios import mission, public_data, sailgnc_json, scenario_file


@pytest.mark.parametrize(
    ("gamma2", "gamma3", "e", "angle"),
    [
        (50, 40, 0.7, 45.738),
        (130, 40, 0.7, 45.738),
        (50, 30, 0.1, 46.233),
        (60, 0, 0.01, 54.736),
        (90, 0, 0.01, 70.529),
        (90, 90, 0.9, 38.280),
    ],
)
def test_reference_angles(gamma2, gamma3, e, angle):
    orbit = {"gamma2_deg": gamma2, "gamma3_deg": gamma3, "e": e, "a_km": 1e5}
    result = sailgnc_json("controllability", scenario_file("jpl-inclination", orbit=orbit))
    assert result["min_cone_angle_deg"] == pytest.approx(angle, abs=0.02)
    assert result["sail_cone_angle_deg"] == pytest.approx(55.48585, abs=1e-5)
    assert result["controllable"] == (angle < 55.48585) == (result["forbidden_direction"] is None)


@settings(max_examples=15)
@given(st.floats(0, math.pi), st.floats(0, math.tau))
def test_circular_orbits_follow_the_formula(gamma2, gamma3):
    expected = math.asin(math.sqrt(8) / 3 * math.sin(gamma2))
    assert planetary_test(gamma2, gamma3, 0).minimum_angle() == pytest.approx(expected, abs=3e-4)


def test_no_attitude_moves_along_the_forbidden_direction():
    orbit = {"gamma2_deg": 80, "e": 0.2}
    result = sailgnc_json(
        "controllability", scenario_file("jpl-inclination", orbit=orbit), "--plot", "a.svg"
    )
    problem = first_orbit_problem(mission("jpl-inclination", orbit=orbit))
    assert brute_force_dual(problem, result["forbidden_direction"])[0] < 1e-9
    aimed = dataclasses.replace(problem, change=result["forbidden_direction"], hold=())
    assert solve_orbit(aimed).status == "unreachable"


def test_eclipses_only_make_it_harder():
    changes = {"orbit": {"a_km": 7500}, "environment": {"shadow": "conical"}}
    result = sailgnc_json("controllability", scenario_file("jpl-inclination", **changes))
    assert 46.3 < result["min_cone_angle_deg"] < 90


def test_any_mirror_will_do_round_the_sun():
    orbit = {"body": "sun", "a_km": 1.5e8}
    assert (
        sailgnc_json("controllability", scenario_file("jpl-inclination", orbit=orbit))[
            "min_cone_angle_deg"
        ]
        < 0.01
    )


def test_the_simplex_test_brackets_the_exact_angle():
    problem = sun_frame_problem((10, 50, 30), 0.1, {"a": 1})
    assert reaches_simplex(problem, math.radians(50))
    assert not reaches_simplex(problem, math.radians(46))


def test_the_l2_halo():
    orbit = halo_orbit(3.0404e-6, "L2", 0.001)
    assert [*orbit.start[[0, 4]], orbit.period] == pytest.approx(
        [1.0083053037, 0.0101643662, 3.101060722], abs=2e-9
    )
    assert sailgnc_json("controllability", "l2-halo")["min_cone_angle_deg"] == pytest.approx(
        44.98, abs=0.1
    )
    opposite = dataclasses.replace(orbit, start=orbit.sample(2)[0][1])
    assert math.degrees(periodic_test(opposite)[0].minimum_angle()) == pytest.approx(71.20, abs=0.1)


def test_published_halos_are_recovered_from_rounded_starts():
    with public_data("cr3bp/sun-earth-halos-subset.csv").open() as file:
        rows = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
    for row in rows:
        x = round(row["Rx"], 4) if row["Rz"] else row["Rx"]  # x is what names a planar orbit
        orbit = correct_orbit(row["MassParameter"], x, row["Rz"], round(row["Vy"], 4))
        assert orbit.period == pytest.approx(row["Period"], abs=1e-8), row
        assert np.allclose(orbit.start[[0, 4]], [row["Rx"], row["Vy"]], atol=1e-8, rtol=0)
    assert len(rows) == 135
