"""The Sun, the Moon and the planets as seen from a central body, from ERFA's series."""

from typing import Literal

import erfa
import numpy as np

from gnc.physics.constants import SUN_MU
from gnc.records import Array
from ground.astro.bodies import BODIES, Body
from ground.astro.ephemeris import PLANET_NUMBERS, from_erfa, sun_states
from ground.astro.timescales import J2000, quiet_erfa

ThirdBody = Literal["sun", "moon", "mercury", "venus", "earth", "mars", "jupiter", "saturn"]

# The outer planets include their moons.
THIRD_BODY_MU: dict[str, float] = {
    "sun": SUN_MU,
    **{name: BODIES[name].mu for name in ("moon", "venus", "earth", "mars")},
    "mercury": 2.2031868551e13,
    "jupiter": 1.267127641e17,
    "saturn": 3.79405848418e16,
    "uranus": 5.7945564e15,
    "neptune": 6.8365271e15,
}
# The IAU's, at the equator.
THIRD_BODY_RADIUS = {"mercury": 2_440_530.0, "jupiter": 71_492e3, "saturn": 60_268e3}
THIRD_BODY_RADIUS |= {"uranus": 25_559e3, "neptune": 24_764e3}
THIRD_BODY_RADIUS |= {name: body.radius for name, body in BODIES.items()}


def third_body_states(body: Body, name: str, days: Array) -> Array:
    """Rows of position and velocity from the central body, at these TT days since J2000."""
    if {body.path, name} == {"earth", "moon"}:
        return (1 if name == "moon" else -1) * from_erfa(erfa.moon98(J2000, days))
    states = np.zeros((len(days), 6)) if body.path == "sun" else sun_states(body, days)
    if name in PLANET_NUMBERS:
        with quiet_erfa():
            return states + from_erfa(erfa.plan94(J2000, days, PLANET_NUMBERS[name]))
    return states if name == "sun" else states - sun_states(BODIES[name], days)
