"""What protocol 2 adds to a state and to a command. Vectors are in the body's axes."""

from typing import NamedTuple

import numpy as np

from gnc.messages.step import Command, State

MAX_WHEELS = 8

SENSORS = np.dtype(
    [
        ("rate", "<f4", 3),  # rad/s from the gyro, against inertial space; NaN if it has failed
        ("field", "<f4", 3),  # T from the magnetometer
        ("wheel_momenta", "<f4", MAX_WHEELS),  # N m s, along each wheel's axis
        ("translator", "<f4", 2),  # m along X and Y
    ]
)

ACTUATION = np.dtype(
    [
        ("wheel_torques", "<f4", MAX_WHEELS),  # N m on each wheel; the body feels the opposite
        ("dipole", "<f4", 3),  # A m² from the magnetorquers
        ("translator_target", "<f4", 2),  # m, to be reached by the next state
        ("estimated_rate", "<f4", 3),  # rad/s, less the gyro's bias
        ("slew_limit", "<f4"),  # rad/s that the wheels' free momentum allows now
        ("failed_wheels", "<u4"),  # a bit for each that the loop has given up
    ]
)


class Messages(NamedTuple):
    """The records that one version of the protocol carries."""

    version: int
    state: np.dtype
    command: np.dtype


WITHOUT_ATTITUDE = Messages(1, State.dtype, Command.dtype)
WITH_ATTITUDE = Messages(
    2, np.dtype(State.dtype.descr + SENSORS.descr), np.dtype(Command.dtype.descr + ACTUATION.descr)
)
