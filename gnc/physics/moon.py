"""The board's analytic ephemeris of the Moon: the largest periodic terms of lunar theory."""

import math

import numpy as np

from gnc.jit import kernel
from gnc.physics.vectors import Vector

CENTURY = 36_525 * 86_400.0

_OBLIQUITY = math.radians(84_381.448 / 3600)
_MEAN_LONGITUDE = math.radians(218.316), math.radians(481_266.484)  # from the J2000 equinox
_MEAN_PARALLAX = math.radians(0.9508)
_EARTH_RADIUS = 6_378_140.0

# Each argument at J2000 and its rate per century; then its amplitudes in longitude and parallax.
_IN_PLANE = np.radians(
    [
        (135.0, 477_198.87, 6.29, 0.0518),  # the equation of the centre
        (259.3, -413_335.36, -1.27, 0.0095),  # evection
        (235.7, 890_534.22, 0.66, 0.0078),  # variation
        (269.9, 954_397.74, 0.21, 0.0028),
        (357.5, 35_999.05, -0.19, 0.0),  # the annual equation
        (186.5, 966_404.03, -0.11, 0.0),  # reduction to the ecliptic
    ]
)
_LATITUDE = np.radians(
    [
        (93.3, 483_202.02, 5.13),
        (228.2, 960_400.89, 0.28),
        (318.3, 6_003.15, -0.28),
        (217.6, -407_332.21, -0.17),
    ]
)


@kernel
def moon_position(centuries: float) -> Vector:
    """From the Earth, in m and the axes of EME2000, at this terrestrial time since J2000."""
    longitude = _MEAN_LONGITUDE[0] + _MEAN_LONGITUDE[1] * centuries
    latitude, parallax = 0.0, _MEAN_PARALLAX
    for i in range(len(_IN_PLANE)):
        argument = _IN_PLANE[i, 0] + _IN_PLANE[i, 1] * centuries
        longitude += _IN_PLANE[i, 2] * math.sin(argument)
        parallax += _IN_PLANE[i, 3] * math.cos(argument)
    for i in range(len(_LATITUDE)):
        latitude += _LATITUDE[i, 2] * math.sin(_LATITUDE[i, 0] + _LATITUDE[i, 1] * centuries)
    distance = _EARTH_RADIUS / parallax
    level, z = distance * math.cos(latitude), distance * math.sin(latitude)
    x, y = level * math.cos(longitude), level * math.sin(longitude)
    cos, sin = math.cos(_OBLIQUITY), math.sin(_OBLIQUITY)
    return x, cos * y - sin * z, sin * y + cos * z
