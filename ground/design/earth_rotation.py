"""What a board is told of the Earth's rotation: the IERS's UT1 and pole through the flight."""

import numpy as np

from gnc.physics.earth_rotation import KNOTS, EarthRotation
from gnc.records import Array
from ground.astro.earth_orientation import earth_orientation
from ground.astro.timescales import DAY, TT_LESS_GPS, gps_seconds
from ground.mission.common import Mission


def earth_rotation(mission: Mission) -> EarthRotation:
    """It covers the flight, or a month if that is longer."""
    rotation = EarthRotation.new()
    rotation.epoch = gps_seconds(mission.epoch)
    rotation.spacing = max(mission.duration / (KNOTS - 1), DAY)
    rotation.knots[:] = orientation_knots(mission, rotation.spacing * np.arange(KNOTS))
    return rotation


def orientation_knots(mission: Mission, times: Array) -> Array:
    """Rows of UT1 less GPS time, and the pole's x and y."""
    _, lead, x, y = earth_orientation(mission.day + times / DAY)
    return np.column_stack([lead + TT_LESS_GPS, x, y])
