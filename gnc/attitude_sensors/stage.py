"""The stage that flies a table's "attitude_sensors" section."""

from typing import Any

import numpy as np

from gnc.attitude_sensors.records import Determination, Settings
from gnc.block import shared_parts
from gnc.messages.attitude_sensors import MAX_SUN_SENSORS
from gnc.stage import Call, Stage

SETTINGS = Settings


def stage(settings: Settings, core: Any) -> Stage:
    """`core` is a `FlightCore`. Raises ValueError if the settings cannot be flown."""
    from gnc.attitude_sensors import step  # so that reading a table does not load the kernels

    if not core.attitude:
        raise ValueError("the table has attitude sensors, and no attitude loop")
    whole = Determination.zeros(1)
    whole["settings"] = settings
    _check(whole[0].settings)
    arguments = whole, core.attitude.block, core.avionics.whole, shared_parts(core.block)[1]
    made = Stage(
        "attitude_sensors",
        whole,
        [whole["settings"]],
        [whole["memory"]],
        {
            "before": Call(step.before_guidance, arguments),
            "after": Call(step.after_guidance, arguments),
        },
    )
    if core.phase:
        made.add_call("handover", Call(step.hand_over, (whole, core.phase.whole)))
    return made


def _check(settings: Settings) -> None:
    sun, tracker = settings.sun, settings.tracker
    if not 0 <= sun.count <= MAX_SUN_SENSORS:
        raise ValueError(f"there may be at most {MAX_SUN_SENSORS} Sun sensors")
    if not np.allclose(np.linalg.norm(sun.normals[: sun.count], axis=1), 1):
        raise ValueError("each Sun sensor's normal must be a unit vector")
    if not 0 <= sun.edge < 1:
        raise ValueError("a Sun sensor's field of view must be above 0°, and at most 90°")
    if tracker.noise.any() and not (
        tracker.noise.min() > 0 and np.allclose(tracker.axes @ tracker.axes.T, np.eye(3))
    ):
        raise ValueError("the star tracker needs square axes, and a noise above zero about each")
    if not min(settings.disturbance, settings.wanted_error, sun.albedo_time) > 0:
        raise ValueError("the attitude filter's disturbance, error and times must be above zero")
