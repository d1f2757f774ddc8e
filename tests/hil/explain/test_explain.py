"""A step's explanation, against angles worked out from the recording and the scenario alone."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ground import load_mission
from hil import Recording, Target, explain_step, fly
from hil.recording import Recorder
from tests.support.boards import needs
from tests.support.flights import DEMO, lasting, recorded
from tests.support.job_pages import follow
from tests.support.scenarios import REPOSITORY, mission, sailgnc, sailgnc_json

STORED = sorted((REPOSITORY / "tests" / "stored").glob("*/*.sail"))
PLAIN = """
import numpy as np

def outward(table):
    def guide(state, sunlight, command):
        command["lightness"] = 0.75
        side = np.cross(sunlight, [0, 0, 1])
        return np.cos(1.2) * sunlight + np.sin(1.2) * side / np.linalg.norm(side)
    return guide
"""
COMPILED = """
import gnc

@gnc.compiled_law(memory={"calls": 0, "seen": [0.0] * 20, "is_on": True})
def counting(core, sunlight):
    core.memory.calls += 1
    core.memory.seen[3] = core.state.time
    print("call", core.memory.calls)
    return sunlight
"""


def normal(quaternion):
    return Rotation.from_quat(np.roll(quaternion, -1)).apply([0, 0, 1])


def tilt(u, v):
    return math.degrees(math.acos(min(abs(u @ v) / np.linalg.norm(u) / np.linalg.norm(v), 1)))


def changes(run, step, **options):
    return {limit.name: limit.change for limit in explain_step(run, step, **options).limits}


def table_of(run):
    return np.genfromtxt(Path(run, "steps.csv"), delimiter=",", names=True)


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """Safe from step 40 to 44, restarted at 60, and flown by another law from 80."""
    faults = [{"kind": "nan-state", "at_step": 40, "steps": 5}]
    faults += [{"kind": "restart-board", "at_step": 60}]
    uploads = [{"at_step": 80, "guidance": {"law": "local", "change": {"a": -1}}}]
    flown = mission(DEMO, **lasting(110), faults=faults, uploads=uploads)
    return fly(flown, tmp_path_factory.mktemp("faulty") / "run").folder


def test_modes_and_slews_have_the_angles_of_the_recording(faulty):
    steps = recorded(faulty)
    wanted, seen = steps["command"]["wanted_normal"], set()
    for step in (0, 30, 39, 40, 44, 45, 46, 47, 61, 79, 80, 81, 109):
        expected = {}
        if 40 <= step <= 46:
            expected["safe mode" if step <= 44 else "standby"] = tilt(wanted[39], wanted[step])
        if (short := tilt(wanted[step], normal(steps["state"]["quaternion"][step])) - 5) > 0:
            expected["slew"] = short  # 0.5°/s for 10 s
        assert changes(faulty, step) == pytest.approx(expected, abs=1e-5), step
        seen.add(tuple(expected))
    assert {(), ("slew",), ("safe mode", "slew"), ("standby",)} <= seen


def test_the_json_has_the_recorded_step_and_the_memory_of_the_law_then_flying(faulty):
    steps = recorded(faulty)
    found = sailgnc_json("explain", faulty, "--step", 41)
    assert found["measured"]["position"] == steps["state"]["position"][41].tolist()
    assert found["measured"]["velocity"][1] is None
    assert found["command"]["quaternion"] == steps["command"]["quaternion"][41].tolist()
    assert found["wanted_normal"] == steps["command"]["wanted_normal"][41].tolist()
    assert (found["mode"], found["events"]) == ("safe", ["BAD_STATE"])
    before, after = (explain_step(faulty, step) for step in (79, 80))
    assert before.memory["planned_rate"] == steps["command"]["telemetry"][79, 0] > 0
    assert (before.law, after.law, "plan" in after.memory) == ("per-orbit", "local", False)
    text = sailgnc("explain", faulty, "--step", 41).stdout
    assert "the state is not finite" in text and "5 × 193 numbers" in text


@pytest.mark.parametrize("step", [-1, 110, 10**30])
def test_a_step_that_was_not_flown_is_refused(faulty, step):
    assert "steps 0 to 109" in sailgnc_json("explain", faulty, "--step", step, status=2)["error"]


def test_a_board_that_differs_gets_no_memory_from_then_on(faulty):
    recording, steps = Recording(faulty), recorded(faulty)[:80]
    steps["command"]["quaternion"][20] = 1, 0, 0, 0
    with Path("other.sail").open("wb") as file:
        Recorder(file, recording.header, recording.table).add_steps(steps)
    assert explain_step("other.sail", 19).memory
    later = explain_step("other.sail", 40)
    assert (later.reproduced, later.memory, later.estimate) == (False, None, None)
    assert "At step 20 the board's quaternion" in later.notes[0]
    apart = tilt(steps["command"]["wanted_normal"][20], np.array([0, 0, 1]))
    assert changes("other.sail", 20) == pytest.approx({"unknown": apart})


def test_a_plain_law_beyond_the_cone():
    Path("plain_outward.py").write_text(PLAIN)
    law, sail = "plain_outward:outward", {"max_cone_deg": 50}
    run = fly(mission(DEMO, **lasting(30), sail=sail), target=Target(guidance=law)).folder
    limit = 50 - 0.08  # the margin for the board's model of the Sun
    cone = math.degrees(1.2) - limit
    alone = explain_step(run, 29)
    assert (alone.reproduced, alone.memory, "plain Python" in alone.notes[0]) == (False, None, True)
    assert changes(run, 29) == pytest.approx({"cone": cone})
    assert changes(run, 29, guidance=law) == pytest.approx({"cone": cone, "lightness range": 0.25})
    first = recorded(run)[0]
    ray, wanted = first["truth"]["ray"], first["command"]["wanted_normal"]
    axis = np.cross(ray, wanted)
    rim = Rotation.from_rotvec(math.radians(limit) * axis / np.linalg.norm(axis)).apply(ray.copy())
    slew = tilt(rim, normal(first["state"]["quaternion"])) - 5
    assert changes(run, 0) == pytest.approx({"cone": cone, "slew": slew}, abs=0.02)
    assert np.isnan(table_of(run)["estimate_x_km"]).all()


def test_a_compiled_law_has_its_memory_by_name_and_prints_once():
    Path("counted.py").write_text(COMPILED)
    changed = {"guidance.law": "counted:counting", "duration_days": 12 / 8640}
    run = fly(load_mission(DEMO, changed)).folder
    result = sailgnc("explain", run, "--step", 7, "--guidance", "counted:counting", "--json")
    memory = json.loads(result.stdout)["memory"]
    assert (memory["calls"], memory["seen"][3], memory["is_on"]) == (8, 70, True)
    assert list(memory) == ["reference", "calls", "seen", "is_on"]
    assert result.stderr == "step 7: call 8\n"


def test_the_filter_s_estimate_is_nearer_the_truth_than_the_measurement():
    uploads = [{"at_step": 90, "guidance": {"change": {"a": -1}}}]  # which the filter outlasts
    run = fly(mission("acs3-full-world", duration_days=0.02, uploads=uploads)).folder
    steps, table = recorded(run), table_of(run)
    estimated = 1e3 * np.column_stack([table[f"estimate_{axis}_km"] for axis in "xyz"])
    errors = [
        np.linalg.norm(each - steps["truth"]["position"], axis=1)[50:].mean()
        for each in (estimated, steps["state"]["position"])
    ]
    assert 0 < errors[0] < errors[1] / 2
    found = explain_step(run, 100).estimate
    assert found["source"] == "orbit filter"
    assert found["position"] == pytest.approx(estimated[100], abs=1e-5)
    wanted = np.column_stack([table[f"wanted_n{axis}"] for axis in "xyz"])
    assert wanted == pytest.approx(steps["command"]["wanted_normal"], abs=1e-12)
    cones = [tilt(normal(row["quaternion"]), row["ray"]) for row in steps["truth"]]
    assert table["true_cone_deg"] == pytest.approx(cones, abs=1e-5)


def with_wheels(steps, torque=0.005, momentum=0.06, momenta=None, **attitude):
    wheels = {"axes": np.eye(3).tolist(), "max_momentum_n_m_s": momentum, "max_torque_n_m": torque}
    attitude["wheels"] = wheels | {"momenta_n_m_s": momenta}
    return fly(mission("acs3-wheels", duration_days=steps / 43200, attitude=attitude)).folder


@pytest.mark.parametrize(
    ("momentum", "cruising"), [(0.06, "wheel slew limit"), (0.6, "slew")], ids=["small", "large"]
)
def test_a_rigid_body_s_slew_names_what_holds_it_back(momentum, cruising):
    run = with_wheels(40, 0.003, momentum)
    commands = recorded(run)["command"]
    rates = Rotation.from_quat(np.roll(commands["quaternion"], -1, axis=1))
    rates = np.degrees((rates[:-1].inv() * rates[1:]).magnitude()) / 2
    assert rates[2] > 1.2 * rates[1] and rates[32] == pytest.approx(rates[31], rel=0.01)
    assert (rates[32] > 0.48) == (cruising == "slew")
    for step, name in ((2, "wheel acceleration"), (32, cruising)):
        short = tilt(commands["wanted_normal"][step], normal(commands["quaternion"][step]))
        found = changes(run, step)
        found.pop("dipole", None)
        assert found == pytest.approx({name: short}, abs=1e-5)


def test_a_tumble_s_torques_are_cut_by_as_much_as_larger_actuators_give():
    tumble = {"rate_deg_s": [2, -1, 2], "bandwidth_rad_s": 0.05}
    weak, strong = (with_wheels(3, torque, **tumble) for torque in (1e-4, 1))
    most = np.abs(recorded(strong)["command"]["wheel_torques"][0]).max()
    found = changes(weak, 0)
    assert found["wheel torque"] == pytest.approx(most - 1e-4, rel=1e-4)
    assert "safe mode" in found and "wheel torque" not in changes(strong, 0)
    rods = with_wheels(3, **tumble | {"magnetorquers": {"max_dipole_a_m2": 1e4}})
    dipole = np.abs(recorded(rods)["command"]["dipole"][0]).max()
    assert found["dipole"] == pytest.approx(dipole - 1, rel=1e-4)
    assert "dipole" not in changes(rods, 0)


def test_a_full_wheel_drops_torque():
    run = with_wheels(2, momenta=[0.06, 0.06, 0], magnetorquers=None, rate_deg_s=[0.1, 0.1, 0])
    first = recorded(run)[0]
    ends = first["state"]["wheel_momenta"] + 2 * first["command"]["wheel_torques"]
    assert np.abs(ends).max() > 0.05999
    assert 0 < changes(run, 0)["wheel momentum"] < 0.01


def test_an_offset_and_the_last_of_the_turn_to_it():
    run = with_wheels(300, slews=[{"at_s": 500, "offset_deg": [3, 0, 0]}], pointing_deg=5)
    assert "offset" not in changes(run, 249)
    found, command = changes(run, 290), recorded(run)["command"][290]
    assert found["offset"] == pytest.approx(3, abs=1e-6) and 0 < found["bandwidth"] < 1
    apart = tilt(command["wanted_normal"], normal(command["quaternion"]))
    assert abs(apart - 3) <= found["bandwidth"] + 1e-6


def test_the_translator_s_rate_is_named_only_in_steps_that_move_at_it():
    translator = {"mass_kg": 2, "travel_m": 0.3, "max_rate_m_s": 1e-6}
    steps = recorded(
        run := with_wheels(24, momenta=[0.04, 0, 0], translator=translator, magnetorquers=None)
    )
    moves = np.abs(steps["command"]["translator_target"] - steps["state"]["translator"]).max(axis=1)
    is_named = ["translator rate" in changes(run, step) for step in range(18, 24)]
    assert is_named == (moves[18:] > 0.95 * 2e-6).tolist() and any(is_named) and not all(is_named)


def test_a_tracking_law_s_actuators():
    rates = {"max_lightness_rate_per_day": 0.04}
    far = {"position_km": [150_000, 0, 0]}
    run = fly(mission("l1-heliogyro", duration_days=5, actuators=rates, injection=far)).folder
    commands = recorded(run)["command"]
    assert np.abs(np.diff(commands["lightness"][:5])) == pytest.approx(0.01)
    for step in (0, 3, 15):  # its demand stays at the end of a range of ±10 %
        found, left = changes(run, step), 0.1 - abs(commands["lightness"][step] - 1)
        assert found["lightness range"] > 0
        assert found.get("lightness rate", 0) == pytest.approx(left, abs=1e-9)
    assert explain_step(run, 3).estimate["source"] == "law's observer"


def test_panels_that_may_switch_two_at_a_time():
    far, slow = {"position_km": [50_000, 0, 0]}, {"max_panel_switches": 2}
    run = fly(mission("l1-panels", duration_days=1, actuators=slow, injection=far)).folder
    lit = [int(bits).bit_count() for bits in recorded(run)["command"]["panels"]]
    assert lit == [6, 4, 2, 0]  # of 16, from half of them, when none is wanted
    assert [changes(run, step).get("panel switching", 0) for step in range(4)] == lit


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_stored_run_is_explained(path):
    last = len(recorded(path)) - 1
    found = sailgnc_json("explain", path, "--step", last)
    assert found["reproduced"] and found["estimate"] and found["memory"] is not None


@pytest.mark.validate
@needs("cortex-m7")
def test_an_exported_board_that_fell_silent():
    faults = [{"kind": "silence", "at_step": 10}, {"kind": "restart-board", "at_step": 20}]
    flown = mission(DEMO, **lasting(40), faults=faults, bench={"silence_s": 1})
    run = fly(flown, target=Target(board="cortex-m7")).folder
    assert "safe mode" in changes(run, 10)
    assert explain_step(run, 39).memory["thrusting"] == 1


@pytest.mark.validate
def test_the_manual_s_example():
    follow("../explain")
