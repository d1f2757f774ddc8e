"""A user's simulator as the truth: it gets all that ours does, and cannot cheat the verdict."""

import json
import math
import re
import sys
from pathlib import Path

import numpy as np
import pytest

from gnc import Command
from ground import InputError, SolverError, load_mission
from hil import Recording, fly, replay_run, simulate
from hil.plant.choice import choose_plant
from hil.plant.needs import NEEDS, needs_of
from hil.plant.plant import build_plant, plant_behind
from tests.support import plants
from tests.support.bench import Board, on_terminal
from tests.support.job_pages import follow, summary
from tests.support.rigid_bodies import PYRAMID
from tests.support.scenarios import REPOSITORY, mission, sailgnc, sailgnc_json, scenario_file

IDEAL = {"optics": "ideal"}
SHORT = {"duration_days": 0.08, "sail": IDEAL}
NOISY = {"position_noise_km": 0.01, "velocity_noise_m_s": 0.01}


def climb(**changes):
    return mission("acs3-raise-circular", **SHORT | changes)


def on_wheels(**changes):
    return mission("acs3-wheels", **{"duration_days": 0.02, "sail": IDEAL} | changes)


def recorded(flight):
    return np.concatenate(list(Recording(flight.folder).steps()))


def test_the_job_page():
    follow("your-simulator")
    mine, ours, weak = map(summary, ("mine", "built-in", "weak"))
    assert mine["change"]["a_km"] == pytest.approx(ours["change"]["a_km"], rel=0.01)
    assert mine["plant_forces"]["sail_force_share"] == pytest.approx(1, abs=0.005)
    assert mine["checks"].keys() == ours["checks"].keys()
    assert (mine["plant"], ours["plant"]) == ("mysim:Orbit", "built-in")
    assert Recording("mine").header["plant"] == "mysim:Orbit"
    assert "against the plant mysim:Orbit" in Path("mine/report.html").read_text("utf-8")
    assert weak["navigation"]["thrust_scale"] == pytest.approx(0.8, abs=0.1)
    assert weak["faults_injected"] == {"nan-state": 10}
    assert replay_run("weak").first_difference is None
    refusal = sailgnc_json("fly", "climb.toml", "--plant", "mysim:Orbit", status=2)["error"]
    assert refusal.startswith("truth.lightness_factor: the plant mysim:Orbit does not simulate")


def test_noise_faults_and_uploads_act_as_on_our_own_truth():
    faults = [
        {"kind": "stuck-attitude", "at_step": 100, "steps": 30},
        {"kind": "jumping-state", "at_step": 200},
    ]
    uploads = [{"at_step": 300, "guidance": {"law": "local", "change": {"a": 1}}}]
    flown = climb(truth=NOISY, faults=faults, uploads=uploads)
    theirs, ours = fly(flown, plant=plants.Orbit(flown)), fly(flown)
    assert theirs.passed and theirs.plant == "tests.support.plants:Orbit"
    assert theirs.statistics.events.keys() == ours.statistics.events.keys()
    their, our = recorded(theirs), recorded(ours)
    errors = [steps["state"]["velocity"] - steps["truth"]["velocity"] for steps in (their, our)]
    assert np.std(errors[0]) > 0.009 and np.allclose(*errors, rtol=0, atol=1e-9)
    assert np.ptp(their["truth"]["quaternion"][100:131], axis=0).max() < 1e-15
    for name, within in {"time": 0, "position": 1, "ray": 1e-9, "light": 0.01}.items():
        assert np.abs(their["truth"][name] - our["truth"][name]).max() <= within
    assert their["truth"]["peak_turn"][-1] == pytest.approx(our["truth"]["peak_turn"][-1], rel=1e-3)
    assert simulate(flown, plant=plants.Orbit(flown)).outcomes == theirs.history.outcomes


def test_a_sail_that_gives_no_force_fails():
    path = scenario_file("acs3-raise-circular", **SHORT)
    result = sailgnc_json("fly", path, "--plant", "tests.support.plants:no_force", status=1)
    assert result["verdict"] == "fail" and not result["checks"]["goal"]["passed"]
    assert abs(result["change"]["a_km"]) < 1e-3
    assert abs(result["plant_forces"]["sail_force_share"]) < 1e-3


def test_the_drift_of_the_node_does_not_pass_for_a_sail_that_gives_no_force():
    flown = climb(guidance={"change": {"raan": 1}, "hold": None})
    assert simulate(flown, plant=plants.Orbit(flown)).goal.status == "met"
    goal = simulate(flown, plant=plants.no_force(flown)).goal
    assert [each.kind for each in goal.findings if each.status == "missed"] == ["no-sail-force"]


def test_a_plant_with_no_j2_is_told_so_and_does_not_hide_an_idle_sail():
    flown = climb(duration_days=0.02, guidance={"hold": None})
    for strength, status in ((1.0, "on-course"), (0.0, "missed")):
        plant = plants.Orbit(flown, strength)
        plant.j2 = 0.0
        history = simulate(flown, plant=plant)
        assert history.outcomes["sail_force_share"] == pytest.approx(strength, abs=1e-3)
        assert history.goal.status == status
        assert "The plant has 0.0 % of the scenario's J2." in history.remarks[0]


def test_a_force_that_the_plant_lacks_is_measured():
    flown = climb(duration_days=0.02, environment={"gravity": {"degree": 8}, "j2": None})
    history = simulate(flown, plant=plants.Orbit(flown))
    assert math.isnan(history.outcomes["sail_force_share"])
    assert 3e-5 < history.outcomes["unexplained_acceleration_m_s2"] < 3e-4
    assert "The plant's forces differ from the scenario's" in history.remarks[0]
    flown = climb(duration_days=0.02)
    half = simulate(flown, plant=plants.Orbit(flown, 0.5)).outcomes["sail_force_share"]
    assert half == pytest.approx(0.5, abs=1e-3)


def test_the_plant_is_given_the_start_and_the_air_and_cannot_write_the_totals():
    flown, seen = climb(duration_days=0.01, environment={"atmosphere": "nrlmsise-00"}), []

    def scribble(state, before):
        seen.append(before)
        state.light, state.ray, state.peak_turn = 0.25, [1, 0, 0], -1.0

    last = simulate(flown, plant=plants.Spoilt(flown, scribble, 0)).last_state[0]
    ours = simulate(flown).last_state[0]
    assert seen[0].time == 0 and np.array_equal(seen[0].position, flown.orbit.position)
    density = flown.density_model().density(np.array([seen[-1].time]), seen[-1].position[None])
    assert seen[-1].density == pytest.approx(density[0], rel=1e-3, abs=0)
    for name in ("light", "ray", "peak_turn"):
        assert last[name] == pytest.approx(ours[name], rel=1e-3)


def test_an_attitude_and_a_density_that_the_plant_gives_are_the_truth():
    def hold(state, before):
        state.quaternion, state.density = [0.6, 0.8, 0, 0], 1e-13

    flown = climb(duration_days=0.01)
    last = simulate(flown, plant=plants.Spoilt(flown, hold)).last_state[0]
    assert last["quaternion"] == pytest.approx([0.6, 0.8, 0, 0]) and last["density"] == 1e-13


def test_a_station_is_kept_against_a_plant():
    flown = mission("l1-heliogyro", duration_days=60, sail=IDEAL)
    theirs, ours = simulate(flown, plant=plants.ThreeBody(flown)), simulate(flown)
    assert theirs.goal.status == ours.goal.status != "missed"
    assert theirs.series["error_km"] == pytest.approx(ours.series["error_km"], rel=1e-3)


def test_a_plant_that_only_keeps_time_does_not_keep_a_station():
    class Clock:
        def advance(self, state, command, time):
            state.time = time

    flown = mission("l1-heliogyro", duration_days=60, injection=None, truth=NOISY)
    with pytest.raises(SolverError, match="did not move the sail"):
        simulate(flown, plant=Clock())


def test_a_cruise_is_flown_against_a_plant():
    changes = {"sail.optics": "ideal", "cruise.third_bodies": []}
    flown = load_mission(REPOSITORY / "tests/cases/missions/short-cruise.toml", changes)
    theirs, ours = simulate(flown, plant=plants.Cruise(flown)), simulate(flown)
    assert theirs.goal.status == ours.goal.status != "missed"
    assert math.dist(theirs.last_state["position"][0], ours.last_state["position"][0]) < 1e3


class Thrown:
    """It takes each of these velocities for a step, and then keeps the last."""

    def __init__(self, *velocities):
        self.velocities = list(velocities)

    def advance(self, state, command, time):
        state.velocity = self.velocities[0] + 1e-6 * time
        self.velocities = self.velocities[1:] or self.velocities
        state.position += (time - state.time) * state.velocity


@pytest.mark.parametrize(
    ("step_s", "speeds"), [(10, [1e3]), (300, [2e3, 5e4])], ids=["lands", "passes through"]
)
def test_a_flight_ends_at_the_surface(step_s, speeds):
    flown = climb(step_s=step_s, until="escape")
    down = -flown.orbit.position / np.linalg.norm(flown.orbit.position)
    history = simulate(flown, plant=Thrown(*np.outer(speeds, down)))
    assert history.ending == "the sail hit Earth" and history.goal.status == "missed"


def test_a_flight_ends_at_escape():
    flown = climb(until="escape")
    history = simulate(flown, plant=Thrown(2 * flown.orbit.velocity))
    assert (history.ending, history.times[-1]) == ("the sail escaped", flown.step)


def test_a_rigid_body_gets_our_sensors_totals_and_failed_wheel():
    wheels = {"axes": PYRAMID, "max_momentum_n_m_s": 0.06, "max_torque_n_m": 0.005}
    attitude = {"wheels": wheels, "gyro": {"bias_walk_deg_s_sqrt_h": 1e-4}}
    flown = on_wheels(attitude=attitude, faults=[{"kind": "failed-wheel", "at_step": 20}])
    theirs, ours = fly(flown, plant=plants.Wheels(flown)), fly(flown)
    assert [c.passed for c in theirs.checks] == [c.passed for c in ours.checks]
    for key in ("peak_wheel_fill", "peak_rate_deg_s"):
        assert theirs.history.outcomes[key] == pytest.approx(ours.history.outcomes[key], rel=0.01)
    their, our = recorded(theirs), recorded(ours)
    true = their["truth"]
    assert their["command"]["wheel_torques"][20, 0] and not np.ptp(true["wheel_momenta"][20:, 0])
    assert true["gyro_bias"].any() and np.array_equal(true["gyro_bias"], our["truth"]["gyro_bias"])
    assert np.abs(their["state"]["field"] - our["state"]["field"]).max() < 2e-7


def test_a_full_wheel_misses_the_goal_whatever_the_plant_says_of_it():
    class Boasting(plants.Wheels):
        def advance(self, state, command, time):
            super().advance(state, command, time)
            state.full_time = state.peak_wheel_fill = 0.0

    flown = on_wheels(attitude={"centre_of_pressure_m": [1, 0, 0]})
    theirs, ours = simulate(flown, plant=Boasting(flown)), simulate(flown)
    assert "wheel-full" in [f.kind for f in theirs.goal.findings if f.status == "missed"]
    share = ours.outcomes["wheel_full_share"]
    assert theirs.outcomes["wheel_full_share"] == pytest.approx(share, abs=0.05)


def test_a_rigid_body_must_have_wheels_that_turn():
    class Wheelless(plants.Wheels):
        def advance(self, state, command, time):
            super().advance(state, command, time)
            state.wheel_momenta = 0

    with pytest.raises(SolverError, match=r"has never changed state\.wheel_momenta"):
        simulate(on_wheels(), plant=Wheelless(on_wheels()))


def setting(name, value):
    def spoil(state, before):
        state[name] = value(state, before)

    return spoil


def frozen(state, before):
    state.position, state.velocity = before.position, before.velocity


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (setting("velocity", lambda *_: math.nan), r"left state.velocity at \[nan"),
        (setting("velocity", lambda *_: 1e30), "left state.velocity at 1.73e.30 m/s"),
        (setting("velocity", lambda _, old: old.velocity), "left state.velocity as it was"),
        (setting("position", lambda new, _: new.position / 1e3), "metres and seconds"),
        (setting("position", lambda new, old: (new.position + old.position) / 2), "not fit"),
        (setting("quaternion", lambda *_: 0), "quaternion with a length of 0"),
        (setting("density", lambda *_: -1), "left state.density at -1"),
        (setting("time", lambda *_: 55), "state.time at 55 s, when it was to reach 60 s"),
        (setting("time", lambda *_: 110), "state.time at 110 s, when it was to reach 60 s"),
        (frozen, "did not move the sail"),
        (lambda *_: sys.exit(0), rf"raised SystemExit\(0\) at {re.escape(__file__)}, line"),
    ],
)
def test_a_state_that_cannot_be_right_stops_the_flight(spoil, complaint):
    flown = climb()
    with pytest.raises(SolverError, match=f"^at step 5, the plant .*Spoilt.*{complaint}"):
        simulate(flown, plant=plants.Spoilt(flown, spoil))


def test_a_plant_that_raises_names_its_line_and_keeps_the_run():
    Path("there").mkdir()
    path = scenario_file("acs3-raise-circular", **SHORT).rename("there/scenario.toml")
    Path("there/faulty.py").write_text(
        "from tests.support.plants import Spoilt\n"
        "def plant(mission):\n"
        "    print('chatter')\n"
        "    return Spoilt(mission, lambda *_: print('more') or 1 / 0, 40)\n"
    )
    error = sailgnc_json("fly", path, "--plant", "faulty:plant", "--out", "run", status=1)["error"]
    assert re.match(r"at step 40, .* ZeroDivisionError.*faulty.py, line 4. The run so far", error)
    kept = json.loads(Path("run/summary.json").read_text())
    assert (kept["verdict"], kept["steps"]) == ("fail", 40) and "ZeroDivision" in kept["ending"]
    assert replay_run("run").steps == 40


def test_a_command_that_is_not_a_number_is_the_boards_fault():
    flown = climb()
    own = build_plant(flown, None)
    plant = plant_behind(choose_plant(flown, plants.Orbit(flown)), own)
    commands, start = Command.zeros(1), own.true_states["quaternion"].copy()
    commands["quaternion"] = math.nan
    assert plant.advance(commands, 0)
    assert own.true_states["quaternion"] == pytest.approx(start)


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("trick", "give MODULE:NAME or basilisk, not 'trick'"),
        ("nowhere:plant", "cannot load nowhere:plant: ModuleNotFoundError"),
        ("bad:nothing", "gives None, which has no method advance"),
        ("bad:raises", r"raised KeyError\('mass'\) at .*bad.py, line 2"),
        ("bad:Vague", "`simulates` must be a list of strings"),
    ],
)
def test_what_is_not_a_plant_is_refused(name, complaint):
    Path("bad.py").write_text(
        "def nothing(mission): pass\n"
        "def raises(mission): return {}['mass']\n"
        "class Vague:\n"
        "    simulates = True\n"
        "    __init__ = advance = lambda *_: None\n"
    )
    result = sailgnc("fly", "acs3-raise-circular", "--plant", name)
    assert result.exit_code == 2 and re.search(complaint, result.output)
    assert not Path("runs").exists()


ROTOR = {
    "actuators.level": "hardware",
    "attitude.mass_kg": 100,
    "attitude.inertia_kg_m2": [5e3, 5e3, 1e4],
    "attitude.wheels": {"axes": PYRAMID, "max_momentum_n_m_s": 1, "max_torque_n_m": 0.01},
    "attitude.blades.radius_m": 20,
    "step_s": 10,
    "duration_days": 1,
}
ASKING = {
    "attitude": ("acs3-wheels", {}),
    "attitude.translator": ("solar-cruiser", {}),
    "attitude.panels": ("solar-cruiser", {}),
    "attitude.blades": ("l1-heliogyro", ROTOR),
    "truth.optics": ("leo-climb", {"truth.optics": {"reflectivity": 0, "specular_fraction": 0}}),
    "sail.back_optics": ("leo-climb", {"sail.back_optics": "ideal", "sail.lit_face": "back"}),
    "truth.back_optics": ("leo-climb", {"truth.back_optics": "ideal"}),
    "truth.lightness_factor": ("leo-climb", {"truth.lightness_factor": 0.9}),
    "truth.reflectivity_loss": ("leo-climb", {"truth.reflectivity_loss": 0.1}),
    "environment.density_segments": ("leo-climb", {"environment.density_segments": 8}),
    "system.eccentricity": ("l1-heliogyro", {"system.eccentricity": True}),
    "system.third_bodies": ("l1-heliogyro", {"system.third_bodies": ["moon"]}),
}


@pytest.mark.parametrize("key", ASKING)
def test_a_key_that_only_the_truth_acts_on_is_refused_by_name(key):
    flown, plant = load_mission(*ASKING[key]), plants.Orbit(climb())
    plant.simulates = set(NEEDS) - {key}
    with pytest.raises(InputError, match=f"^{key}: the plant .* does not simulate"):
        simulate(flown, plant=plant)
    plant.simulates = set(NEEDS)
    assert choose_plant(flown, plant)


def test_keys_that_ask_for_nothing_need_no_declaration():
    assert needs_of(climb(truth={"lightness_factor": 1.0, "reflectivity_loss": 0} | NOISY)) == []


def test_the_manual_lists_every_need():
    page = (REPOSITORY / "docs" / "plants.md").read_text("utf-8")
    assert [key for key in NEEDS if f"| `{key}` |" not in page] == []


@pytest.mark.parametrize(
    ("example", "complaint"),
    [
        ("l2-halo", "^reference: the Basilisk plant has no restricted three-body problem"),
        ("leo-climb", r"pip install 'sailgnc\[basilisk\]'"),
    ],
)
def test_basilisk_is_refused_without_importing_it(example, complaint, monkeypatch):
    monkeypatch.setattr("hil.plant.basilisk.find_spec", lambda _: None)
    with pytest.raises(InputError, match=complaint):
        simulate(load_mission(example), plant="basilisk")


OWN_PARTS = """
import hil

@hil.compiled_force
def push(world):
    return 0.0, 0.0, 1e-6

@hil.compiled_torque
def twist(world):
    return 0.0, 0.0, 1e-9

@hil.compiled_sensor
def biased(world):
    world.state.position[0] += 30.0
"""


def test_your_own_sensor_reads_the_plant_and_your_own_force_is_refused():
    Path("parts.py").write_text(OWN_PARTS)
    path = scenario_file("acs3-raise-circular", duration_days=0.005, sail=IDEAL)
    flown = load_mission(path, {"sensors.own": ["parts:biased"]})
    steps = recorded(fly(flown, plant=plants.Orbit(flown)))
    assert np.allclose(steps["state"]["position"] - steps["truth"]["position"], [30, 0, 0])
    changes = {"truth.forces": ["parts:push"], "truth.torques": ["parts:twist"]}
    pushed = load_mission("acs3-wheels", changes)
    with pytest.raises(InputError, match=r"^truth\.forces, truth\.torques: "):
        simulate(pushed, plant=plants.Wheels(pushed))
    plant = plants.Orbit(flown := load_mission(path, {"truth.forces": ["parts:push"]}))
    plant.simulates = ["truth.forces"]  # which it does not
    unexplained = simulate(flown, plant=plant).outcomes["unexplained_acceleration_m_s2"]
    assert 3e-7 < unexplained < 1.01e-6


def test_a_board_on_a_port_flies_against_a_plant():
    path = scenario_file("acs3-raise-circular", **SHORT)
    with on_terminal(Board()) as port:
        result = sailgnc_json("fly", path, "--plant", "tests.support.plants:Orbit", "--port", port)
    assert result["goal"]["status"] == "met" and result["plant"] == "tests.support.plants:Orbit"
