"""The Earth and the Moon as two masses about the three-body problem's planet, their barycentre.

Lengths and the clock are those of `hil.truth.three_body`. `apart` runs from the Earth to the Moon.
"""

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import Floats, Struct, Triple, length, plus, times
from hil.truth.sunlight import sun_at

MOON = np.dtype(
    [
        ("share", "f8"),  # of the planet's mass; 0 leaves the planet one body
        ("radius", "f8"),  # m
        ("spacing", "f8"),  # of the track's rows, on the clock
    ]
)


@kernel
def earth_to_moon(moon: Struct, track: Floats, clock: float) -> Triple:
    return sun_at(track, moon.spacing, clock) if moon.share else (0.0, 0.0, 0.0)


@kernel
def pair_gravity(share: float, mass_ratio: float, apart: Triple, from_planet: Triple) -> Triple:
    """What the two masses add to the gravity of one at their barycentre.

    The Sun also pulls the pair a little otherwise than it would one mass, and the frame follows.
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
