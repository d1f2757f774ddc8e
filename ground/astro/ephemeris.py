"""The Sun as seen from a central body: DE440's for the truth, and a short series for the board."""

import math

import numpy as np
from numpy.typing import ArrayLike

from gnc.physics.constants import AU, SUN_MU
from gnc.physics.sun import SunSeries
from gnc.records import Array
from ground.astro import de440
from ground.astro.bodies import Body
from ground.astro.frames import ECLIPTIC, cross, euler_axes, unit_rows
from ground.astro.timescales import DAY

# JPL's approximate mean elements for 1800 to 2050, at J2000 and per century: a (au), e, then in
# degrees the inclination, mean longitude, longitude of perihelion and node on the ecliptic.
_MEAN_ELEMENTS = {
    "mercury": (
        (0.38709927, 0.20563593, 7.00497902, 252.25032350, 77.45779628, 48.33076593),
        (0.00000037, 0.00001906, -0.00594749, 149472.67411175, 0.16047689, -0.12534081),
    ),
    "venus": (
        (0.72333566, 0.00677672, 3.39467605, 181.97909950, 131.60246718, 76.67984255),
        (0.00000390, -0.00004107, -0.00078890, 58517.81538729, 0.00268329, -0.27769418),
    ),
    "earth": (
        (1.00000261, 0.01671123, -0.00001531, 100.46457166, 102.93768193, 0.0),
        (0.00000562, -0.00004392, -0.01294668, 35999.37244981, 0.32327364, 0.0),
    ),
    "mars": (
        (1.52371034, 0.09339410, 1.84969142, -4.55343205, -23.94362959, 49.55953891),
        (0.00001847, 0.00007882, -0.00813131, 19140.30268499, 0.44441088, -0.29257343),
    ),
}
_MOON_LONGITUDE = (218.3164477, 481_267.88123421 - 1.3969713)  # mean, from the J2000 equinox
_FROM_BARYCENTRE = {"earth": -4.671e6, "moon": 3.797e8}  # m, towards the Moon


def sun_states(body: Body, days: Array) -> Array:
    """Rows of the Sun's position and velocity from the body, at these days since J2000."""
    if body.path in ("circle", "sun"):
        rate = math.sqrt(SUN_MU / body.sun_distance**3)
        cos, sin = np.cos(rate * DAY * days)[:, None], np.sin(rate * DAY * days)[:, None]
        x, y = ECLIPTIC[:2]
        return -body.sun_distance * np.hstack([cos * x + sin * y, rate * (cos * y - sin * x)])
    return de440.states("sun", body.path, days)


def sun_frame(body: Body, day: float) -> Array:
    """The frame of the gamma angles, as in `gnc.physics.sun.sun_axes`: rows Y, Z and X."""
    to_sun = sun_states(body, np.array([day]))[:, :3]
    return sun_frames(to_sun, moving_sun_series(body, day)["axes"][2])[0]


def sun_frames(to_sun: Array, pole: ArrayLike) -> Array:
    """One for each row of `to_sun`, where the Sun's path has this pole."""
    x = unit_rows(to_sun)
    y = unit_rows(cross(np.asarray(pole), x))
    return np.stack([y, cross(x, y), x], axis=1)


def mean_elements(planet: str, day: float) -> Array:
    at_j2000, rates = np.array(_MEAN_ELEMENTS[planet])
    return at_j2000 + day / 36_525 * rates


def moving_sun_series(body: Body, day: float) -> SunSeries:
    series = SunSeries.new()
    century = 36_525 * DAY
    centuries = day * DAY / century
    if body.path in ("circle", "sun"):
        rate = math.sqrt(SUN_MU / body.sun_distance**3)
        series.axes, series.a = ECLIPTIC, body.sun_distance
        series.mean_anomaly = math.pi + rate * day * DAY
        series.mean_motion = rate
        return series
    planet = "earth" if body.path == "moon" else body.path
    a, e, *angles = mean_elements(planet, day)
    inclination, longitude, perihelion, node = np.radians(angles)
    # The Sun's path round the planet is the planet's round the Sun, half a turn on.
    series.axes = euler_axes(node, inclination, perihelion - node + math.pi) @ ECLIPTIC
    series.a = a * AU
    series.e = e
    series.mean_anomaly = longitude - perihelion
    series.mean_motion = math.radians(_MEAN_ELEMENTS[planet][1][3]) / century
    if body.path in _FROM_BARYCENTRE:
        moon = math.radians(_MOON_LONGITUDE[0] + centuries * _MOON_LONGITUDE[1])
        offsets = -_FROM_BARYCENTRE[body.path] * euler_axes(moon, 0, 0)[:2] @ ECLIPTIC
        series.monthly_cos, series.monthly_sin = offsets
        series.monthly_rate = math.radians(_MOON_LONGITUDE[1]) / century
    return series
