"""The tracking laws' observer, with states that are noisy, wrong or missing."""

import numpy as np
import pytest

from gnc.messages.step import State
from ground.designing import design_mission
from hil.flight.in_process import Simulation
from tests.support.scenarios import mission

NOISE = {"position_noise_km": 0.1, "velocity_noise_m_s": 0.01}
START = 100


def flown(spoil, gated=True, **truth):
    """Each step's error in km."""
    flight = mission("l2-halo", truth=NOISE | truth, duration_days=60, step_s=3600)
    design = design_mission(flight)
    design.table.settings["outlier_gate"] *= gated
    run, errors = Simulation(flight, design), []
    for step in range(flight.steps):
        state = np.frombuffer(bytearray(run.plant.sense(step)), State.dtype)
        spoil(state, step - START)
        run.core.exchange(state.tobytes())
        run.plant.advance(run.core.block["command"].copy(), step)
        errors.append(run.judge.errors_km(run.plant.true_states)[0])
    return np.array(errors)


def off_by(field, size, steps=1):
    def spoil(state, step):
        state[field][0, 0] += size if 0 <= step < steps else 0

    return spoil


def apart_km(first, second):
    return np.linalg.norm(first - second, axis=1).max()


@pytest.fixture(scope="module")
def sound():
    return flown(off_by("position", 0))


def test_the_gate_leaves_sound_states_alone(sound):
    assert np.array_equal(sound, flown(off_by("position", 0), gated=False))


@pytest.mark.parametrize("outlier", [("position", 1e4), ("velocity", 1), ("velocity", 1, 3)])
def test_an_outlier_too_small_for_the_monitor_is_rejected(outlier, sound):
    gated, bare = (apart_km(flown(off_by(*outlier), gated), sound) for gated in (True, False))
    assert gated < bare / 10


def test_a_lasting_change_is_believed():
    """A sail 20 % too strong is outside the gate from its first step."""
    quiet = {"lightness_factor": 1.2, "velocity_noise_m_s": 1e-3}
    gated, bare = (flown(off_by("position", 0), gated, **quiet) for gated in (True, False))
    assert apart_km(gated, bare) < 0.02 * np.abs(bare).max()


def test_a_days_outage_is_ridden_out(sound):
    assert apart_km(flown(off_by("velocity", np.nan, 24)), sound) < 100
