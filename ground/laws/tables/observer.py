"""The gains of the tracking laws' disturbance observer, and its gate on outliers."""

import numpy as np

from gnc.records import Record
from ground.design.tracking.riccati import observer_gains
from ground.mission.common import Mission

_DRIFT = 0.02  # the relative drift allowed in the sail's acceleration, per unit of time
_LEAST_NOISE = (10.0, 1e-2)  # m and m/s: the filter never trusts a state more than this
_GATE_SIGMAS = 8.0  # of one axis, for a vector's length; wide enough just after a restart too
_SURPRISE = 0.1  # a sudden change of this share of the sail's acceleration is no outlier


def set_observer(settings: Record, mission: Mission, is_on: bool, acceleration: float) -> None:
    """`settings` has its units already, and the sail's greatest `acceleration` is in them."""
    settings["observer"] = np.eye(3, 2)
    if not is_on:
        return
    length, time, truth = settings["length_unit"], settings["time_unit"], mission.truth
    noise = np.maximum((truth.position_noise, truth.velocity_noise), _LEAST_NOISE)
    position, velocity = noise / (length, length / time)
    step = mission.step / time
    settings["observer"] = gains = observer_gains(step, position, velocity, _DRIFT * acceleration)
    if truth.position_noise or truth.velocity_noise:
        # The innovation's covariance is (I − H L)⁻¹ R.
        sigmas = np.sqrt(np.diag(np.linalg.inv(np.eye(2) - gains[:2]))) * (position, velocity)
        surprise = _SURPRISE * acceleration * np.array([step**2 / 2, step])
        settings["outlier_gate"] = _GATE_SIGMAS * sigmas + surprise
