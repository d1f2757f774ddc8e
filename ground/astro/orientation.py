"""How each body is turned, at days of TT since J2000. Frames are rows of axes in EME2000.

The Earth follows IAU 2006/2000A with the IERS's UT1 and polar motion. The other bodies follow
the IAU working group on rotational elements (Archinal and others, 2011 and 2018).
"""

import math
from typing import NamedTuple

import erfa
import numpy as np

from gnc.records import Array
from ground.astro.bodies import Body
from ground.astro.earth_orientation import earth_orientation
from ground.astro.timescales import DAY, J2000

GCRF = erfa.bp00(J2000, 0.0)[0].T
_EARTH_ROTATION_RATE = math.tau * 1.00273781191135448 / DAY


class _Elements(NamedTuple):
    """In degrees: a value at J2000, and its rate."""

    right_ascension: tuple[float, float]  # of the pole, per century
    declination: tuple[float, float]
    meridian: tuple[float, float]  # per day
    # An argument and its rate per century; then its sine's share of the right ascension, its
    # cosine's of the declination, and its sine's of the meridian.
    periodic: tuple[tuple[float, float, float, float, float], ...] = ()


_ELEMENTS = {
    "moon": _Elements((269.9949, 0.0031), (66.5392, 0.0130), (38.3213, 13.17635815), (
        (125.045, -1935.5364525, -3.8787, 1.5419, 3.5610),
        (250.089, -3871.0729050, -0.1204, 0.0239, 0.1208),
        (260.008, 475263.3328725, 0.0700, -0.0278, -0.0642),
        (176.625, 487269.6299850, -0.0172, 0.0068, 0.0158),
        (357.529, 35999.0509575, 0, 0, 0.0252),
        (311.589, 964468.4993100, 0.0072, -0.0029, -0.0066),
        (134.963, 477198.8693250, 0, 0.0009, -0.0047),
        (276.617, 12006.3007650, 0, 0, -0.0046),
        (34.226, 63863.5132425, 0, 0, 0.0028),
        (15.134, -5806.6093575, -0.0052, 0.0008, 0.0052),
        (119.743, 131.8406400, 0, 0, 0.0040),
        (239.961, 6003.1503825, 0, 0, 0.0019),
        (25.053, 473327.7964200, 0.0043, -0.0009, -0.0044),
    )),
    "mars": _Elements(
        (317.269202, -0.10927547), (54.432516, -0.05827105), (176.049863, 350.891982443297), (
        (198.991226, 19139.4819985, 0.000068, 0, 0),
        (226.292679, 38280.8511281, 0.000238, 0, 0),
        (249.663391, 57420.7251593, 0.000052, 0, 0),
        (266.183510, 76560.6367950, 0.000009, 0, 0),
        (79.398797, 0.5042615, 0.419057, 0, 0),
        (122.433576, 19139.9407476, 0, 0.000051, 0),
        (43.058401, 38280.8753272, 0, 0.000141, 0),
        (57.663379, 57420.7517205, 0, 0.000031, 0),
        (79.476401, 76560.6495004, 0, 0.000005, 0),
        (166.325722, 0.5042615, 0, 1.591274, 0),
        (129.071773, 19140.0328244, 0, 0, 0.000145),
        (36.352167, 38281.0473591, 0, 0, 0.000157),
        (56.668646, 57420.9295360, 0, 0, 0.000040),
        (67.364003, 76560.2552215, 0, 0, 0.000001),
        (104.792680, 95700.4387578, 0, 0, 0.000001),
        (95.391654, 0.5042615, 0, 0, 0.584542),
    )),
    "venus": _Elements((272.76, 0), (67.16, 0), (160.20, -1.4813688)),
    "mercury": _Elements((281.0103, -0.0328), (61.4155, -0.0049), (329.5988, 6.1385108), (
        (174.7910857, 149472.535875, 0, 0, 0.01067257),
        (349.5821714, 298945.071750, 0, 0, -0.00112309),
        (164.3732571, 448417.607625, 0, 0, -0.00011040),
        (339.1643429, 597890.143500, 0, 0, -0.00002539),
        (153.9554286, 747362.679375, 0, 0, -0.00000571),
    )),
    "sun": _Elements((286.13, 0), (63.87, 0), (84.176, 14.1844)),
}  # fmt: skip
_MOON_SLOWING = -1.4e-12  # degrees per day²
# The IAU's Moon is the mean-Earth frame, and gravity fields are in the principal axes of DE430.
_PRINCIPAL_AXES = erfa.rz(
    67.573 * erfa.DAS2R, erfa.ry(78.580 * erfa.DAS2R, erfa.rx(0.285 * erfa.DAS2R, np.eye(3)))
)


def body_axes(body: Body, days: Array) -> Array:
    """The body-fixed frame on each day: the ITRF, or the Moon's principal axes."""
    days = np.atleast_1d(np.asarray(days, float))
    if body.path == "earth":
        _, lead, x, y = earth_orientation(days)
        return erfa.c2t06a(J2000, days, J2000, days + lead / DAY, x, y) @ GCRF
    if body.path == "circle":
        return erfa.rz(body.meridian + body.spin * DAY * days, body.equator)
    elements = _ELEMENTS[body.path]
    centuries = days / 36_525
    terms = np.reshape(elements.periodic, (-1, 5))
    arguments = np.radians(terms[:, 0] + np.outer(centuries, terms[:, 1]))
    sines, cosines = np.sin(arguments), np.cos(arguments)
    ascension = np.polyval(elements.right_ascension[::-1], centuries) + sines @ terms[:, 2]
    declination = np.polyval(elements.declination[::-1], centuries) + cosines @ terms[:, 3]
    meridian = np.polyval(elements.meridian[::-1], days) + sines @ terms[:, 4]
    if body.path == "moon":
        meridian += _MOON_SLOWING * days**2
    equator = erfa.rx(np.radians(90 - declination), erfa.rz(np.radians(90 + ascension), GCRF))
    axes = erfa.rz(np.radians(meridian), equator)
    return _PRINCIPAL_AXES @ axes if body.path == "moon" else axes


def crowded_earth_axes(days: Array) -> Array:
    """As `body_axes`, to 1e-10 rad. The nutation's series is long, so an hour's times share it."""
    hours, shares = np.divmod(24 * days, 1)
    knots, rows = np.unique([hours, hours + 1], return_inverse=True)
    before, after = erfa.c2i06a(J2000, knots / 24)[rows.reshape(2, -1)]
    _, lead, x, y = earth_orientation(days)
    turned, polar = erfa.era00(J2000, days + lead / DAY), erfa.pom00(x, y, erfa.sp00(J2000, days))
    return erfa.c2tcio(before + shares[:, None, None] * (after - before), turned, polar) @ GCRF


def earth_turns(day: float, time: float) -> tuple[Array, Array, float]:
    """C, W and θ of the Earth's axes W Rz(θ) C, at `time` s after that day."""
    days = day + time / DAY
    _, lead, x, y = earth_orientation(np.array(days))
    angle = erfa.era00(J2000 + day // 1, day % 1 + (time + lead) / DAY)
    return erfa.c2i06a(J2000, days) @ GCRF, erfa.pom00(x, y, erfa.sp00(J2000, days)), float(angle)


def spin_axis(body: Body, days: Array) -> Array:
    """The north pole on each day. The Earth's is the celestial intermediate pole."""
    if body.path == "earth":
        return erfa.pnm06a(J2000, np.atleast_1d(days))[:, 2] @ GCRF
    return body_axes(body, days)[:, 2]


def spin_rate(body: Body) -> float:
    """The mean rate about `spin_axis`, in rad/s. Venus's is negative."""
    if body.path in _ELEMENTS:
        return math.radians(_ELEMENTS[body.path].meridian[1]) / DAY
    return _EARTH_ROTATION_RATE if body.path == "earth" else body.spin


def true_equator(body: Body, day: float) -> Array:
    """X is the Earth's true equinox, or another body's ascending node on the EME2000 equator."""
    if body.path == "earth":
        return erfa.pnm06a(J2000, day) @ GCRF
    if body.path == "circle":
        return body.equator
    pole = spin_axis(body, np.array([day]))[0]
    node = np.array([-pole[1], pole[0], 0.0]) / math.hypot(*pole[:2])
    return np.array([node, np.cross(pole, node), pole])
