"""The gravity of another planet, and of the Earth and the Moon as two masses."""

import math

from gnc.jit import kernel
from hil.truth.algebra import Triple, length, minus, plus, times, triple
from hil.truth.three_body.model import OtherPlanet


@kernel
def other_planet_gravity(body: OtherPlanet, clock: float, from_sun: Triple) -> Triple:
    """Third-body perturbation: μ₃ (d/|d|³ − p/|p|³), in the rotating frame.

    d and p point to that body from the sail, and from the planet that the frame follows.
    """
    angle = body.rate * clock
    x, y, z = plus(
        times(math.cos(angle), triple(body.start)), math.sin(angle), triple(body.quarter_on)
    )
    cos, sin = math.cos(clock), math.sin(clock)
    place = (cos * x + sin * y, cos * y - sin * x, z)
    from_sail, from_planet = minus(place, from_sun), minus(place, (1.0, 0.0, 0.0))
    on_sail = times(body.mass_ratio / length(from_sail) ** 3, from_sail)
    return plus(on_sail, -body.mass_ratio / length(from_planet) ** 3, from_planet)


@kernel
def moon_gravity(share: float, mass_ratio: float, apart: Triple, from_planet: Triple) -> Triple:
    """What the two masses add to the gravity of one at their barycentre.

    The Sun also accelerates the pair a little otherwise than one mass, and the frame follows.
    """
    on_sail = _excess(share, apart, from_planet)
    on_sun = _excess(share, apart, (-1.0, 0.0, 0.0))
    return plus(times(mass_ratio, on_sail), 1.0 - mass_ratio, on_sun)


@kernel
def _excess(share: float, apart: Triple, place: Triple) -> Triple:
    """At a place measured from the barycentre, for a unit mass."""
    total = times(1.0 / length(place) ** 3, place)
    for mass, along in ((1.0 - share, -share), (share, 1.0 - share)):
        offset = plus(place, -along, apart)
        total = plus(total, -mass / length(offset) ** 3, offset)
    return total
