"""What the board steered by in a step, and how far that was from the truth."""

import math
from typing import Any

import numpy as np

from gnc.attitude.filter import ANGLE, RATE
from gnc.navigation.records import DRAG, THRUST
from gnc.records import Record
from hil.board.estimates import Estimated, EstimateReader
from hil.checks.attitude import rotation_between
from hil.explain.rerun import CaughtStep

MEASURED = "measured state"


def estimate_of(caught: CaughtStep, truth: Record) -> dict[str, Any]:
    """In SI units. With no estimator at work, the position and velocity are those measured."""
    reader, core = EstimateReader(caught.core), caught.after.core
    used, filtered = Estimated.over(reader.read())[0], core.navigation.estimate
    found: dict[str, Any] = {
        "source": MEASURED,
        "position": used.position,
        "velocity": used.velocity,
        "position_error": np.linalg.norm(used.position - truth["position"]),
        "velocity_error": np.linalg.norm(used.velocity - truth["velocity"]),
    }
    is_ours = caught.core.has_estimate and not caught.core.estimator
    if is_ours and np.array_equal(used.position, filtered.mean[:3]):
        sigmas = np.sqrt(np.abs(np.diag(filtered.covariance)))
        found |= {
            "source": "orbit filter",
            "position_sigma": sigmas[:3],
            "velocity_sigma": sigmas[3:6],
            "thrust_scale": core.navigation.thrust_scale,
            "thrust_scale_sigma": sigmas[THRUST],
            "drag_scale": core.navigation.drag_scale,
            "drag_scale_sigma": sigmas[DRAG],
            "age": filtered.time - filtered.measured_at,
        }
    elif caught.core.estimator and filtered.agreed:
        sigmas = np.sqrt(np.diag(filtered.covariance))
        found |= {"source": caught.core.estimator.part, "thrust_scale": filtered.mean[THRUST]}
        found |= (
            {"position_sigma": sigmas[:3], "velocity_sigma": sigmas[3:6]} if sigmas.any() else {}
        )
    elif reader.has_observed:
        unit = core.settings.length_unit / core.settings.time_unit**2
        found |= {"source": "law's observer", "disturbance": unit * core.memory.disturbance}
    if math.isfinite(used.quaternion[0]):
        loop = caught.after.loop
        estimate = loop.memory.estimate
        found |= {
            "quaternion": used.quaternion,
            "attitude_error": rotation_between(used.quaternion[None], truth["quaternion"][None])[0],
            "attitude_sigma": math.sqrt(abs(estimate.covariance[ANGLE, ANGLE])),
            "rate": estimate.rate,
            "rate_sigma": math.sqrt(abs(estimate.covariance[RATE, RATE])),
            "gyro_bias": estimate.bias,
            "disturbance_torque": loop.settings.inertia @ estimate.disturbance,
        }
    return found


UNITS = {
    **dict.fromkeys(("position", "position_error", "position_sigma"), "m"),
    **dict.fromkeys(("velocity", "velocity_error", "velocity_sigma"), "m/s"),
    **dict.fromkeys(("attitude_error", "attitude_sigma"), "rad"),
    **dict.fromkeys(("rate", "rate_sigma", "gyro_bias"), "rad/s"),
    "age": "s",
    "disturbance": "m/s^2",
    "disturbance_torque": "N m",
}
