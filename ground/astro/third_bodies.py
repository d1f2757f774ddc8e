"""The Sun, the Moon and the planets as seen from a central body, from DE440."""

import math
from typing import Literal

import numpy as np

from gnc.physics.constants import SUN_MU
from gnc.records import Array
from ground.astro import de440
from ground.astro.bodies import BODIES, MOON_DISTANCE, Body
from ground.astro.ephemeris import sun_states
from ground.astro.kepler import hill_ratio

ThirdBody = Literal[
    "sun", "moon", "mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune"
]

# DE440's, but that a central body has its own. The outer planets include their moons.
THIRD_BODY_MU: dict[str, float] = {
    "sun": SUN_MU,
    **{name: BODIES[name].mu for name in ("moon", "venus", "earth", "mars", "mercury")},
    "jupiter": 1.267127641e17,
    "saturn": 3.79405848418e16,
    "uranus": 5.7945564e15,
    "neptune": 6.83652710058e15,
}
# The IAU's, at the equator.
THIRD_BODY_RADIUS = {
    "jupiter": 71_492e3,
    "saturn": 60_268e3,
    "uranus": 25_559e3,
    "neptune": 24_764e3,
}
THIRD_BODY_RADIUS |= {name: body.radius for name, body in BODIES.items()}


def large_bodies(centre: Body) -> tuple[str, ...]:
    """All that pull on a sail round this centre."""
    return tuple(name for name in THIRD_BODY_MU if name != centre.path)


def hill_radius(body: Body, day: float) -> float:
    """Within this the body's gravity rules, and not the Sun's, or at the Moon the Earth's."""
    if body.path == "sun":
        return math.inf
    if body.path == "moon":
        return MOON_DISTANCE * hill_ratio(body.mu, BODIES["earth"].mu)
    return math.hypot(*sun_states(body, np.array([day]))[0, :3]) * hill_ratio(body.mu, SUN_MU)


def centre_offset(old: Body, new: Body, days: Array) -> Array:
    """Rows to add to states from the old centre, for those from the new."""
    if (old.name, old.path) == (new.name, new.path):
        return np.zeros((len(days), 6))
    if old.path == "circle":
        return third_body_states(new, "sun", days) - sun_states(old, days)
    return third_body_states(new, old.path, days)


def third_body_states(body: Body, name: str, days: Array) -> Array:
    """Rows of position and velocity from the central body, at these TT days since J2000."""
    if body.path == "circle":
        return sun_states(body, days) + de440.states(name, "sun", days)
    return de440.states(name, body.path, days)
