"""Orbital elements, and their rates under an acceleration by Gauss's variational equations.

Five regular (nonsingular) changes describe any small change of orbit: Δa/a, the eccentricity
vector's along the two in-plane axes, and the plane's tilt about them. A named element's change is a
weighted sum of those five, and `element_weights` gives the weights.
"""

import math
from typing import NamedTuple, TypeAlias

from gnc.jit import kernel
from gnc.physics import element_names as names
from gnc.physics.kepler import Ellipse
from gnc.physics.vectors import Axes, Vector, cross, dot, into_axes, norm, wrap

ElementWeights: TypeAlias = tuple[float, float, float, float, float]

# Where an angle is undefined, its rate is that of an orbit this near the singular one.
_NEARLY_SINGULAR = 1e-6


class Frames(NamedTuple):
    """What the angles refer to; see `element_names`."""

    axes: Axes
    sun_axes: Axes
    node_share: float
    sense: float  # −1 for an orbit that started retrograde, else 1


@kernel
def orientation(orbit: Ellipse, axes: Axes) -> Vector:
    """Node, inclination and argument of periapsis. With no node, the first axis stands in."""
    x, y, z = into_axes(axes, orbit.axes[2])
    sin = norm((x, y, 0.0))
    node = (-y, x, 0.0) if sin > 1e-12 else (1.0, 0.0, 0.0)
    periapsis = into_axes(axes, orbit.axes[0])
    argument = math.atan2(dot(cross((x, y, z), node), periapsis), dot(node, periapsis))
    return math.atan2(node[1], node[0]), math.atan2(sin, z), argument


@kernel
def element_value(element: int, orbit: Ellipse, frames: Frames) -> float:
    """Angles are in rad. `a` and `periapsis` are natural logarithms of metres."""
    if element == names.A:
        return math.log(orbit.a)
    if element == names.E:
        return orbit.e
    if element == names.PERIAPSIS:
        return math.log(orbit.a * (1.0 - orbit.e))
    if element <= names.GAMMA3:
        return orientation(orbit, frames.sun_axes)[element]
    node, inclination, argument = orientation(orbit, frames.axes)
    if element == names.INCLINATION:
        return inclination
    if element in (names.RAAN, names.ARGP):
        return node if element == names.RAAN else argument
    if element >= names.NORTH_X:
        half_tilt = 0.5 * (inclination if element < names.SOUTH_X else math.pi - inclination)
        is_first = element in (names.NORTH_X, names.SOUTH_X)
        return half_tilt * (math.cos(node) if is_first else math.sin(node))
    if element in (names.EX, names.EY):
        length = orbit.e
        angle = argument + frames.node_share * node
    else:
        length = _half_tangent(inclination, frames.sense)
        angle = node
    return length * (math.cos(angle) if element in (names.EX, names.IX) else math.sin(angle))


@kernel
def element_difference(element: int, end: float, start: float) -> float:
    """`end` less `start`: the short way round, for an angle that can go round."""
    goes_round = element in (names.GAMMA1, names.GAMMA3, names.RAAN, names.ARGP)
    # Wrapping a small difference only rounds it, but recordings have those last digits.
    return wrap(end - start) if goes_round or abs(end - start) < 3.0 else end - start


@kernel
def element_weights(element: int, orbit: Ellipse, frames: Frames) -> ElementWeights:
    """The element's change per unit of each regular change.

    A tilt from a pole has the weights that it has at that pole. They are exact along the vector,
    which is where its error lies, and stay finite at the other pole.
    """
    if element == names.A:
        return 1.0, 0.0, 0.0, 0.0, 0.0
    if element == names.E:
        return 0.0, 1.0, 0.0, 0.0, 0.0
    if element == names.PERIAPSIS:
        return 1.0, -1.0 / (1.0 - orbit.e), 0.0, 0.0, 0.0
    axes = frames.sun_axes if element <= names.GAMMA3 else frames.axes
    node, inclination, argument = orientation(orbit, axes)
    sin, cos = math.sin(argument), math.cos(argument)
    node_rate = 1.0 / max(math.sin(inclination), _NEARLY_SINGULAR)
    # Tilting about the node changes the inclination; tilting across it swings the node.
    stretch = swing_periapsis = about_node = across_node = 0.0
    if element in (names.GAMMA2, names.INCLINATION):
        about_node = 1.0
    elif element in (names.GAMMA1, names.RAAN):
        across_node = node_rate
    elif element in (names.GAMMA3, names.ARGP):
        swing_periapsis = 1.0 / max(orbit.e, _NEARLY_SINGULAR)
        across_node = -math.cos(inclination) * node_rate
    elif element in (names.EX, names.EY):
        angle = argument + frames.node_share * node - (element - names.EX) * math.pi / 2
        stretch, swing_periapsis = math.cos(angle), -math.sin(angle)
        lag = (frames.node_share - math.cos(inclination)) * node_rate
        across_node = swing_periapsis * orbit.e * lag
    elif element >= names.NORTH_X:
        angle = node - (element in (names.NORTH_Y, names.SOUTH_Y)) * math.pi / 2
        about_node = (0.5 if element < names.SOUTH_X else -0.5) * math.cos(angle)
        across_node = -0.5 * math.sin(angle)
    else:
        angle = node - (element - names.IX) * math.pi / 2
        slope = 0.5 * (1.0 + _half_tangent(inclination, frames.sense) ** 2)
        about_node = frames.sense * slope * math.cos(angle)
        across_node = -slope * math.sin(angle)
    tilts = about_node * cos + across_node * sin, across_node * cos - about_node * sin
    return 0.0, stretch, swing_periapsis, tilts[0], tilts[1]


@kernel
def primer(regular_weights: ElementWeights, e: float, cos: float, sin: float) -> Vector:
    """The primer vector ψ, in the ellipse's (perifocal) axes, from Gauss's equations.

    An acceleration u changes x, the weighted sum of the regular changes, at the rate

        dx/dE = (a²/μ) ψ·u.

    `cos` and `sin` are of the eccentric anomaly E, in which ψ has only two harmonics.
    """
    minor = math.sqrt(1.0 - e * e)
    x = cos - e
    y = minor * sin
    radius = 1.0 - e * cos
    dx, dy = -sin, minor * cos
    per_torque = regular_weights[1] * dy - regular_weights[2] * dx
    return (
        2.0 * regular_weights[0] * dx - regular_weights[2] * radius * minor - per_torque * y,
        2.0 * regular_weights[0] * dy + regular_weights[1] * radius * minor + per_torque * x,
        (regular_weights[3] * x + regular_weights[4] * y) * radius / minor,
    )


@kernel
def _half_tangent(inclination: float, sense: float) -> float:
    return math.tan(0.5 * (inclination if sense > 0.0 else math.pi - inclination))
