"""What goes into a flight step and what comes out. These bytes go on the wire as they are."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Record: TypeAlias = Any  # one element of a structured array, writable in place

# Vectors are in the axes of EME2000, from the central body or the Sun; or, in the three-body
# problem, in the rotating frame from the barycentre.
# A quaternion is (w, x, y, z) and
# turns body vectors into that frame; the sail's normal is the body's +Z.
STATE = np.dtype(
    [
        ("step", "<u8"),
        ("time", "<f8"),  # s since the mission's epoch
        ("position", "<f8", 3),  # m
        ("velocity", "<f8", 3),  # m/s
        ("quaternion", "<f8", 4),  # the attitude now
        ("density", "<f8"),  # atmospheric, kg/m³, if the table asks for it; else zero
    ]
)

MAX_BLADES, MAX_PANELS = 8, 62

COMMAND = np.dtype(
    [
        ("step", "<u8"),  # of the state this answers
        ("mode", "<u4"),  # events.Mode
        ("events", "<u4"),  # events.Event bits raised in this step
        ("quaternion", "<f8", 4),  # the attitude to hold until the next state
        ("wanted_normal", "<f8", 3),  # what guidance asked for, before the limits
        ("telemetry", "<f8", 4),  # named by the law's `telemetry`
        ("lightness", "<f8"),  # from blades or vanes, as a share of the nominal
        ("reflectivity", "<f8"),  # from the panels, less the nominal
        ("panels", "<u8"),  # a bit for each that is on
        ("blades", "<f4", MAX_BLADES),  # collective pitch of each
        ("cyclic", "<f4", 2),  # pitch added to every blade, times (cos, sin) of its azimuth
    ]
)


def new_record(layout: np.dtype) -> Record:
    """A zeroed record."""
    return np.zeros(1, layout)[0]
