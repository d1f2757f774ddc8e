"""Calls that do not come one step apart. The truth runs at the calls' rate, not the table's."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from gnc.core import FlightCore
from gnc.events import Event, Mode
from gnc.messages.step import State
from ground.designing import design_mission
from hil.plant.plant import build_plant
from tests.support.scenarios import mission

NOISE = {"position_noise_km": 0.01, "velocity_noise_m_s": 0.05}
LIMIT = math.radians(0.5)  # of ACS3's slew, in a second


def flown(example, table_step, call_step, calls, call=None, **changes):
    """The commands, and the world at the end. `call(core, state, index)` stands for `step`."""
    design = design_mission(mission(example, step_s=table_step, **changes))
    core = FlightCore(design.table)
    world = build_plant(mission(example, step_s=call_step, **changes), design)
    commands, table = [], core.block["nominal"].tobytes()
    for index in range(calls):
        state = np.frombuffer(bytearray(world.sense(index)), core.messages.state)
        (call or step)(core, state, index)
        commands.append(np.frombuffer(bytearray(core.command_bytes()), core.messages.command))
        world.advance(commands[-1], index)
    assert core.block["nominal"].tobytes() == table
    return np.concatenate(commands), world


def step(core, state, _=None):
    core.exchange(state.tobytes())


def turns(commands):
    attitudes = Rotation.from_quat(np.roll(commands["quaternion"], -1, axis=1))
    return (attitudes[1:] * attitudes[:-1].inv()).magnitude()


def normals(commands):
    return Rotation.from_quat(np.roll(commands["quaternion"], -1, axis=1)).apply([0, 0, 1])


@pytest.mark.parametrize("truth", [{}, NOISE], ids=["exact", "filtered"])
@pytest.mark.parametrize("seconds", [1, 7])
def test_faster_calls_steer_as_the_tables_step_does_within_the_slew_limit(truth, seconds):
    fast, _ = flown("acs3-raise-circular", 10, seconds, 700 // seconds + 1, truth=truth)
    usual, _ = flown("acs3-raise-circular", 10, 10, 71, truth=truth)
    assert (fast["mode"] == Mode.GUIDANCE).all()
    assert (fast["step"] == np.arange(len(fast))).all()
    assert turns(fast).max() == pytest.approx(LIMIT * seconds, rel=1e-6)
    assert abs(normals(fast)[-1] @ normals(usual)[-1]) > math.cos(math.radians(1))


def no_position(core, state, _):
    state["position"] = math.nan
    step(core, state)


def no_time(core, state, _):
    state["position"] = state["time"] = math.nan
    step(core, state)


def the_last_again(core, state, _):
    for name in ("time", "position", "velocity"):
        state[name] = core.state[name]
    step(core, state)


def no_state(core, *_):
    core.step_without_state(1.0)


@pytest.mark.parametrize("between", [no_position, no_time, the_last_again, no_state])
def test_fast_calls_between_rare_fixes_keep_the_limit_and_lose_no_fix(between):
    def call(core, state, index):
        (step if index < 5 or index % 13 == 0 else between)(core, state, index)

    commands, _ = flown("acs3-raise-circular", 10, 1, 200, call, truth=NOISE)
    assert turns(commands).max() == pytest.approx(LIMIT, rel=1e-6)
    assert (commands["mode"] == Mode.GUIDANCE).all()
    assert set(commands["events"][::13]) <= {0, Event.REPLANNED}


@pytest.mark.parametrize("waited", [9.0, 10.0, 10.001, 13.0])
def test_a_fix_is_taken_whether_it_comes_before_or_after_the_wait_runs_out(waited):
    def call(core, state, index):
        if index > 5:
            core.step_without_state(waited)
            state["quaternion"] = core.command["quaternion"]
        step(core, state)

    commands, _ = flown("acs3-raise-circular", 10, 10, 30, call, truth=NOISE)
    assert set(commands["events"]) <= {0, Event.REPLANNED}


def test_a_clock_that_jumps_is_still_a_fault_and_gains_no_slew():
    def call(core, state, index):
        state["time"] += 500 * (index >= 5)
        step(core, state)

    commands, _ = flown("acs3-raise-circular", 10, 1, 12, call)
    assert commands["events"][5] == Event.STATE_JUMPED
    assert commands["mode"][-1] == Mode.GUIDANCE
    assert turns(commands).max() == pytest.approx(LIMIT, rel=1e-6)


def test_the_attitude_loop_runs_at_the_calls_rate():
    fast, _ = flown("acs3-wheels", 2, 0.5, 1600)
    usual, _ = flown("acs3-wheels", 2, 2, 400)
    assert (fast["mode"][-1000:] == Mode.GUIDANCE).all()
    assert not fast["failed_wheels"].any()
    assert 0.3 < turns(fast)[20:].max() / (0.5 * LIMIT) <= 1
    assert abs(normals(fast)[-1] @ normals(usual)[-1]) > math.cos(math.radians(2))


@pytest.mark.parametrize(
    ("field", "limit", "amount"),
    [
        ("lightness", "lightness_change", 0.01),
        ("reflectivity", "reflectivity_change", 0.001),
        ("blades", "pitch_change", 0.01),
        ("panels", "pair_switches", 1),
    ],
)
def test_each_actuator_keeps_its_rate_in_time(field, limit, amount):
    """The sun-pointing law leaves the lightness and reflectivity as its caller asks for them."""
    unguided = {"law": "sun-pointing", "change": None, "hold": None}
    flight = mission("acs3-raise-circular", guidance=unguided)
    design = design_mission(flight)
    actuators = design.table.vehicle["actuators"]
    actuators["lightness"], actuators["reflectivity"] = (0.2, 1), (0, 0.1)
    actuators["lightness_change"] = actuators["reflectivity_change"] = actuators["max_pitch"] = 1
    actuators["blades"], actuators["panels"], actuators[limit] = 4, 60, amount
    core, seen = FlightCore(design.table), []
    state = np.frombuffer(bytearray(build_plant(flight, design).sense(0)), State.dtype)
    state["velocity"] = 0
    for second in range(51):
        state["step"] = state["time"] = second
        core.command["lightness"], core.command["reflectivity"] = (0.2, 0.1) if second else (1, 0)
        step(core, state)
        value = core.command[field]
        seen.append(int(value).bit_count() / 2 if field == "panels" else np.max(value))
    assert 0.5 < abs(seen[-1] - seen[0]) / (5 * amount) <= 1 + 1e-6


@pytest.fixture(scope="module")
def filtered():
    flight = mission("acs3-raise-circular", truth=NOISE)
    design = design_mission(flight)
    core = FlightCore(design.table)
    return core, core.memory(), build_plant(flight, design).sense(0)


TIMES = st.floats() | st.floats(0, 40) | st.sampled_from([0, 10, 20, 1e-12, 10 + 1e-12])


@settings(max_examples=60)
@given(st.lists(st.tuples(st.booleans(), TIMES, st.integers(0, 2**64 - 1) | st.integers(0, 4))))
def test_no_order_of_times_gives_a_bad_command(filtered, calls):
    core, start, first = filtered
    core.restore(start)
    state = np.frombuffer(bytearray(first), State.dtype)
    for has_state, state["time"], state["step"] in calls:
        step(core, state) if has_state else core.step_without_state(state["time"][0])
        assert np.linalg.norm(core.command["quaternion"]) == pytest.approx(1)
        assert np.isfinite([*core.command["wanted_normal"], *core.command["telemetry"]]).all()
        assert not has_state or core.command["step"] == state["step"]
