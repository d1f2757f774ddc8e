"""The built-in central bodies. Poles are the IAU's at J2000."""

import numpy as np

from ground.geometry import equator_axes
from ground.scenario.mission import Body

BODIES = {
    "earth": Body("Earth", 3.986004415e14, 6_378_136.3, 1.0826267e-3, np.eye(3), "earth"),
    "moon": Body(
        "Moon", 4.9028001e12, 1_738_000.0, 2.0321e-4, equator_axes(266.858, 65.641), "moon"
    ),
    "mars": Body(
        "Mars", 4.282837e13, 3_396_190.0, 1.95545e-3, equator_axes(317.681, 52.887), "mars"
    ),
    "venus": Body(
        "Venus", 3.24858592e14, 6_051_800.0, 4.4044e-6, equator_axes(272.76, 67.16), "venus"
    ),
}
