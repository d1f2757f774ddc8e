"""The true state of a sail that has to be turned. SI units; vectors are in the body's axes."""

import numpy as np

from hil.truth.spacecraft import SPACECRAFT

MOST_WHEELS = 8
FULL = 0.99  # the share of its limit from which a wheel counts as full

ROTATION = np.dtype(
    [
        ("rate", "<f8", 3),  # against inertial space
        ("wheel_momenta", "<f8", MOST_WHEELS),
        ("translator", "<f8", 2),
        ("field", "<f8", 3),  # magnetic
        ("gyro_bias", "<f8", 3),
        ("failed_wheels", "<u8"),  # a bit for each that takes no torque
        ("peak_wheel_fill", "<f8"),  # so far: the fullest working wheel's share of its limit
        ("peak_rate", "<f8"),
        ("translator_path", "<f8"),  # the distance that it has moved so far, summed over its axes
        ("full_time", "<f8"),  # so far, with a working wheel full
        ("is_detumbling", "<u8"),  # until it has shed the momentum that it started with
        ("detumbling_full_time", "<f8"),  # the part of `full_time` that passed meanwhile
    ]
)
RIGID_BODY = np.dtype(SPACECRAFT.descr + ROTATION.descr)
