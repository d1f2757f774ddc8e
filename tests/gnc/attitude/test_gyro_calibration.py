"""The loop starts safely with any bias of the gyro. The truth model's rate is the judge."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gnc import Event, FlightTable, Mode
from gnc.attitude.records import LoopSettings
from ground import design_mission, load_mission
from hil import Target, fly
from hil.flight.in_process import Simulation
from tests.support.attitude_flights import exchanges
from tests.support.boards import boards
from tests.support.scenarios import REPOSITORY

CASE = REPOSITORY / "tests" / "cases" / "guidance" / "gyro-bias-spins-up.toml"
AT_REST = 0.05  # deg/s; the sensors' noise alone gives up to 0.04
TURNED = np.roll(Rotation.from_rotvec([0.1, 0.2, 1.0]).as_quat(), 1)


def biased(bias=3, step=10, noise=0.05, rate=(0, 0, 0), steps=150, **changes):
    keys = {"gyro.bias_deg_s": bias, "attitude_sensor.noise_deg": noise, "rate_deg_s": list(rate)}
    changes |= {"step_s": step, "duration_days": steps * step / 86400}
    return load_mission(CASE, {f"attitude.{key}": value for key, value in keys.items()} | changes)


def ends(mission, seeds):
    """The last true state of each seed's flight."""
    design, found = design_mission(mission), []
    for seed in range(seeds):
        simulation = Simulation(replace(mission, truth=replace(mission.truth, seed=seed)), design)
        simulation.run(mission.steps)
        assert simulation.core.command["mode"] == Mode.GUIDANCE
        found.append(simulation.plant.true_states.copy())
    return np.concatenate(found)


@pytest.mark.parametrize(
    ("bias", "step", "noise"),
    [(3, 10, 0.05), (0.01, 10, 0.05), (0.1, 2, 0.05), (50, 10, 0), (10, 60, 0.05), (30, 10, 2)],
)
def test_a_sail_at_rest_stays_at_rest(bias, step, noise):
    assert np.degrees(ends(biased(bias, step, noise), 8)["peak_rate"].max()) < AT_REST


@pytest.mark.validate
def test_it_stays_at_rest_for_a_thousand_seeds():
    assert np.degrees(ends(biased(), 1000)["peak_rate"].max()) < AT_REST / 2


@pytest.mark.parametrize("noise", [0.05, 2])
def test_a_tumble_is_slowed_as_soon_as_with_no_bias(noise):
    def rates(bias):
        truth = exchanges(biased(bias, noise=noise, rate=(1.5, -1, 2), steps=600), 600)[3]
        return np.degrees(np.linalg.norm(truth["rate"], axis=1))

    exact, wrong = rates(0), rates(30)
    assert wrong.max() < 1.01 * wrong[0]
    assert wrong[0] - wrong[-1] > 0.9 * (exact[0] - exact[-1]) > 0.3


@pytest.mark.parametrize("field", ["quaternion", "rate"])
@pytest.mark.parametrize("value", ["wild", "missing"])
@pytest.mark.parametrize("steps", [[0], [1], [2], [4], [30], [30, 31, 32, 33]], ids=str)
def test_bad_readings_do_not_spoil_the_bias(field, value, steps):
    def spoil(step, state):
        if step in steps:
            wild = np.roll(TURNED, step) if field == "quaternion" else 0.3
            state[field] = wild if value == "wild" else np.nan

    _, _, commands, truth = exchanges(biased(), 100, spoil)
    errors = np.degrees(commands["estimated_rate"] - truth["rate"])
    assert commands["mode"][-1] == Mode.GUIDANCE
    assert np.abs(errors[-20:]).max() < 0.02
    assert steps[0] > 5 or np.degrees(truth["peak_rate"][-1]) < AT_REST


def test_a_filter_that_restarts_keeps_the_bias():
    def spoil(step, state):
        if step == 30:
            state["quaternion"] = TURNED

    _, _, commands, truth = exchanges(biased(), 40, spoil)
    calibrating = commands["events"] & Event.CALIBRATING_GYRO != 0
    assert np.flatnonzero(calibrating).tolist() == [0, 1, 2, 3, 4]
    assert (commands["mode"][calibrating] == Mode.SAFE).all()
    assert not commands["wheel_torques"][calibrating].any()
    assert np.degrees(np.abs(commands["estimated_rate"] - truth["rate"])[30:].max()) < 0.05


def test_a_table_of_the_first_release_has_no_calibration():
    table = design_mission(biased()).table
    assert FlightTable.from_bytes(table.to_bytes()).attitude == table.attitude
    newer, table.attitude["calibration_steps"] = table.to_bytes(), 0
    assert len(newer) - len(table.to_bytes()) == LoopSettings.dtype["calibration_steps"].itemsize
    assert FlightTable.from_bytes(table.to_bytes()).attitude == table.attitude


@pytest.mark.validate
@pytest.mark.parametrize("board", [None, *boards("native", "cortex-m7")])
@pytest.mark.parametrize("rate", [(0, 0, 0), (0.1, 0.1, 0.05)], ids=["at rest", "turning"])
def test_a_board_calibrates_as_the_host_does_and_through_a_restart(board, rate):
    faults = [{"kind": "restart-board", "at_step": step} for step in (1, 50)]
    flight = fly(biased(30, rate=rate, steps=400, faults=faults), target=Target(board=board))
    assert flight.passed, flight.describe()
