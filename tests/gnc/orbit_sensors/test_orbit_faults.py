"""What the board does about late, missing and wrong measurements, and a clock that jumps."""

import numpy as np
import pytest

from gnc.core import FlightCore
from gnc.events import MEANINGS, Event, Mode
from gnc.messages.orbit_sensors import OrbitReadings
from ground.designing import design_mission
from tests.support.orbit_sensors import CLOCK, GNSS, TLE, ready, sensed, step_by_step

FAULTS = sum(event for event, meaning in MEANINGS.items() if meaning.severity == "fault")
FIXES = {"gnss": GNSS, "clock": CLOCK}
SHORT = {"duration_days": 0.05}


def raised(commands, event):
    return np.flatnonzero(commands["events"] & int(event)).tolist()


def flown(sensors, *faults, **changes):
    return step_by_step(ready(sensed(sensors, faults=list(faults), **SHORT | changes)))


def test_there_is_no_orbit_until_the_first_fix_and_no_fault_at_it():
    commands, misses, lags = flown({"gnss": GNSS | {"latency_s": 45}, "clock": {"offset_s": 900}})
    assert raised(commands, Event.NO_ESTIMATE) == [0, 1, 2, 3, 4] and np.isnan(misses[:5]).all()
    assert (commands["mode"][:5] == Mode.SAFE).all() and (commands["mode"][7:] == 1).all()
    assert not raised(commands, FAULTS | Event.PREDICTING)
    assert misses[5:].max() < 40 and np.abs(lags[5:]).max() < 1e-4


def test_a_fix_corrects_an_element_set_and_the_clock_with_no_fault():
    sensors = {"gnss": GNSS, "tle": TLE | {"position_error_km": 50}, "clock": {"offset_s": 300}}
    commands, misses, _ = flown(sensors)
    assert misses[0] > 1e6 and misses[1:].max() < 40
    assert (commands["mode"] == Mode.GUIDANCE).all() and not raised(commands, FAULTS)


def test_a_wild_fix_is_left_out():
    commands, misses, _ = flown(FIXES, {"kind": "wild-fix", "at_step": 200, "error_km": 0.2})
    assert raised(commands, Event.STATE_REJECTED) == [205] and misses[100:].max() < 10


def test_it_predicts_through_an_outage_and_goes_safe_after_the_longest():
    outage = {"kind": "gnss-outage", "at_step": 100, "steps": 200}
    commands, misses, _ = flown(FIXES, outage, navigation={"max_outage_s": 1000})
    assert raised(commands, Event.PREDICTING) == list(range(104, 197))  # from the fix of step 96
    assert raised(commands, Event.NAVIGATION_LOST) == list(range(197, 301))
    assert np.isnan(misses[197:301]).all() and (commands["mode"][197:301] == Mode.SAFE).all()
    assert np.nanmax(misses) < 100 and (commands["mode"][303:] == Mode.GUIDANCE).all()


def test_element_sets_take_over_from_a_dead_receiver():
    dead = {"kind": "gnss-outage", "at_step": 10, "steps": 9000}
    keys = {"duration_days": 1, "step_s": 30, "truth__lightness_factor": 0.6}
    _, misses, _ = flown({"gnss": GNSS, "tle": TLE}, dead, **keys)
    _, alone, _ = flown({"gnss": GNSS}, dead, navigation={"max_outage_s": 1e5}, **keys)
    assert misses[-1] < 6e3 and alone[-1] > 5e4


def test_a_missed_element_set_is_waited_for():
    missed = {"kind": "missed-elements", "at_step": 10}
    commands, _, _ = flown({"tle": TLE}, missed, duration_days=0.6, step_s=60)
    assert raised(commands, Event.PREDICTING) == list(range(481, 720))
    assert commands["orbit_age"][[719, 720]] == pytest.approx([719 * 60, 7200])
    assert (commands["mode"] == Mode.GUIDANCE).all()


@pytest.mark.parametrize("jump", [-3000, -4, 3, 86_400])
def test_a_jump_of_the_clock_is_mended_by_the_next_fix_and_breaks_no_slew_limit(jump):
    fault = {"kind": "clock-jump", "at_step": 200, "jump_s": jump}
    commands, _, lags = flown(FIXES, fault, sail__max_slew_deg_s=0.01)
    assert np.abs(lags[200:205]).max() < (1e-4 if abs(jump) > 5 else 5)
    assert np.abs(lags[205:]).max() < 1e-4 and not raised(commands, FAULTS | Event.STATE_REJECTED)
    quaternions = commands["quaternion"]
    turns = 4 * np.arcsin(np.linalg.norm(np.diff(quaternions, axis=0), axis=1) / 2)
    assert np.degrees(turns[190:]).max() == pytest.approx(0.1, rel=1e-8)


def test_a_drifting_clock_gives_the_same_commands_step_by_step_as_compiled():
    mission = sensed(FIXES, sail__max_slew_deg_s=0.01, **SHORT)
    stepped, compiled = ready(mission), ready(mission)
    compiled.run(mission.steps)
    while stepped.flying:
        stepped.fly_step()
    assert stepped.core.command_bytes() == compiled.core.command_bytes()


@pytest.mark.parametrize(
    ("field", "spoil"),
    [
        ("fix_week", lambda week: week - 1024),
        ("fix_velocity", lambda velocity: velocity / 1e3),
        ("fix_position", lambda position: position / 1e3),
        ("fix_clock", lambda clock: clock - 3600),
    ],
)
def test_a_fix_with_a_common_mistake_is_never_steered_by(field, spoil):
    simulation = ready(sensed({"gnss": {}}, **SHORT))
    state = np.frombuffer(bytearray(simulation.plant.sense(0)), simulation.mission.messages.state)
    state[field] = spoil(state[field])
    simulation.core.exchange(state.tobytes())
    assert simulation.core.command["events"] == Event.STATE_REJECTED | Event.NO_ESTIMATE


def test_no_reading_makes_a_command_that_is_not_finite():
    mission = sensed({"gnss": GNSS, "tle": TLE | {"period_days": 0.001, "age_h": 0.2}})
    simulation, rng = ready(mission), np.random.default_rng(0)
    core, odd = FlightCore(design_mission(mission).table), [np.nan, np.inf, -1e300, 0, 1e-9, 3e7]
    names = ["time", *(x for x, field in OrbitReadings.fields.items() if field.dtype.kind == "f")]
    for step in range(1500):
        state = np.frombuffer(bytearray(simulation.plant.sense(step)), mission.messages.state)
        if step < 1200 and rng.random() < 0.3:
            state[rng.choice(names)] = rng.choice(odd)
        command = np.frombuffer(core.exchange(state.tobytes()), mission.messages.command)[0]
        assert all(np.isfinite(command[name]).all() for name in command.dtype.names)
        simulation.plant.advance(np.array([command]), step)
    assert command["mode"] == Mode.GUIDANCE and command["position_deviation"] < 20
