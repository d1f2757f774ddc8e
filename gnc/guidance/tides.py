"""How third bodies lower the periapsis over a season, for the floor to keep a reserve against.

Their tide T = Σ μ/r³ changes e at up to (15/4) (T/n) e √(1 − e²). That rate swings twice in each of
their revolutions, about the Lidov-Kozai mean, which is the same times (P·z)(Q·z). P and Q are the
perifocal axes, and z is the pole of the third bodies' orbits.
"""

import math

from gnc.jit import kernel
from gnc.physics.elements import ElementWeights
from gnc.physics.kepler import Ellipse
from gnc.physics.vectors import Vector, into_axes


@kernel
def fall_rate_per_tide(mu: float, orbit: Ellipse) -> float:
    """The periapsis's fastest fall, in m/s, for T = 1/s²."""
    a, e, _ = orbit
    return 3.75 * a * e * math.sqrt((1.0 - e * e) * a**3 / mu)


@kernel
def secular_share(orbit: Ellipse, pole: Vector) -> float:
    """Of that fastest fall: (P·z)(Q·z), which is below zero while the periapsis rises."""
    p, q, _ = into_axes(orbit.axes, pole)
    return p * q


@kernel
def secular_weights(orbit: Ellipse, pole: Vector) -> ElementWeights:
    """The change of the secular fall, over the fastest, for a unit of each regular change."""
    (p, q, w), e = into_axes(orbit.axes, pole), orbit.e
    stretch = (1.0 - 2.0 * e * e) / (e * (1.0 - e * e))
    return 2.5 * p * q, stretch * p * q, (q * q - p * p) / e, p * w, -q * w
