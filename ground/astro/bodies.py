"""The built-in central bodies and Sun-planet systems. Poles are the IAU's at J2000."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from gnc.physics.constants import AU, SUN_MU, SUN_RADIUS
from gnc.records import Array
from ground.astro.frames import ECLIPTIC, equator_axes
from ground.astro.timescales import DAY


class Infrared(NamedTuple):
    """The surface emits S (uniform / 4 + subsolar max(cos z, 0)) W/m², diffusely.

    S is the solar flux at the body, and z the Sun's zenith angle at that place. Each number is a
    share of the sunlight that strikes the body; with the albedo they add up to 1.
    """

    uniform: float = 0.0
    subsolar: float = 0.0


@dataclass(frozen=True)
class Body:
    name: str
    mu: float
    radius: float
    j2: float
    equator: Array  # rows: the X, Y and Z axes of its equatorial frame
    # What carries it round the Sun: that body's own path, or a circle in the ecliptic.
    path: Literal["earth", "moon", "mars", "venus", "mercury", "circle", "sun"]
    sun_distance: float = 0.0  # the circle's radius; the body is on the X axis at J2000
    # The equator's ellipticity, √(C22² + S22²); its long axis's angle from X at J2000; the spin.
    j22: float = 0.0
    long_axis: float = 0.0
    spin: float = 0.0
    meridian: float = 0.0  # a custom body's prime meridian: its angle from X at J2000
    albedo: float = 0.0  # the Bond albedo, reflected diffusely
    infrared: Infrared = field(default_factory=Infrared)


def _equator_shape(
    c22: float, s22: float, meridian_deg: float, deg_per_day: float
) -> tuple[float, float, float, float]:
    long_axis = math.radians(meridian_deg) + math.atan2(s22, c22) / 2
    return 0.0, math.hypot(c22, s22), long_axis, math.radians(deg_per_day) / DAY


BODIES = {
    "earth": Body(
        "Earth", 3.986004415e14, 6_378_136.3, 1.0826267e-3, np.eye(3), "earth",
        *_equator_shape(1.5745e-6, -9.038e-7, 280.4606, 360.9856123),
        albedo=0.30, infrared=Infrared(0.70, 0.0),
    ),
    "moon": Body(
        "Moon", 4.9028001e12, 1_738_000.0, 2.0321e-4, equator_axes(266.858, 65.641), "moon",
        *_equator_shape(2.2381e-5, 0.0, 41.195, 13.17635815),
        albedo=0.12, infrared=Infrared(0.017, 0.863),  # 100 K at night
    ),
    "mars": Body(
        "Mars", 4.282837e13, 3_396_190.0, 1.95545e-3, equator_axes(317.681, 52.887), "mars",
        *_equator_shape(-5.463e-5, 3.159e-5, 176.630, 350.89198226),
        albedo=0.25, infrared=Infrared(0.41, 0.34),  # 180 K at night
    ),
    "venus": Body(
        "Venus", 3.24858592e14, 6_051_800.0, 4.4044e-6, equator_axes(272.76, 67.16), "venus",
        *_equator_shape(5.54e-7, -6.2e-8, 160.20, -1.4813688),
        albedo=0.76, infrared=Infrared(0.24, 0.0),
    ),
    "mercury": Body(
        "Mercury", 2.2031868551e13, 2_440_530.0, 5.031e-5, equator_axes(281.0103, 61.4155),
        "mercury", *_equator_shape(8.04e-6, 0.0, 329.5988, 6.1385108),
        albedo=0.088, infrared=Infrared(0.0025, 0.9095),  # 100 K at night
    ),
    "sun": Body("the Sun", SUN_MU, SUN_RADIUS, 0.0, ECLIPTIC, "sun", AU),
}  # fmt: skip

MOON_SHARE = BODIES["moon"].mu / (BODIES["earth"].mu + BODIES["moon"].mu)  # of the pair's mass
MOON_DISTANCE = 3.844e8  # m, on average

# For the three-body problem: the planet's share of the mass (with its moons), its distance
# and its eccentricity.
SYSTEMS = {
    "earth": (3.0404e-6, AU, 0.0167),
    "venus": (2.4476e-6, 0.72333566 * AU, 0.0068),
    "mars": (3.2268e-7, 1.52371034 * AU, 0.0934),
}
