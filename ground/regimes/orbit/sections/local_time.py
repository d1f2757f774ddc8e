"""The node's mean local time, and the inclination at which J2 keeps it."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ground.astro.bodies import Body
from ground.astro.ephemeris import moving_sun_series
from ground.astro.timescales import DAY, days_since_j2000
from ground.sections.problems import KeyProblem

_STRONGEST_J2 = 0.04  # of J2 (R/p)²; the series for the node's drift is 1 % out at about this


class MeanSun(NamedTuple):
    """It goes evenly round the body's equator, and passes the equinox with the mean longitude."""

    right_ascension: float  # in the body's equatorial frame
    rate: float


def _mean_sun(body: Body, epoch: datetime, key: str) -> MeanSun:
    """`key` is the one to blame if the body has none."""
    if body.path == "sun":
        raise KeyProblem(key, "an orbit round the Sun has no local time.")
    series = moving_sun_series(body, days_since_j2000(epoch))
    perihelion, _, normal = series["axes"] @ body.equator.T
    if abs(normal[2]) < 1e-3:
        raise KeyProblem(key, f"the Sun passes over the poles of {body.name}: it has no mean time.")
    node = math.atan2(normal[0], -normal[1])
    equinox = np.array([math.cos(node), math.sin(node), 0.0])
    argument = math.atan2(perihelion @ np.cross(normal, equinox), perihelion @ equinox)
    sense = math.copysign(1.0, normal[2])
    longitude = argument + float(series["mean_anomaly"])
    return MeanSun(node + sense * longitude, sense * float(series["mean_motion"]))


def node_at_local_time(body: Body, epoch: datetime, hours: float) -> float:
    """The afternoon is the side that the ground turns to from noon: on Venus, the west."""
    noon = _mean_sun(body, epoch, "orbit.ltan_h").right_ascension
    return noon + math.copysign(math.tau / 24, body.spin) * (hours - 12)


def sun_synchronous_inclination(
    body: Body,
    epoch: datetime,
    a: float,
    e: float,
    argument: float,
    anomaly: float,
    j2_acts: bool,
    zonals: Sequence[float] = (),
) -> float:
    """The osculating inclination at which this osculating orbit's node follows the mean Sun.

    Where J2 is switched off the elements are their own means, and this is the textbook's value.
    `zonals` are a gravity field's Jn by degree, of which J4, J6 and so on also turn the node.
    """
    wanted = _mean_sun(body, epoch, "orbit.i_deg").rate
    strength = body.j2 * (body.radius / (a * (1 - e * e))) ** 2
    if not body.j2:
        raise KeyProblem(
            "orbit.i_deg",
            f"{body.name} has no j2 to turn the node, so no orbit is Sun-synchronous.",
        )
    if abs(strength) > _STRONGEST_J2:
        raise KeyProblem(
            "orbit.i_deg",
            "J2 is too strong here for a steady drift. Raise the orbit, or give a number.",
        )

    higher = _higher_zonal_drift(body, a, e, zonals)

    def drift(cosine: float) -> float:
        if j2_acts:
            return _node_drift(body, a, e, cosine, argument, anomaly) + higher(cosine)
        return -1.5 * strength * math.sqrt(body.mu / a**3) * cosine

    if (fastest := abs(drift(1.0))) < abs(wanted):
        highest = a * (fastest / abs(wanted)) ** (2 / 7)
        remedy = (
            f"With this e, altitude_km can reach about {(highest - body.radius) / 1e3:,.0f}."
            if highest * (1 - e) > body.radius
            else "With this e, no orbit above the surface is."
        )
        raise KeyProblem(
            "orbit.i_deg",
            f"this orbit of {body.name} cannot be Sun-synchronous: J2 turns its node by at most"
            f" {math.degrees(fastest * DAY):.3g}° a day, and the Sun moves"
            f" {math.degrees(abs(wanted) * DAY):.3g}°. {remedy}",
        )
    return math.acos(_bisect(lambda cosine: drift(cosine) - wanted, -1.0, 1.0))


def _node_drift(
    body: Body, a: float, e: float, cosine: float, argument: float, anomaly: float
) -> float:
    """Brouwer's secular rate, to J2², from osculating elements. `cosine` is the inclination's.

    The mean a follows from the energy, and the mean i from the polar angular momentum: J2 keeps
    both. The angular momentum's length has its short-period swing taken off.
    """
    area, p, sine2 = body.j2 * body.radius**2, a * (1 - e * e), 1 - cosine**2
    radius = p / (1 + e * math.cos(anomaly))
    potential = area / (2 * radius**3) * (3 * sine2 * math.sin(argument + anomaly) ** 2 - 1)
    energy = potential - 1 / (2 * a)  # over μ
    if energy >= 0:
        raise KeyProblem("orbit.i_deg", "J2 leaves no closed mean orbit here. Lower e.")
    swing = sum(
        share * math.cos(2 * argument + n * anomaly) for n, share in ((1, e), (2, 1), (3, e / 3))
    )
    growth = 1 + 0.75 * area / p**2 * sine2 * swing
    p, cosine, a = p / growth**2, cosine * growth, -1 / (2 * energy)
    a *= 1 + area / (2 * math.sqrt(a * p**3)) * (3 * cosine**2 - 1)
    eta, gamma = math.sqrt(p / a), area / (2 * p**2)
    second = -5 + 12 * eta + 9 * eta**2 - (35 + 36 * eta + 5 * eta**2) * cosine**2
    return math.sqrt(body.mu / a**3) * cosine * (-3 * gamma + 3 / 8 * gamma**2 * second)


def _higher_zonal_drift(
    body: Body, a: float, e: float, zonals: Sequence[float]
) -> Callable[[float], float]:
    """The secular rate from the even zonals above J2, to first order in each, by cos i."""
    if len(zonals) <= 4:
        return lambda _: 0.0
    weights = np.zeros(len(zonals) + 1)
    for n in range(4, len(zonals), 2):
        at_equator = (-1) ** (n // 2) * math.comb(n, n // 2) / 2**n  # Pn(0)
        shape = sum(  # the mean of (1 + e cos ν)ⁿ⁻¹
            math.comb(n - 1, 2 * k) * math.comb(2 * k, k) * (e / 2) ** (2 * k)
            for k in range(n // 2)
        )
        weights[n] = zonals[n] * (body.radius / (a * (1 - e * e))) ** n * at_equator * shape
    slope = np.polynomial.Legendre(weights).deriv()
    return lambda cosine: math.sqrt(body.mu / a**3) * float(slope(cosine))


def _bisect(function: Callable[[float], float], low: float, high: float) -> float:
    """Here because importing SciPy's takes longer than reading a scenario."""
    rises = function(high) > function(low)
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if (function(middle) > 0) == rises else (middle, high)
    return (low + high) / 2
