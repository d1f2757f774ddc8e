"""A user's own forces, torques and sensors, each against a closed form."""

import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gnc import LawError
from ground import InputError, design_mission, load_mission, read_scenario
from hil import Recording, fly, run_campaign, simulate
from hil.flight.in_process import Simulation
from tests.support.own_parts import manual_keys, write_parts
from tests.support.scenarios import REPOSITORY, sailgnc_json

TINY = REPOSITORY / "tests" / "cases" / "bench" / "tiny.toml"
COASTING = {
    "guidance": {"law": "sun-pointing"},
    "sail.characteristic_acceleration_mm_s2": 1e-9,
    "environment.j2": False,
}
PARTS = """import gnc, hil
@hil.compiled_force(settings={"z": 1e-6, "last": 1e9})
def lift(world):
    return 0, 0, world.settings.z * (world.settings.last - world.true.time) ** 0.5 / 1e9**0.5
@gnc.compiled_controller
def idle(core):
    pass
"""


@pytest.fixture(autouse=True)
def _files():
    write_parts()
    Path("parts.py").write_text(PARTS)


def recorded(run):
    return np.concatenate(list(Recording(run).steps()))


def test_a_push_along_the_velocity_raises_the_orbit_until_its_memory_says_that_it_is_spent():
    """Δa = 2 Δv/n. It pushes through each step that begins with some of its 0.05 m/s left."""
    mission = load_mission(TINY, COASTING | {"truth.forces": ["pushing:leak"]})
    steps = math.ceil(0.05 / (1e-5 * 60))
    expected = 2 * 1e-5 * 60 * steps / (math.tau / mission.orbit.period) / 1e3
    assert simulate(mission).outcomes["a_km"] == pytest.approx(expected, rel=1e-4)
    assert fly(mission, "run").history.outcomes == simulate(mission).outcomes
    spent = recorded("run")["truth"]["force_spent"]
    assert spent == pytest.approx(6e-4 * np.minimum(np.arange(1, mission.steps + 1), steps))


@pytest.mark.parametrize(
    ("example", "changes"),
    [
        ("l1-parking", {}),
        ("l1-parking", {"system.eccentricity": 0.0167}),
        ("cruise-mars", {"until": None}),
    ],
)
def test_a_force_moves_the_sail_by_half_a_t_squared_in_every_regime(example, changes):
    def after_a_step(z):
        forces = {"truth.forces": ["parts:lift"], "truth.settings.lift.z": z}
        mission = load_mission(example, changes | forces)
        simulation = Simulation(mission, design)
        simulation.run(1)
        return simulation.plant.true_states[0].position[2], mission.step

    design = design_mission(load_mission(example, changes))
    (pushed, step), (free, _) = after_a_step(1e-6), after_a_step(0)
    # At its perihelion the planet sweeps a step's angle sooner, and a unit of length is shorter.
    e = changes.get("system.eccentricity", 0)
    pulse = (1 - e) ** 2 / (1 + e)
    assert pushed - free == pytest.approx(0.5e-6 * step**2 * pulse, rel=2e-3)


@pytest.mark.parametrize("goal", [{"change": {"a": 1}}, {"target": {"a_km": 8500}}])
def test_a_climb_that_the_force_alone_makes_is_not_the_sails(goal):
    pushed = {"truth.forces": ["pushing:leak"], "truth.settings.leak": {"m_s2": 5e-5, "m_s": 9}}
    pushed["guidance"] = {"law": "local"} | goal
    assert simulate(load_mission(TINY, pushed)).goal.passed
    history = simulate(load_mission(TINY, pushed | {"truth.lightness_factor": 1e-3}))
    assert history.outcomes["a_km"] > 1 and history.goal.status == "missed"


def test_a_damping_torque_slows_a_free_spin_exponentially():
    changes = {"duration_days": 0.02, "expect": None, "truth.torques": ["pushing:damping"]}
    changes |= {"attitude.controller": "parts:idle", "attitude.rate_deg_s": [0, 0, 0.4]}
    changes |= {"attitude.centre_of_pressure_m": None, "truth.settings.damping.n_m_s": 0.01}
    mission = load_mission("acs3-wheels", changes)
    simulation = Simulation(mission, design_mission(mission))
    simulation.run(mission.steps)
    expected = math.radians(0.4) * math.exp(-0.01 * mission.duration / 21)
    assert simulation.plant.true_states["rate"][0, 2] == pytest.approx(expected, rel=1e-6)


def test_a_controller_that_never_stops_a_tumble_fails_with_no_goal():
    changes = {"duration_days": 0.01, "expect": None, "guidance": {"law": "sun-pointing"}}
    changes |= {"attitude.controller": "parts:idle", "attitude.rate_deg_s": [1, 0, 1]}
    assert simulate(load_mission("acs3-wheels", changes)).goal.status == "missed"


def test_a_sensors_random_walk_is_what_the_board_is_told():
    def errors(seed):
        changes = {"sensors.own": ["sensing:wander"], "truth.seed": seed, "step_s": 10}
        mission = load_mission(TINY, changes | {"sensors.settings.wander.walk_m": 3})
        assert not mission.warnings
        steps = recorded(fly(mission).folder)
        return steps["state"]["position"] - steps["truth"]["position"]

    first, strides = errors(1), np.diff(errors(2), axis=0)
    assert strides.std(axis=0) == pytest.approx([3, 3, 3], rel=0.06)
    others = [*strides[1:].T, strides[:-1, 0], np.diff(first, axis=0)[1:, 0]]
    assert np.abs(np.corrcoef(others) - np.eye(5)).max() < 0.1


def test_a_force_that_is_not_finite_ends_the_flight_by_name():
    changes = {"truth.forces": ["parts:lift"], "truth.settings.lift.last": 630}
    mission, words = load_mission(TINY, changes), "step 10, your force lift returned a number that"
    with pytest.raises(LawError, match=words):
        simulate(mission)
    with pytest.raises(LawError, match=words):
        fly(mission, "run")
    assert '"verdict": "fail"' in Path("run/summary.json").read_text()


def test_the_manuals_scenario_flies_with_them_all():
    Path("all.toml").write_text(TINY.read_text() + manual_keys())
    result = sailgnc_json("fly", "all.toml", "--out", "run")
    assert result["checks"]["altitude"]["passed"] and not result["warnings"]
    names = Path("run/steps.csv").read_text().partition("\n")[0].split(",")
    assert names[-3:] == ["residual_m", "spent", "check_altitude"]


def test_with_no_jit_the_parts_run_in_python_and_give_the_same_commands():
    Path("all.toml").write_text(TINY.read_text() + manual_keys())
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(REPOSITORY)}
    command = [sys.executable, "-m", "hil.cli", "fly", "all.toml", "--out", "debugged"]
    subprocess.run(command, env=environment, check=True)
    compiled = recorded(fly(load_mission("all.toml")).folder)["command"]
    for name in ("quaternion", "estimator_residual_m"):
        assert recorded("debugged")["command"][name] == pytest.approx(compiled[name], abs=1e-6)


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.validate)])
def test_a_monte_carlo_draws_a_setting_and_counts_a_check(workers):
    drawn = '"truth.settings.leak.m_s" = { kind = "uniform", min = 0.01, max = 0.1 }, '
    drawn += '"bench.settings.altitude.least_km" = { kind = "uniform", min = 1900, max = 2100 }'
    campaign = f"[campaign]\nruns = 8\ndistributions = {{ {drawn} }}\n"
    Path("all.toml").write_text(TINY.read_text() + manual_keys() + campaign)
    rows = run_campaign(read_scenario("all.toml"), "out", workers=workers).rows
    spent, climbs = ([row[key] for row in rows] for key in ("truth.settings.leak.m_s", "a_km"))
    motion = math.tau / load_mission(TINY).orbit.period
    assert np.polyfit(spent, climbs, 1)[0] == pytest.approx(2e-3 / motion, rel=0.03)
    met = [row["meets_expect"] for row in rows]
    assert met == [row["bench.settings.altitude.least_km"] < 1990 for row in rows]
    assert any(met) and not all(met)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"truth.torques": ["pushing:damping"]}, r"truth.torques: a torque needs an \[attitude\]"),
        ({"truth.forces": ["pushing:damping"]}, "marked @hil.compiled_torque, so it is no force"),
        ({"truth.forces": ["pushing:leak"] * 2}, "two of your parts here are called leak"),
        ({"truth.forces": ["pushing:leak"], "truth.settings.leek.x": 1}, "Did you mean .?leak"),
        ({"sensors.settings.wander.walk_m": 1}, "It needs sensors.own"),
        ({"sensors.own": ["wander"]}, "named as module:name"),
    ],
)
def test_bad_keys_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        load_mission(TINY, changes)
