"""The Earth-fixed axes (ITRF) in EME2000, at a time of the mission.

Precession is IAU 2006, and nutation is the twenty largest terms of IAU 2000. UT1 and the pole come
from the ground. The axes are within 0.02″ of the full model's.
"""

import math

import numpy as np

from gnc.jit import kernel
from gnc.physics.vectors import (
    Axes,
    Vector,
    add,
    combine,
    cross,
    load,
    out_of_axes,
    scale,
    store,
    store_axes,
)
from gnc.records import Array, Records, Struct, array

KNOTS = 32
WEEK = 604_800.0

_DAY, _CENTURY = 86_400.0, 36_525 * 86_400.0
_ARCSECOND = math.pi / 648_000
_J2000_ON_GPS = 630_763_200.0  # the seconds from 1980-01-06 to noon on 2000-01-01
_TT_LESS_GPS = 51.184
_EXTRA_TURN = 0.00273781191135448  # of the Earth in a day of UT1
SPIN = math.tau * (1 + _EXTRA_TURN) / _DAY

# The Moon's anomaly, the Sun's, the Moon's latitude, its elongation and its node: in arcseconds at
# J2000, and their rates by the century and by its square.
_ARGUMENTS = np.array([
    (485868.249036, 1717915923.2178, 31.8792), (1287104.793048, 129596581.0481, -0.5532),
    (335779.526232, 1739527262.8478, -12.7512), (1072260.703692, 1602961601.2090, -6.3706),
    (450160.398036, -6962890.5431, 7.4722),
])  # fmt: skip
# Multiples of those, and the nutation in longitude and obliquity, in milliarcseconds.
_NUTATION = np.array([
    (0, 0, 0, 0, 1, -17206.42, 9205.23), (0, 0, 2, -2, 2, -1317.09, 573.03),
    (0, 0, 2, 0, 2, -227.64, 97.85), (0, 0, 0, 0, 2, 207.46, -89.75),
    (0, 1, 0, 0, 0, 147.59, 7.39), (0, 1, 2, -2, 2, -51.68, 22.44),
    (1, 0, 0, 0, 0, 71.12, -0.68), (0, 0, 2, 0, 1, -38.73, 20.07),
    (1, 0, 2, 0, 2, -30.15, 12.90), (0, -1, 2, -2, 2, 21.58, -9.59),
    (0, 0, 2, -2, 1, 12.82, -6.90), (-1, 0, 2, 0, 2, 12.35, -5.33),
    (-1, 0, 0, 2, 0, 15.70, -0.12), (1, 0, 0, 0, 1, 6.31, -3.32),
    (-1, 0, 0, 0, 1, -5.80, 3.14), (-1, 0, 2, 2, 2, -5.96, 2.55),
    (1, 0, 2, 0, 1, -5.16, 2.64), (-2, 0, 2, 0, 1, 4.59, -2.42),
    (0, 0, 0, 2, 0, 6.34, -0.12), (0, 0, 2, 2, 2, -3.86, 1.65),
], np.float32)  # fmt: skip


class EarthRotation(Struct):
    """`ground.design.earth_rotation` fills it in."""

    epoch: float  # the mission's, in GPS seconds since 1980-01-06
    spacing: float  # s between knots, from the epoch on
    knots: Array = array((KNOTS, 3), dtype="<f4")  # UT1 less GPS time, and the pole's x and y


class EarthFrame(Struct):
    """What an exported core gives `find_earth_frame`, and then what that finds."""

    gps_seconds: float
    measured: Array = array(3)  # as a knot is
    axes: Array = array((3, 3))
    pole: Array = array(3)


@kernel
def find_earth_frame(frames: Records[EarthFrame]) -> None:
    frame = frames[0]
    axes, pole = earth_frame(frame.gps_seconds, load(frame.measured))
    store_axes(frame.axes, axes)
    store(frame.pole, pole)


@kernel
def earth_axes(rotation: EarthRotation, time: float) -> Axes:
    """As rows, at `time` s after the epoch. `into_axes` makes a vector Earth-fixed with them."""
    return earth_frame(rotation.epoch + time, _measured(rotation, time))[0]


@kernel
def inertial_state(
    rotation: EarthRotation, time: float, position: Vector, velocity: Vector
) -> tuple[Vector, Vector]:
    """Of an Earth-fixed position and velocity."""
    axes, pole = earth_frame(rotation.epoch + time, _measured(rotation, time))
    position = out_of_axes(axes, position)
    return position, add(out_of_axes(axes, velocity), scale(SPIN, cross(pole, position)))


@kernel
def earth_frame(gps_seconds: float, measured: Vector) -> tuple[Axes, Vector]:
    """The axes, and the pole that they spin about. `measured` is as a knot is."""
    seconds, (lead, pole_x, pole_y) = gps_seconds - _J2000_ON_GPS, measured
    t = (seconds + _TT_LESS_GPS) / _CENTURY
    longitude, obliquity = _nutation(t)
    tilt = (84381.406 - 46.836769 * t) * _ARCSECOND
    zeta = 2.650545 + t * (2306.083227 + t * (0.2988499 + t * 0.01801828))
    theta = t * (2004.191903 - t * (0.4294934 + t * 0.04182264))
    zed = -2.650545 + t * (2306.077181 + t * (1.0927348 + t * 0.01826837))
    x, y = _turned((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), -zeta * _ARCSECOND)
    z, x = _turned((0.0, 0.0, 1.0), x, theta * _ARCSECOND)
    x, y = _turned(x, y, -zed * _ARCSECOND)
    y, z = _turned(y, z, tilt)
    x, y = _turned(x, y, -longitude)
    y, pole = _turned(y, z, -tilt - obliquity)

    # Whole days are whole turns, and leaving them out keeps the digits.
    turns = (seconds % _DAY + lead + _EXTRA_TURN * (seconds + lead)) / _DAY
    equinox = (0.014506 + t * (4612.156534 + t * 1.3915817)) * _ARCSECOND
    sidereal = math.tau * ((0.7790572732640 + turns) % 1.0) + equinox + longitude * math.cos(tilt)
    x, y = _turned(x, y, sidereal)
    z, x = _turned(pole, x, -pole_x)
    y, z = _turned(y, z, -pole_y)
    return (x, y, z), pole


@kernel
def _turned(first: Vector, second: Vector, angle: float) -> tuple[Vector, Vector]:
    """Two axes of a frame, turned about the third."""
    cos, sin = math.cos(angle), math.sin(angle)
    return combine(cos, first, sin, second), combine(cos, second, -sin, first)


@kernel
def _nutation(t: float) -> tuple[float, float]:
    """In longitude and in obliquity, in radians, at `t` centuries of TT from J2000."""
    arguments = _argument(0, t), _argument(1, t), _argument(2, t), _argument(3, t), _argument(4, t)
    sin, cos = math.sin(arguments[4]), math.cos(arguments[4])
    longitude, obliquity = -17.47 * t * sin + 3.34 * cos, 0.91 * t * cos + 1.54 * sin  # first term
    for term in range(len(_NUTATION)):
        angle = 0.0
        for i in range(5):
            angle += _NUTATION[term, i] * arguments[i]
        longitude += _NUTATION[term, 5] * math.sin(angle)
        obliquity += _NUTATION[term, 6] * math.cos(angle)
    return 1e-3 * _ARCSECOND * longitude, 1e-3 * _ARCSECOND * obliquity


@kernel
def _argument(i: int, t: float) -> float:
    angle = _ARGUMENTS[i, 0] + t * (_ARGUMENTS[i, 1] + t * _ARGUMENTS[i, 2])
    return angle % 1_296_000.0 * _ARCSECOND


@kernel
def _measured(rotation: EarthRotation, time: float) -> Vector:
    """Straight between the knots, and level beyond them."""
    place = time / rotation.spacing
    place = min(place, KNOTS - 1.0) if place > 0.0 else 0.0  # also for NaN
    first = min(int(place), KNOTS - 2)
    a, b, share = rotation.knots[first], rotation.knots[first + 1], place - first
    return (
        (1.0 - share) * a[0] + share * b[0],
        (1.0 - share) * a[1] + share * b[1],
        (1.0 - share) * a[2] + share * b[2],
    )
