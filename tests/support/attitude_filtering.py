"""Flights on Sun sensors and a star tracker, with the attitude filter's errors at each sample."""

from typing import NamedTuple

import numpy as np

from ground.designing import design_to_fly
from hil.checks.attitude_sensors import attitude_errors, is_attitude_known
from hil.flight.in_process import Simulation
from tests.support.scenarios import mission

SUN = {
    "normals": [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, -1]],
    "field_of_view_deg": 60,
    "noise_deg": 2,
}
TRACKER = {
    "boresight": [1, 0, 0],
    "noise_deg": 0.01,
    "sun_keep_out_deg": 35,
    "body_keep_out_deg": 20,
    "max_rate_deg_s": 0.3,
}
COARSE = {
    "gyro": {"noise_deg_s": 0.01, "bias_deg_s": 0.05},
    "magnetometer": {"noise_nt": 200, "bias_nt": 300},
    "pointing_deg": 30,
}
FINE = {"gyro": {"noise_deg_s": 0.002, "bias_deg_s": 0.01}}
_LOW = {"a_km": 7098, "i_deg": 24, "raan_deg": 90}


def sensed(sensors, attitude, hours=2.0, seed=0, orbit=None, **changes):
    """A climb on three wheels and rods, in an orbit with eclipses, with only these sensors."""
    body = {"gyro": None, "attitude_sensor": None, "magnetometer": None} | attitude
    keys = {"duration_days": hours / 24, "truth": {"seed": seed}, "orbit": _LOW | (orbit or {})}
    keys["guidance"] = {"law": "local", "hold": None}
    return mission("acs3-wheels", sensors=sensors, attitude=body, **keys | changes)


def any_attitude(seed):
    return {"quaternion": np.random.default_rng(seed).normal(size=4).tolist()}


class Filtered(NamedTuple):
    """Rows of the state, the truth and the command of the same step."""

    states: np.ndarray
    truth: np.ndarray
    commands: np.ndarray

    @property
    def is_known(self):
        return is_attitude_known(self.commands)

    @property
    def errors(self):
        return attitude_errors(self.truth, self.commands)

    @property
    def errors_deg(self):
        return np.degrees(np.linalg.norm(self.errors, axis=1))

    @property
    def ratios(self):
        return self.errors / self.commands["attitude_deviation"]

    @property
    def nees(self):
        """The normalised estimation error squared, whose mean is 3 for a consistent filter."""
        x, y, z = self.commands["attitude_correlation"].astype(float).T
        ones = np.ones(len(x))
        correlations = np.array([[ones, z, y], [z, ones, x], [y, x, ones]]).T
        return np.sum(
            self.ratios * np.linalg.solve(correlations, self.ratios[..., None])[..., 0], 1
        )


def filtered(flight, stride=30, design=None):
    """Every `stride` steps."""
    simulation = Simulation(flight, design or design_to_fly(flight))
    plant, core, rows = simulation.plant, simulation.core, []
    while simulation.flying:
        state, true = plant.sense(simulation.steps), plant.true_states.tobytes()
        simulation.run(1)
        rows.append((state, true, core.command_bytes()))
        simulation.run(stride - 1)
    layouts = core.messages.state, plant.true_states.dtype, core.messages.command
    columns = zip(zip(*rows, strict=True), layouts, strict=True)
    return Filtered(*(np.frombuffer(b"".join(column), layout) for column, layout in columns))
