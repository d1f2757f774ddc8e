"""`plan` against flights of the truth model, and against closed forms."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ground import load_mission, plan_mission, problem_to_plan, solve_orbit
from ground.design.one_orbit.manoeuvres import move
from ground.design.one_orbit.reachable import Nodes
from ground.design.orbit.drift import natural_drift
from hil import simulate
from tests.support.scenarios import CASES, besides_omitted_forces, sailgnc, sailgnc_json

DRAG = "atmosphere = 'nrlmsise-00'"
GEO = "a_km = 42164"
MARS = "body = 'mars', a_km = 12000, e = 0.4, i_deg = 35, raan_deg = 40, argp_deg = 110"
LOW = "i_deg = 51, raan_deg = 80"
GEOSAIL = CASES / "geosail.toml"
SIZE = "sail.characteristic_acceleration_mm_s2"


def scenario(orbit, guidance, environment="", sail="", film="nea-scout", size=0.05, orbits=1):
    keys = ", ".join(filter(None, [f"characteristic_acceleration_mm_s2 = {size}", sail]))
    Path("plan.toml").write_text(
        f"epoch = 2027-01-05T00:00:00Z\nduration_orbits = {orbits}\nstep_s = 10\n"
        f"sail = {{ optics = '{film}', {keys} }}\norbit = {{ {orbit} }}\n"
        f"environment = {{ {environment} }}\nguidance = {{ seed = 'none', {guidance} }}\n"
    )
    return "plan.toml"


def text(*arguments):
    result = sailgnc("plan", *arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


# The scenario, and the keys to compare: the goal's first, then side effects.
FLIGHTS = {
    "circular and equatorial": ((GEO, "change = { a = 1 }"), "a_km e i_deg"),
    "mars": ((MARS, "change = { i = 1 }, hold = ['a']"), "i_deg e periapsis_km raan_deg argp_deg"),
    "unscaled": ((MARS, "change = { e = -1 }", "sun_distance_scaling = false"), "e i_deg"),
    "venus": (
        ("body = 'venus', a_km = 30000, e = 0.7, i_deg = 120", "change = { periapsis = 1 }"),
        "periapsis_km a_km",
    ),
    "moon": (
        (
            "body = 'moon', a_km = 3000, e = 0.1, i_deg = 80",
            "change = { raan = 1 }",
            "",
            "max_cone_deg = 60",
        ),
        "raan_deg e i_deg argp_deg",
    ),
    "decay": (("a_km = 6778, true_anomaly_deg = 70", "change = { a = -1 }", DRAG), "a_km e"),
    "lift": ((f"a_km = 6878, {LOW}", "change = { i = 1 }", DRAG), "i_deg a_km e"),
    "climb in drag": (
        ("a_km = 7078, i_deg = 98, raan_deg = 10", "change = { a = 1 }, hold = ['e']", DRAG),
        "a_km raan_deg",
    ),
    "drag at perigee": (
        ("a_km = 24400, e = 0.728, i_deg = 28, true_anomaly_deg = 180", "change = {a = -1}", DRAG),
        "a_km e periapsis_km",
    ),
    "drag wins": (
        (f"a_km = 6878, {LOW}", "law = 'local', change = { a = 1 }", DRAG, "max_cone_deg = 50"),
        "a_km periapsis_km",
    ),
}


@pytest.mark.parametrize("name", FLIGHTS)
def test_the_plan_is_what_one_orbit_flies(name):
    keys, compared = FLIGHTS[name]
    mission = load_mission(scenario(*keys))
    plan, flown = sailgnc_json("plan", "plan.toml"), simulate(mission).outcomes
    goal, *side_effects = compared.split()
    assert plan["includes_drag"] == mission.has_atmosphere
    assert plan["per_orbit"][goal] == pytest.approx(flown[goal], rel=0.02)
    for key in (goal, *side_effects):
        rate = flown[key] * 86_400 / mission.duration
        assert plan["per_day"][key] == pytest.approx(rate, rel=0.05), key


def test_the_answer_comes_first_and_the_released_keys_stay():
    assert text("jpl-inclination").startswith("One orbit gives gamma2 +0.007778°.\nOne day gives")
    released = solve_orbit(problem_to_plan(load_mission("jpl-inclination")))
    plan = sailgnc_json("plan", "jpl-inclination")
    assert {key: plan[key] for key in vars(released)} == json.loads(json.dumps(vars(released)))
    assert plan["holdable"] is None and plan["notes"] == []
    assert not besides_omitted_forces(plan["warnings"])


def test_a_target_is_timed_at_the_first_orbits_rate():
    path = scenario(GEO, "target = { a_km = 42464 }", orbits=8)
    flight = simulate(load_mission(path))
    arrival = np.interp(42440, flight.series["a_km"], flight.times) / 86_400 * 300 / 276
    assert sailgnc_json("plan", path)["target_days"] == pytest.approx(arrival, rel=0.1)
    assert "a +300 km away: roughly" in text(path) and "at this first orbit's rate" in text(path)


def test_a_target_within_one_orbit_is_not_overshot():
    plan = sailgnc_json("plan", scenario(GEO, "target = { a_km = 42314 }", film="ideal", size=1))
    assert plan["per_orbit"]["a_km"] == pytest.approx(150, rel=0.01)
    assert 0.1 < plan["throttle"] < 0.2 and plan["holdable"]


@pytest.mark.parametrize("goal", ["{ a_km = 42164 }", "{ a_km = 42166 }, tolerance = { a_km = 3 }"])
def test_a_target_already_reached_is_a_hold(goal):
    path = scenario(GEO, f"target = {goal}", "j2 = false")
    assert text(path, "--plot", "plan.png").startswith("The orbit starts on its target.")
    plan = sailgnc_json("plan", path)
    assert (plan["holdable"], plan["authority_share"], plan["target_days"]) == (True, 0, 0)


def test_geosail_needs_the_closed_forms_acceleration():
    """A Sun-facing sail turns the apse line with the Sun at (2/3) λ̇ e √(μ/p)."""
    plain = {"shadow": "none", "j2": False, "sun_distance_scaling": False}
    changes = {f"environment.{key}": value for key, value in plain.items()}
    sun_rate = math.radians(0.9932) / 86_400  # at the March equinox
    e = 0.35294
    closed_form = 2e3 / 3 * sun_rate * e * math.sqrt(3.986004e14 / 108428e3 / (1 - e * e))
    facing, steered = (
        plan_mission(load_mission(GEOSAIL, changes | limit)).least_characteristic_acceleration_mm_s2
        for limit in ({"sail.max_cone_deg": 1}, {})
    )
    assert facing == pytest.approx(closed_form, rel=0.005)
    assert 0.98 * closed_form < steered < facing


@pytest.mark.parametrize("method", ["flight", "sos"])
def test_plan_says_that_geosail_can_be_held(method):
    lines = text(GEOSAIL, "--method", method, "--plot", "plan.png").splitlines()
    assert "can be held: that takes 96.3 %" in lines[0]
    assert "gamma3 -0.9922° a day" in lines[1] and "0.0963 mm/s²" in lines[2]
    assert Path("plan.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("size", "limit", "holdable"),
    [(0.085, 90, False), (0.105, 90, True), (0.1, 20, True), (0.2, 20, False)],
    ids=["too weak", "strong enough", "cannot coast", "too strong to idle"],
)
def test_geosail_flies_as_the_plan_says_on_each_side_of_the_limit(size, limit, holdable):
    changes = {SIZE: size, "sail.max_cone_deg": limit, "duration_days": 62, "guidance.seed": "none"}
    mission = load_mission(GEOSAIL, changes)
    plan = plan_mission(mission)
    assert plan.holdable == holdable == (plan.authority_share <= 1)
    # Feedback may lag by one orbit's drift of 4°.
    assert (abs(simulate(mission).outcomes["gamma3_deg"]) < 6) == holdable


@pytest.mark.parametrize(("a_km", "holdable"), [(6878, False), (7078, True)])
def test_a_sail_that_cannot_feather_holds_only_above_the_drag(a_km, holdable):
    keys = DRAG, "max_cone_deg = 60"
    plan = sailgnc_json("plan", scenario(f"a_km = {a_km}, {LOW}", "hold = ['a']", *keys))
    assert plan["holdable"] == holdable and plan["drift_per_day"]["a_km"] < -1
    climb = scenario(f"a_km = {a_km}, {LOW}", "law = 'local', change = { a = 1 }", *keys)
    assert (simulate(load_mission(climb)).outcomes["a_km"] > 0) == holdable


def test_no_sail_holds_elements_whose_drifts_contradict():
    """With the plane and the apse line fixed, the gammas must follow the Sun."""
    goal = "hold = ['i', 'raan', 'argp', 'gamma1', 'gamma2', 'gamma3']"
    plan = sailgnc_json("plan", scenario(MARS, goal, size=1, orbits=20))
    assert (plan["holdable"], plan["authority_share"]) == (False, None)


def test_the_linear_program_agrees_with_the_flight_planner():
    problem = problem_to_plan(load_mission("jpl-inclination"))
    for posed in (problem, replace(problem, max_cone=1.2, shadow=(2e7, 0.0))):
        summed = move(Nodes(posed), posed, None).plan
        assert summed.gain == pytest.approx(solve_orbit(posed).gain, rel=2e-3)


def test_the_natural_drift_is_that_of_a_sail_too_small_to_matter():
    mission = load_mission(scenario(MARS, "change = { a = 1 }", size=1e-6))
    drift, flown = natural_drift(mission), simulate(mission).outcomes
    for name in ("raan", "argp", "gamma1", "gamma2", "gamma3"):
        assert math.degrees(drift[name]) == pytest.approx(flown[f"{name}_deg"], rel=0.01)
    assert drift["a"] == drift["e"] == drift["i"] == 0


def test_only_the_sos_method_is_for_sunlight_alone():
    path = scenario("a_km = 7078, i_deg = 98", "change = { a = 1 }", DRAG)
    assert sailgnc("plan", path).stderr == ""
    result = sailgnc("plan", path, "--method", "sos", "--json")
    assert "--method sos is for sunlight alone" in result.stderr
    assert json.loads(result.stdout)["includes_drag"] is False


@pytest.mark.parametrize(
    ("law", "slew", "expected"),
    [("per-orbit", 5, None), ("per-orbit", 0.02, "slew limit"), ("local", 5, 'law = "local"')],
)
def test_a_flight_that_will_differ_is_noted(law, slew, expected):
    goal, sail = f"law = '{law}', change = {{ i = 1 }}", f"max_slew_deg_s = {slew}"
    notes = sailgnc_json("plan", scenario("a_km = 7378, i_deg = 60", goal, sail=sail))["notes"]
    assert [expected in note for note in notes] == ([True] if expected else [])


@pytest.mark.parametrize("command", ["plan", "controllability"])
def test_the_missions_warnings_are_passed_on(command, monkeypatch):
    mission = load_mission("jpl-inclination")
    object.__setattr__(mission, "warnings", ("this key is idle",))
    monkeypatch.setattr("ground.scenario.load.load_mission", lambda _: mission)
    result = sailgnc(command, "jpl-inclination", "--json")
    assert "warning: this key is idle" in result.stderr
    assert besides_omitted_forces(json.loads(result.stdout)["warnings"]) == ["this key is idle"]
