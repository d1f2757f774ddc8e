"""The attitude loop's parts, and the rules of the flight core as they bear on it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gnc.attitude.wheels import allocate, peak
from gnc.core import FlightCore
from gnc.events import Event, Mode
from hil.checks.attitude import rotation_between
from tests.support.allocations import allocations_while_flying
from tests.support.attitude_flights import (
    BY_SUNLIGHT,
    NOISY,
    PYRAMID,
    exchanges,
    least_peak,
    wheels,
)
from tests.support.scenarios import mission

ACS3 = "acs3-wheels"
FLIGHTS = BY_SUNLIGHT | {
    "rods": (ACS3, {"attitude": NOISY | {"wheels": wheels(PYRAMID)}}),
    "tumble": ("acs3-detumble", {}),
    "cruiser": ("solar-cruiser", {}),
    "one wheel": ("lightsail2", {"sensors": None, "environment": None, "step_s": 4}),
}


@cache
def recorded(name):
    example, changes = FLIGHTS[name]
    return exchanges(mission(example, **changes), 3000)


def first_core(**attitude):
    table, states, *_ = exchanges(mission(ACS3, attitude=attitude), 1)
    core = FlightCore(table)
    core.exchange(states[0].tobytes())
    return core


@pytest.mark.parametrize("count", range(3, 9))
def test_the_wheels_share_a_torque_and_keep_the_fullest_low(count):
    random = np.random.default_rng(count)
    loop = first_core(wheels=wheels(random.normal(size=(count, 3)).tolist())).attitude.block[0]
    limits, cluster = loop["settings"]["wheels"], loop["memory"]["cluster"]
    axes, momenta = limits["axes"][:count], cluster["momenta"][:count]

    def shares(torque):
        allocate(loop, tuple(torque), 2.0)
        return loop["actuation"]["wheel_torques"][:count].astype(float)

    momenta[:] = random.uniform(-0.04, 0.04, count)
    total, small = momenta @ axes, 1e-4 * random.normal(size=3)
    assert peak(cluster, tuple(total)) == pytest.approx(least_peak(axes, total))
    assert shares(small) @ axes == pytest.approx(small, rel=1e-4)
    large = shares(1e4 * small)
    assert 0.9 * 0.005 < np.abs(large).max() <= 0.005
    assert np.cross(large @ axes, small / np.linalg.norm(small)) == pytest.approx(0, abs=1e-8)
    for _ in range(300):
        momenta += 2 * shares(np.zeros(3))
    assert momenta @ axes == pytest.approx(total, abs=1e-6)
    assert np.abs(momenta).max() < 1.15 * least_peak(axes, total)


def test_the_slew_limit_falls_as_the_wheels_fill():
    empty, loaded = (
        first_core(wheels=wheels(np.eye(3).tolist()) | {"momenta_n_m_s": [held, 0, 0]})
        for held in (0, 0.03)
    )
    assert empty.attitude.actuation["slew_limit"] == pytest.approx(0.75 * 0.06 / 10.5)
    assert loaded.attitude.actuation["slew_limit"] == pytest.approx(0.25 * 0.06 / 10.5)


def test_the_filter_finds_the_gyros_bias():
    _, states, commands, truth = recorded("rods")
    raw, filtered = (
        (rate - truth["rate"])[500:] for rate in (states["rate"], commands["estimated_rate"])
    )
    assert np.abs(filtered.mean(axis=0)).max() < 0.1 * np.abs(raw.mean(axis=0)).max()
    assert filtered.std() < 0.8 * raw.std(axis=0).min()


@pytest.mark.parametrize("sensors", [{}, NOISY], ids=["exact", "noisy"])
@pytest.mark.parametrize("reading", ["frozen", "zero"])
def test_a_gyro_that_sticks_is_found(sensors, reading):
    last = np.zeros(3)

    def spoil(step, state):
        if step >= 30:
            state["rate"] = last
        elif reading == "frozen":
            last[:] = state["rate"]

    _, _, commands, truth = exchanges(mission(ACS3, attitude=sensors), 600, spoil)
    failed = commands["events"] & Event.GYRO_FAILED
    assert not failed[:30].any() and failed[50:].all()
    errors = rotation_between(commands["quaternion"][:-1], truth["quaternion"][1:])
    assert np.degrees(errors.max()) < 0.4


def test_the_gyro_carries_it_through_states_with_no_attitude():
    def spoil(step, state):
        if 300 <= step < 500:
            state["quaternion"] = np.nan

    _, _, commands, truth = exchanges(mission(ACS3, attitude=NOISY), 600, spoil)
    assert (commands["mode"] == Mode.GUIDANCE).all()
    assert np.flatnonzero(commands["events"] & Event.PREDICTING).tolist() == [*range(300, 500)]
    errors = rotation_between(commands["quaternion"][:-1], truth["quaternion"][1:])
    assert np.degrees(errors.max()) < 0.4


def test_a_step_changes_neither_table_nor_state():
    table, states, *_ = recorded("rods")
    core = FlightCore(table)
    for state in states[:5]:
        core.exchange(state.tobytes())
        assert state.tobytes().startswith(core.state.tobytes())
        assert core.block["nominal"].tobytes() == table.vehicle.tobytes()
        assert core.attitude.block["settings"].tobytes() == table.attitude.tobytes()


@pytest.mark.parametrize("name", FLIGHTS)
def test_rounding_does_not_grow_on_a_board_fed_the_hosts_states(name):
    table, states, commands, _ = recorded(name)
    nudged = table.attitude.copy()
    for field in ("inertia", "mass", "bandwidth"):
        nudged[field] *= 1 + 1e-14
    core = FlightCore(replace(table, attitude=nudged))
    again = np.frombuffer(b"".join(core.exchange(s.tobytes()) for s in states), commands.dtype)
    limits = {
        "wheel_torques": nudged["wheels"]["max_torque"],
        "dipole": nudged["max_dipole"].max(),
        "translator_target": nudged["translator"]["travel"],
    }
    for field, limit in (limits | dict.fromkeys(("quaternion", "blades", "cyclic"), 1)).items():
        assert np.abs(again[field] - commands[field]).max() <= 1e-6 * limit, field
    for field in ("mode", "events", "panels"):
        assert (again[field] == commands[field]).all()


READINGS = st.tuples(
    st.sampled_from(["quaternion", "position", "rate", "field", "wheel_momenta", "translator"]),
    st.integers(0, 1),
    st.floats(width=32) | st.floats(-2, 2, width=32),
)


@pytest.mark.parametrize("name", ["rods", "cruiser", "blades", "one wheel"])
@settings(max_examples=60, deadline=None)
@given(st.lists(st.lists(READINGS, max_size=4), min_size=6, max_size=6))
def test_no_reading_gives_a_command_past_a_limit(name, spoilt):
    table, states, commands, _ = recorded(name)
    core, loop = FlightCore(table), table.attitude
    for state, changes in zip(states[:10].copy(), [*spoilt, [], [], [], []], strict=True):
        for field, index, value in changes:
            state[field][index] = value
        command = np.frombuffer(core.exchange(state.tobytes()), commands.dtype)[0]
        assert all(np.isfinite(command[field]).all() for field in commands.dtype.names)
        assert np.linalg.norm(command["quaternion"]) == pytest.approx(1, abs=1e-9)
        assert np.abs(command["wheel_torques"]).max() <= loop["wheels"]["max_torque"]
        assert (np.abs(command["dipole"]) <= loop["max_dipole"]).all()
        assert np.abs(command["translator_target"]).max() <= loop["translator"]["travel"]


def test_silence_takes_the_torque_off():
    core = first_core(rate_deg_s=[0.1, 0, 0])
    actuation = core.attitude.actuation
    assert actuation["wheel_torques"].any() and actuation["dipole"].any()
    core.fall_silent()
    assert not actuation["wheel_torques"].any() and not actuation["dipole"].any()


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        ("inertia", -np.eye(3), "positive definite"),
        ("inverse_inertia", np.eye(3), "inverse inertia"),
        ("bandwidth", 1, "at most 0.25 rad/s"),
        ("spin_momentum", 100, "nutates"),
        ("slews", 17, "at most 16 slews"),
        ("blade_radius", 1, "only a heliogyro"),
        ("wheels.count", 9, "3 to 8 wheels"),
        ("wheels.axes", [1, 0, 0], "do not span"),
        ("wheels.max_torque", 0, "above zero"),
        ("panels.count", 64, "at most 62"),
        ("translator.travel", 1, "needs a mass"),
        ("noise.gyro", 0, "noises"),
    ],
)
def test_settings_that_cannot_be_flown_are_refused(path, value, reason):
    table = recorded("rods")[0]
    section = table.attitude.copy()
    section["max_dipole"] = 0  # rods could stand in for wheels
    *parents, name = path.split(".")
    (section[parents[0]] if parents else section)[name] = value
    with pytest.raises(ValueError, match=reason):
        FlightCore(replace(table, attitude=section))


def test_the_attitude_loop_allocates_nothing():
    counts = allocations_while_flying(ACS3, 2000)
    assert (counts["flight"], counts["control"]) == (0, 1)
