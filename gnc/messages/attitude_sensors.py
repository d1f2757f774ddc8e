"""What Sun sensors and a star tracker add to a state, and the attitude filter to a command."""

from enum import IntEnum
from functools import partial

from gnc.messages.step import BODY, MISSION
from gnc.records import Array, Struct, array, scalar

MAX_SUN_SENSORS = 12

_singles, _single = partial(array, dtype="<f4"), partial(scalar, dtype="<f4")


class Used(IntEnum):
    """Each is one bit of a command's `attitude_sources`."""

    GYRO = 1 << 0
    MAGNETOMETER = 1 << 1
    SUN_SENSORS = 1 << 2
    STAR_TRACKER = 1 << 3
    ATTITUDE_SENSOR = 1 << 4


class AttitudeReadings(Struct):
    sun_signals: Array = _singles(
        MAX_SUN_SENSORS, "Each Sun sensor's signal, as a share of full sunlight; NaN if none is new"
    )
    tracker_quaternion: Array = _singles(
        4, "The tracker's attitude, from body to {frame}; NaN if none is new", frame=MISSION,
        parts="wxyz",
    )  # fmt: skip
    sun_age: float = _single("Time since the Sun sensors were sampled", "s")
    tracker_age: float = _single("Time since the tracker's exposure", "s")


class AttitudeStatus(Struct):
    attitude_estimate: Array = _singles(
        4, "The estimated attitude, from body to {frame}", frame=MISSION, parts="wxyz"
    )
    attitude_deviation: Array = _singles(
        3, "Its standard deviation about each axis", "rad", frame=BODY, parts="xyz"
    )
    attitude_correlation: Array = _singles(3, "Between its errors about Y and Z, Z and X, X and Y")
    gyro_bias_estimate: Array = _singles(3, "The gyro's bias", "rad/s", frame=BODY, parts="xyz")
    rod_pause: float = _single("Time at the end of this step for which the rods are off", "s")
    attitude_sources: int = scalar("The readings that the filter took", dtype="<u4", bits=Used)
    attitude_restarts: int = scalar("How often the filter has been lost", dtype="<u4")
