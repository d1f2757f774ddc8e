"""The parameters of a sail that has to be turned. SI units, in the body's axes."""

import numpy as np

from hil.truth.attitude.actuators import HELD, TRANSLATOR, WHEELS
from hil.truth.attitude.geomagnetism import GEOMAGNETISM
from hil.truth.attitude.sensors import SENSOR_ERRORS
from hil.truth.attitude.torques.registry import TORQUES
from hil.truth.sunlight import FILM

_MOST_FACETS = 64

FACET = np.dtype([("area", "f8"), ("normal", "f8", 3), ("centre", "f8", 3)])

BODY = np.dtype(
    [
        ("step", "f8"),
        ("frame_rate", "f8"),  # of the quaternion's reference frame, about its Z
        ("mass_to_area", "f8"),
        ("inertia", "f8", (3, 3)),
        ("inverse_inertia", "f8", (3, 3)),
        ("least_inertia", "f8"),  # of the principal moments
        ("spin_momentum", "f8"),  # of a heliogyro's rotor, along +Z
        ("film", FILM),
        ("wheels", WHEELS),
        ("max_dipole", "f8", 3),
        ("translator", TRANSLATOR),
        ("held", HELD),
        ("sensors", SENSOR_ERRORS),
        ("geomagnetism", GEOMAGNETISM),
        ("facet_count", "i8"),
        ("facets", FACET, _MOST_FACETS),
        *((torque.name, torque.parameters) for torque in TORQUES if torque.parameters),
    ]
)
