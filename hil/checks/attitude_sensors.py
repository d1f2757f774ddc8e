"""The check that the attitude filter's error stays within the bounds that it claims."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.events import Event
from gnc.records import Array, Records
from hil.checks.check import Check, Setup
from hil.recording import Step

# A Gaussian error passes this twice in a billion draws. A day's largest is near 4.
MOST_DEVIATIONS = 6.0


def checks(setup: Setup) -> list[Check]:
    if setup.mission.attitude_sensors is None:
        return []
    return [Check("attitude filter", "standard deviations", MOST_DEVIATIONS, _worst_axis)]


def is_attitude_known(commands: Array) -> Array:
    return commands["events"] & int(Event.ATTITUDE_UNKNOWN) == 0


def attitude_errors(truth: Array, commands: Array) -> Array:
    """Of the estimate, in rad about the body's axes. NaN where it is no quaternion."""
    estimates = commands["attitude_estimate"].astype(float)
    is_sound = np.abs(np.linalg.norm(estimates, axis=1, keepdims=True) - 1) < 1e-3
    estimate, true = (
        Rotation.from_quat(q[:, [1, 2, 3, 0]])
        for q in (np.where(is_sound, estimates, 0.5), truth["quaternion"])
    )
    return np.where(is_sound, (estimate.inv() * true).as_rotvec(), math.nan)


def _worst_axis(steps: Records[Step]) -> Array:
    """While the board says that it does not know its attitude, it claims nothing."""
    commands = steps["command"]
    ratios = np.abs(attitude_errors(steps["truth"], commands)) / commands["attitude_deviation"]
    return np.where(is_attitude_known(commands), ratios.max(axis=1), 0.0)
