"""The errors of the gyro, the attitude sensor and the magnetometer."""

import numpy as np
import pytest
from scipy.stats import kstest

from tests.support.rigid_bodies import fly, on_wheels, rotation

NOISY = {
    "gyro": {"noise_deg_s": 0.002, "bias_deg_s": 0.01, "bias_walk_deg_s_sqrt_h": 0.03},
    "attitude_sensor": {"noise_deg": 0.05},
    "magnetometer": {"noise_nt": 200},
}


def sensed(world, step):
    return np.frombuffer(world.sense(step), world.messages.state)[0]


def test_each_error_is_white_and_normal_with_the_stated_deviation():
    _, world = on_wheels(NOISY)
    rows = [(fly(world, 1), sensed(world, step)) for step in range(1, 3001)]
    true, read = (np.array(column) for column in zip(*rows, strict=True))
    turned = rotation(true["quaternion"]).inv() * rotation(read["quaternion"])
    errors = np.hstack(
        [
            np.degrees(read["rate"] - true["rate"] - true["gyro_bias"])[1:] / 0.002,
            np.degrees(np.diff(true["gyro_bias"], axis=0)) / (0.03 * np.sqrt(2 / 3600)),
            turned.as_rotvec(degrees=True)[1:] / 0.05,
            (read["field"] - true["field"])[1:] / 200e-9,
        ]
    )
    assert min(kstest(column, "norm").pvalue for column in errors.T) > 1e-3
    assert np.cov(np.hstack([errors[1:], errors[:-1]]).T) == pytest.approx(np.eye(24), abs=0.09)


def test_biases_are_drawn_from_the_seed():
    keys = {"gyro": {"bias_deg_s": 0.01}, "magnetometer": {"bias_nt": 500}}
    worlds = [on_wheels(keys, truth={"seed": seed})[1] for seed in range(30)]
    gyro = np.degrees([sensed(world, 0)["rate"] for world in worlds])
    field = [sensed(world, 0)["field"] - world.true_states["field"][0] for world in worlds]
    assert (np.std(gyro), np.std(field)) == pytest.approx((0.01, 500e-9), rel=0.25)


def test_errors_depend_on_the_seed_and_the_step_alone():
    one, same, other = (on_wheels(NOISY, truth={"seed": seed})[1] for seed in (1, 1, 2))
    one.sense(3)
    assert one.sense(7) == same.sense(7) != other.sense(7)
