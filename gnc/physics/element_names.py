"""The orbital elements that guidance can change or hold.

`a` and `periapsis` (the radius there) are logarithms, so their changes are relative. The gammas
are node, inclination and argument of periapsis with the direction to the Sun as the pole.

ex, ey = e (cos, sin)(argp + k raan) and (ix, iy) = tan(j/2) (cos, sin)(raan) stay regular on
circular and equatorial orbits. Both conventions are fixed by the starting inclination: k is
`node_share`, and j is i, or 180° − i if the orbit starts retrograde.
"""

import math

ELEMENTS = (
    "gamma1", "gamma2", "gamma3", "a", "e", "i", "raan", "argp", "ex", "ey", "ix", "iy", "periapsis"
)  # fmt: skip
GAMMA1, GAMMA2, GAMMA3, A, E, INCLINATION, RAAN, ARGP, EX, EY, IX, IY, PERIAPSIS = range(13)
ELEMENT_COUNT = len(ELEMENTS)

GROUPS = {"eccentricity-vector": ("ex", "ey"), "inclination-vector": ("ix", "iy")}


def node_share(inclination: float) -> float:
    """0 to measure (ex, ey) from the node; ±1 within 10° of the equator, where it is vague."""
    if math.sin(inclination) > math.sin(math.radians(10)):
        return 0.0
    return math.copysign(1.0, math.cos(inclination))
