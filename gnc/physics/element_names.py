"""The orbital elements that guidance can change or hold.

`a` and `periapsis` (the radius there) are logarithms, so their changes are relative. The gammas
are node, inclination and argument of periapsis with the direction to the Sun as the pole.

ex, ey = e (cos, sin)(argp + k raan) and (ix, iy) = tan(j/2) (cos, sin)(raan) stay regular on
circular and equatorial orbits. Both conventions are fixed by the starting inclination: k is
`node_share`, and j is i, or 180° − i if the orbit starts retrograde.

The board has four more, which no scenario names. They are the tilt from i = 0 (north) or from 180°
(south) as a vector, (j/2) (cos, sin)(raan). Unlike (ix, iy), that is finite at any inclination.
"""

import math

ELEMENTS = (
    "gamma1", "gamma2", "gamma3", "a", "e", "i", "raan", "argp", "ex", "ey", "ix", "iy", "periapsis"
)  # fmt: skip
GAMMA1, GAMMA2, GAMMA3, A, E, INCLINATION, RAAN, ARGP, EX, EY, IX, IY, PERIAPSIS = range(13)
ELEMENT_COUNT = len(ELEMENTS)
NORTH_X, NORTH_Y, SOUTH_X, SOUTH_Y, BOARD_ELEMENT_COUNT = range(ELEMENT_COUNT, ELEMENT_COUNT + 5)

GROUPS = {"eccentricity-vector": ("ex", "ey"), "inclination-vector": ("ix", "iy")}


def node_share(inclination: float) -> float:
    """0 to measure (ex, ey) from the node; ±1 within 10° of the equator, where it is vague."""
    if math.sin(inclination) > math.sin(math.radians(10)):
        return 0.0
    return math.copysign(1.0, math.cos(inclination))
