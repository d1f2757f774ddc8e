"""The board's analytic ephemeris of the Sun, seen from the central body.

It is a Kepler ellipse, expanded in eccentricity, plus one circular term for a moon's motion round
its planet. The ground fills in the coefficients for the body and the epoch.
"""

import math

from gnc.jit import kernel
from gnc.physics.vectors import Axes, Vector, across, add, combine, cross, load, unit
from gnc.records import Array, Struct, array

_THIRD_ORDER_UP_TO = 0.1  # in e, where it errs by 0.01°; only Mercury's is greater


class SunSeries(Struct):
    axes: Array = array((3, 3))  # rows: periapsis, 90° ahead of it, orbit normal
    a: float
    e: float
    mean_anomaly: float  # at the epoch
    mean_motion: float  # zero freezes the Sun
    monthly_cos: Array = array(3)
    monthly_sin: Array = array(3)
    monthly_rate: float


@kernel
def sun_position(series: SunSeries, time: float) -> Vector:
    """In m, at `time` s after the epoch. The true anomaly is from the equation of the centre:

    ν = M + 2e sin M + (5/4) e² sin 2M + e³ (3 sin M − (13/3) sin³ M) + …
    """
    e = series.e
    mean = series.mean_anomaly + series.mean_motion * time
    sin, cos = math.sin(mean), math.cos(mean)
    anomaly = mean + e * sin * (2.0 + e * (2.5 * cos + e * (3.0 - 13.0 / 3.0 * sin * sin)))
    if e > _THIRD_ORDER_UP_TO:
        anomaly += _higher_orders(e, sin, cos)
    sin, cos = math.sin(anomaly), math.cos(anomaly)
    radius = series.a * (1.0 - e * e) / (1.0 + e * cos)
    position = combine(radius * cos, load(series.axes[0]), radius * sin, load(series.axes[1]))
    if series.monthly_rate == 0.0:
        return position
    phase = series.monthly_rate * time
    monthly = combine(
        math.cos(phase), load(series.monthly_cos), math.sin(phase), load(series.monthly_sin)
    )
    return add(position, monthly)


@kernel
def _higher_orders(e: float, sin: float, cos: float) -> float:
    """The equation of the centre's next two terms, from the sine and cosine of M:

    e⁴ (103 sin 4M − 44 sin 2M)/96 + e⁵ (1097 sin 5M − 645 sin 3M + 50 sin M)/960.
    """
    squared = sin * sin
    fourth = cos * (324.0 - 824.0 * squared) / 96.0
    fifth = (3600.0 + squared * (17552.0 * squared - 19360.0)) / 960.0
    return e * e * e * e * sin * (fourth + e * fifth)


@kernel
def sun_axes(sun: Vector, pole: Vector) -> Axes:
    """The Sun frame as (Y, Z, X): X points at the Sun and is the pole of the gamma angles.

    Z is nearest to `pole`, that of the body's orbit round the Sun.
    """
    x = unit(sun)
    z = across(x, pole)
    return cross(z, x), z, x
