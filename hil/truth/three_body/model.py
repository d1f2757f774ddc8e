"""The restricted problem's parameters, and where its bodies and its shadow are."""

from gnc.jit import inlined, kernel
from gnc.records import Array, Struct, array
from hil.truth.actuators import Actuators
from hil.truth.algebra import ZERO, Triple, plus, times
from hil.truth.integrator import MOST_STAGES
from hil.truth.own import Hook
from hil.truth.sunlight import SHADOWS, Film, visible_share
from hil.truth.track import Tracked, position_at

_CONICAL = SHADOWS.index("conical")


class OtherPlanet(Struct):
    """On a circle through two places a quarter turn apart.

    They are measured from the Sun, in the frame's axes at time zero.
    """

    mass_ratio: float
    rate: float
    start: Array = array(3)
    quarter_on: Array = array(3)


class ThreeBody(Tracked):
    mass_ratio: float
    eccentricity: float
    start_anomaly: float  # the planet's true anomaly at time zero
    distance: float  # m
    time_unit: float  # s
    radius: float  # the planet's, m
    moon_share: float  # of the planet's mass; 0 leaves the planet one body
    moon_radius: float  # m
    lightness: float
    other_planet: OtherPlanet
    film: Film
    actuators: Actuators
    own: Hook  # of the user's forces
    stages: Array = array((MOST_STAGES, 3))  # the integrator's scratch


@inlined
def earth_to_moon(model: ThreeBody, track: Array, clock: float) -> Triple:
    return position_at(model, track, 0, clock) if model.moon_share else ZERO


@inlined
def from_sun(model: ThreeBody, r: Triple) -> Triple:
    return r[0] + model.mass_ratio, r[1], r[2]


@inlined
def from_barycentre(model: ThreeBody, r: Triple) -> Triple:
    """From that of the planet and any moon."""
    return r[0] - (1.0 - model.mass_ratio), r[1], r[2]


@inlined
def from_planet(model: ThreeBody, r: Triple, apart: Triple) -> Triple:
    """From its own centre, where `apart` runs from there to the Moon."""
    return plus(from_barycentre(model, r), model.moon_share, apart)


@kernel
def sunlight(model: ThreeBody, r: Triple, apart: Triple) -> float:
    """The share of the Sun's disc that shows past the planet, by the conical eclipse model."""
    x, y, z = times(model.distance, from_planet(model, r, apart))
    if x < 0.0 or abs(y) + abs(z) > 0.1 * x + 2 * model.radius:
        return 1.0
    sun = times(model.distance, plus((-1.0, 0.0, 0.0), model.moon_share, apart))
    return visible_share(_CONICAL, model.radius, (x, y, z), sun)
