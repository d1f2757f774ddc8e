"""States moved from one centre to another, and the body whose orbit a state is on."""

import numpy as np

from gnc.records import Array
from ground.astro import de440
from ground.astro.bodies import BODIES
from ground.astro.kepler import hill_ratio
from ground.astro.orientation import GCRF
from ground.formats.frames import EARTH_MOON, SOLAR_SYSTEM

ROUGHLY_PLACED = ("mars", "venus")  # by plan94, to thousands of km
_SERIES_ERROR = 1e4  # m, of epv00 and of moon98
_BARYCENTRES = {SOLAR_SYSTEM: "solar-system", EARTH_MOON: "earth-moon"}
_PRIMARIES = {"moon": "earth", "earth": "sun", "mars": "sun", "venus": "sun"}  # the least first


def recentred(state: Array, origin: str, centre: str, day: float) -> Array:
    """From `centre`, where it was from `origin`. The day is TT, since J2000."""
    if origin == centre:
        return state
    days = np.array([day])
    return state + (centre_states(origin, days) - centre_states(centre, days))[0]


def recentring_error(origin: str, centre: str) -> float:
    """Its usual size, in m."""
    if origin == centre:
        return 0.0
    return 5e6 if origin in ROUGHLY_PLACED or centre in ROUGHLY_PLACED else _SERIES_ERROR


def orbited_body(state: Array, origin: str, day: float) -> str | None:
    """The least body that it is bound to, above the surface and inside the Hill sphere."""
    for name in (*_PRIMARIES, "sun"):
        body, own = BODIES[name], recentred(state, origin, name, day)
        distance, reach = np.linalg.norm(own[:3]), np.inf
        if primary := _PRIMARIES.get(name):
            apart = np.linalg.norm(recentred(np.zeros(6), name, primary, day)[:3])
            reach = apart * hill_ratio(body.mu, BODIES[primary].mu)
        if body.radius < distance < reach and own[3:] @ own[3:] * distance < 2 * body.mu:
            return name
    return None


def is_inside(lesser: str | None, greater: str) -> bool:
    """Whether the one goes round the other, as the Moon does round the Earth and the Sun."""
    primary = _PRIMARIES.get(lesser or "")
    return primary is not None and (primary == greater or is_inside(primary, greater))


def centre_states(centre: str, days: Array) -> Array:
    """From the Sun."""
    states = de440.states(_BARYCENTRES.get(centre, centre), "sun", days)
    return (states.reshape(-1, 2, 3) @ GCRF).reshape(-1, 6)
