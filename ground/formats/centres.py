"""States moved from one centre to another, and the body whose orbit a state is on."""

import numpy as np

from gnc.records import Array
from ground.astro import de440
from ground.astro.bodies import BODIES
from ground.astro.orientation import GCRF
from ground.astro.third_bodies import hill_radius
from ground.formats.frames import EARTH_MOON, SOLAR_SYSTEM

_BARYCENTRES = {SOLAR_SYSTEM: "solar-system", EARTH_MOON: "earth-moon"}
# The least first.
_PRIMARIES = {"moon": "earth"} | dict.fromkeys(("earth", "mars", "venus", "mercury"), "sun")


def centre_states(origin: str, centre: str, days: Array, is_icrf: bool = False) -> Array:
    """Rows to add to states from `origin`, for those from `centre`. The days are TT, since J2000.

    States that were given in the ICRF have been turned by its 0.02″ from EME2000. That is 17 km at
    1 au, so DE440's are then turned with them.
    """
    states = de440.states(_BARYCENTRES.get(origin, origin), _BARYCENTRES.get(centre, centre), days)
    return (states.reshape(-1, 2, 3) @ GCRF).reshape(-1, 6) if is_icrf else states


def recentred(state: Array, origin: str, centre: str, day: float, is_icrf: bool = False) -> Array:
    if origin == centre:
        return state
    return state + centre_states(origin, centre, np.array([day]), is_icrf)[0]


def orbited_body(state: Array, origin: str, day: float, is_icrf: bool) -> str | None:
    """The least body that it is bound to, above the surface and inside the Hill sphere."""
    for name in (*_PRIMARIES, "sun"):
        body, own = BODIES[name], recentred(state, origin, name, day, is_icrf)
        distance = np.linalg.norm(own[:3])
        is_bound = own[3:] @ own[3:] * distance < 2 * body.mu
        if is_bound and body.radius < distance < hill_radius(body, day):
            return name
    return None


def is_inside(lesser: str | None, greater: str) -> bool:
    """Whether the one goes round the other, as the Moon does round the Earth and the Sun."""
    primary = _PRIMARIES.get(lesser or "")
    return primary is not None and (primary == greater or is_inside(primary, greater))
