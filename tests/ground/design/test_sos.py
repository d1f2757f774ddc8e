"""The published route, against the paper and against the flight planner."""

import cvxpy as cp
import numpy as np
import pytest

from ground.design.one_orbit.problem import solve_orbit
from ground.design.sos import seed
from ground.design.sos.basis import even_angles, half_angle_basis, squares
from ground.design.sos.model import BlendedModel
from ground.design.sos.pipeline import solve_orbit_by_sos, solve_seed
from ground.designing import design_mission
from ground.errors import SolverError
from tests.support.problems import random_problem, sun_frame_problem
from tests.support.scenarios import mission, sailgnc_json

COARSE = seed.GENERATORS, seed.HARMONICS
PAPERS_SWITCHES = [49.4, 237.9, 265.6, 286.9]


def test_the_published_case(tmp_path):
    plan = sailgnc_json("plan", "jpl-inclination", "--method", "sos", "--plot", "plan.png")
    assert plan["seed"]["switches_deg"] == pytest.approx(PAPERS_SWITCHES, abs=3)
    assert plan["path"][0]["switches_deg"] == pytest.approx(PAPERS_SWITCHES, abs=0.1)
    assert plan["path"][0]["gain"] == pytest.approx(0.41396, abs=1e-5)
    assert plan["structure_changes"] == pytest.approx([0.0256], abs=0.002)
    assert plan["switches_deg"] == pytest.approx([16.36, 272.32], abs=0.05)
    published = [-0.1637, 1, -0.0972, 0.0712, 1.6037]
    assert list(plan["costate"].values()) == pytest.approx(published, abs=1e-4)
    assert (tmp_path / "plan.png").stat().st_size > 10_000


@pytest.mark.parametrize("count", [8, pytest.param(100, marks=pytest.mark.validate)])
def test_the_two_methods_agree(count):
    rng = np.random.default_rng(11)
    agreed = 0
    evaluations = []
    while len(evaluations) < count:
        problem = random_problem(rng)
        if (flight := solve_orbit(problem)).status != "optimal":
            continue
        seeded = solve_orbit(problem, seed.sos_seed(problem))
        evaluations.append((flight.evaluations, seeded.evaluations))
        try:
            ground = solve_orbit_by_sos(problem, *COARSE)
        except SolverError as error:
            print(len(evaluations), error)
            continue
        assert ground.gain == pytest.approx(flight.gain, rel=1e-6), len(evaluations)
        agreed += 1
    print(
        f"{agreed} of {count} agree. Evaluations, cold and seeded: {np.mean(evaluations, axis=0)}"
    )
    assert agreed >= 0.95 * count


def _by_clarabel(model, generators, harmonics):
    """The same program, stated in Gram matrices at the quadrature's own nodes."""
    anomalies, effects = model.effects(*np.array(model.lit).T)
    at_nodes = squares(half_angle_basis(harmonics, anomalies))
    grams = [cp.Variable((harmonics + 1,) * 2, PSD=True) for _ in range(generators + 1)]
    grams = [cp.vec(gram, order="C") for gram in grams]
    gain, (along, across) = cp.Variable(), model.rim
    moved = sum(
        (effects @ [along, across * np.cos(clock), across * np.sin(clock)]).T @ at_nodes @ gram
        for clock, gram in zip(even_angles(generators), grams, strict=False)
    )
    whole = squares(half_angle_basis(harmonics, even_angles(2 * harmonics + 1))) @ sum(grams) == 1
    parallel = moved == gain * model.direction
    cp.Problem(cp.Maximize(gain), [parallel, whole]).solve(cp.CLARABEL)
    return gain.value, parallel.dual_value / (parallel.dual_value @ model.direction)


def test_the_interior_point_method_agrees_with_clarabel():
    rng, reachable = np.random.default_rng(3), []
    for _ in range(10):
        model = BlendedModel(random_problem(rng))
        (gain, costate), (wanted, duals) = solve_seed(model, 6, 4), _by_clarabel(model, 6, 4)
        length = np.linalg.norm(model.direction)
        assert gain * length == pytest.approx(wanted * length, abs=1e-6)
        reachable.append(wanted * length > 1e-5)
        if reachable[-1]:
            assert np.linalg.norm(costate - duals) < 1e-3 * np.linalg.norm(duals)
        else:  # any proof will do, but a board could not start from a huge one
            assert np.linalg.norm(costate) * length < 100
    assert 0 < sum(reachable) < len(reachable)


def test_an_unreachable_direction():
    assert (
        solve_orbit_by_sos(sun_frame_problem((0, 90, 0), 0.1, {"a": 1}), *COARSE).status
        == "unreachable"
    )


def test_the_seed_is_solved_once_and_a_failure_starts_cold(monkeypatch, empty_design_cache):
    def fail(_):
        raise SolverError("it stopped")

    flight = mission("jpl-inclination")
    first = design_mission(flight)
    assert first.table.settings["seed"][:5] == pytest.approx(
        [-0.085, 1, -0.005, 0.038, 0.087], abs=0.01
    )
    monkeypatch.setattr(seed, "_solve", fail)
    assert design_mission(flight).table.to_bytes() == first.table.to_bytes()
    unsolved = design_mission(mission("jpl-inclination", orbit={"e": 0.123}))
    assert not unsolved.table.settings["seed"].any()
    assert "starts cold" in unsolved.warnings[0]
