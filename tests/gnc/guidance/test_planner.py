"""The one-orbit planner, against published values and exhaustive search."""

import dataclasses
import math
from collections import Counter

import numpy as np
import pytest

from gnc.physics.optics import Optics
from ground.design.one_orbit.problem import solve_orbit
from tests.support.gauss import brute_force_dual
from tests.support.problems import ABSORBING, SAILS, random_problem, sun_frame_problem
from tests.support.scenarios import sailgnc_json, scenario_file

ROWS = {
    "published": ({}, 1.3350758, (-0.16371, 1, -0.09719, 0.07119, 1.60373), (16.36, 272.32)),
    "reversed": (
        {"guidance": {"change": {"gamma2": -1}}},
        0.8833650,
        (-0.12521, -1, -0.08108, -0.18130, 1.50575),
        (94.67, 217.05),
    ),
    "ideal": (
        {"sail": {"optics": "ideal"}},
        2.219642,
        (-0.11609, 1, -0.04409, -0.03595, 0.73208),
        (),
    ),
    "eccentric": (
        {
            "orbit": {"gamma1_deg": 0, "gamma2_deg": 30, "gamma3_deg": 120, "e": 0.6},
            "guidance": {"change": {"a": 1, "e": -1}, "hold": ["gamma1", "gamma2", "gamma3"]},
        },
        0.443645,
        None,
        (112.5, 146.2, 176.8, 224.6),
    ),
}


@pytest.mark.parametrize("row", ROWS)
def test_reference_rows(row):
    changes, gain, costate, switches = ROWS[row]
    plan = sailgnc_json("plan", scenario_file("jpl-inclination", **changes))
    assert plan["status"] == "optimal"
    assert plan["gap"] < 1e-8
    assert plan["gain"] == pytest.approx(gain, rel=1e-5)
    assert plan["switches_deg"] == pytest.approx(switches, abs=0.05)
    if costate:
        assert list(plan["costate"].values()) == pytest.approx(costate, abs=1e-4)


def test_reference_row_with_shadow():
    changes = {"orbit": {"a_km": 6378.1363 / 0.8}, "environment": {"shadow": "cylindrical"}}
    plan = sailgnc_json("plan", scenario_file("jpl-inclination", **changes))
    assert plan["gain"] == pytest.approx(1.2069, rel=2e-4)
    assert len(plan["eclipses_deg"]) == 1


def test_reference_row_that_is_unreachable():
    orbit = {"gamma1_deg": 0, "gamma2_deg": 90, "gamma3_deg": 0}
    guidance = {"change": {"a": 1}, "hold": ["gamma1", "gamma2", "gamma3", "e"]}
    plan = sailgnc_json("plan", scenario_file("jpl-inclination", orbit=orbit, guidance=guidance))
    assert (plan["status"], plan["gain"]) == ("unreachable", 0)


def test_ten_thousand_random_problems_end_with_a_proof():
    rng = np.random.default_rng(2023)
    outcomes = Counter()
    for _ in range(10_000):
        plan = solve_orbit(random_problem(rng))
        assert np.isfinite([plan.gain, plan.gap, *plan.costate.values()]).all()
        assert plan.status == "not-converged" or plan.gap < 1e-8
        outcomes[plan.status] += 1
        outcomes["long"] += plan.evaluations > 100
    assert outcomes["not-converged"] <= 10
    assert outcomes["long"] <= 1  # the quadrature's own error can hold the gap open
    assert min(outcomes["optimal"], outcomes["unreachable"]) > 3000


@pytest.mark.parametrize("max_cone", [math.pi / 2, 1.35])
def test_exhaustive_search_confirms_the_proofs(max_cone):
    rng = np.random.default_rng(7)
    confirmed = Counter()
    sails = [*SAILS, *(Optics(*rng.uniform(0, 1, 6)) for _ in range(3))]
    while confirmed.total() < 40:
        problem = random_problem(rng, sails, max_cone)
        poles = np.array([problem.frames.axes[2], problem.frames.sun_axes[2]])
        if problem.orbit.e < 0.05 or np.abs(poles @ problem.orbit.axes[2]).max() > 0.99:
            continue  # finite differences need the elements to be defined
        plan = solve_orbit(problem)
        direction = problem.goal["direction"][: len(problem.elements)]
        costate = np.array(list(plan.costate.values()))
        bound, displacement = brute_force_dual(problem, plan.costate)
        assert costate @ direction == pytest.approx(1)
        if plan.status == "unreachable":
            assert bound < 1e-6
        else:
            assert bound == pytest.approx(plan.gain, rel=5e-3, abs=2e-3)
            assert displacement == pytest.approx(plan.gain * direction, abs=0.03 * (1 + plan.gain))
        confirmed[plan.status] += 1
    assert min(confirmed["optimal"], confirmed["unreachable"]) >= 5


def test_circular_orbit_facing_the_sun_has_the_textbook_gain():
    problem = sun_frame_problem((0, 0, 0), 0, {"a": 1}, "ideal", hold=("ex", "ey", "ix", "iy"))
    # Δa/a = 2 × 2π × the largest sideways force, 2 cos²α sin α at tan α = 1/√2.
    assert solve_orbit(problem).gain == pytest.approx(4 * math.pi * 4 / math.sqrt(27), rel=1e-9)


def test_absorbing_sail_thrusts_for_half_an_orbit():
    problem = sun_frame_problem((0, 90, 0), 0, {"a": 1}, ABSORBING, hold=())
    plan = solve_orbit(problem)
    assert plan.gain == pytest.approx(4)  # twice the work done across one diameter
    assert plan.switches_deg == pytest.approx([90, 270])


def test_elements_that_repeat_each_other():
    problem = sun_frame_problem((10, 50, 30), 0.1, {"gamma2": 1})
    repeated = dataclasses.replace(problem, hold=(*problem.hold, "periapsis", "raan"))
    contradicted = dataclasses.replace(problem, hold=("i",))  # here the Sun is the frame's pole
    assert solve_orbit(repeated).gain == pytest.approx(1.3350758)
    assert solve_orbit(contradicted).status == "unreachable"


def test_a_seed_saves_work_and_a_bad_one_does_no_harm():
    problem = sun_frame_problem((10, 50, 30), 0.1, {"gamma2": 1})
    cold = solve_orbit(problem)
    assert solve_orbit(problem, cold.costate).evaluations < cold.evaluations / 2
    for seed in ({"gamma2": -1.0}, {"gamma2": 1.0, "e": 900.0}, {"a": math.nan}):
        assert solve_orbit(problem, seed).gain == pytest.approx(cold.gain)
