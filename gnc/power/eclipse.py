"""Where the sail is in its cycle of sunlight and eclipse, on the osculating ellipse."""

import math
from typing import NamedTuple

from gnc.jit import kernel
from gnc.physics.kepler import Ellipse, eccentric_anomaly, is_bound, period, true_anomaly_of
from gnc.physics.polynomials import RootFinder
from gnc.physics.shadow import in_shadow, shadow_crossings
from gnc.physics.vectors import Vector, into_axes
from gnc.records import Array, Struct, array


class Workspace(Struct):
    finder: RootFinder
    crossings: Array = array(8)


class Cycle(NamedTuple):
    """In seconds. With no eclipse they are 0, infinity and 0."""

    dark: float
    sunlit: float
    since_dawn: float


@kernel
def eclipse_cycle(
    mu: float,
    radius: float,
    flare: float,
    orbit: Ellipse,
    position: Vector,
    sunlight: Vector,
    work: Workspace,
) -> Cycle:
    """For a shadow of this radius at the body, which widens by `flare`."""
    if not is_bound(orbit):
        return Cycle(0.0, math.inf, 0.0)
    e, ray, radius = orbit.e, into_axes(orbit.axes, sunlight), radius / orbit.a
    if shadow_crossings(radius, flare, e, ray, work.finder, work.crossings) != 2:
        return Cycle(0.0, math.inf, 0.0)
    dusk, dawn = work.crossings[0], work.crossings[1]
    middle = dusk + 0.5 * ((dawn - dusk) % math.tau)
    depth = (math.cos(middle) - e) * ray[0] + math.sqrt(1.0 - e * e) * math.sin(middle) * ray[1]
    if not in_shadow(radius, flare, depth, 1.0 - e * math.cos(middle)):
        dusk, dawn = dawn, dusk
    now, whole = eccentric_anomaly(e, true_anomaly_of(orbit.axes, position)), period(mu, orbit)
    dark = whole * _share_between(e, dusk, dawn)
    return Cycle(dark, whole - dark, whole * _share_between(e, dawn, now))


@kernel
def _share_between(e: float, first: float, last: float) -> float:
    """Of a period, from one eccentric anomaly on to another, by Kepler's equation."""
    return (last - first - e * (math.sin(last) - math.sin(first))) / math.tau % 1.0
