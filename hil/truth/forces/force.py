"""The interface of a force. SI units, in the axes of EME2000, from the centre."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from gnc.jit import inlined
from gnc.records import Array, Struct, array
from hil.truth.algebra import Triple
from hil.truth.parts import Ground
from hil.truth.sunlight import ASTRONOMICAL_UNIT, PRESSURE_AT_1_AU, Film
from hil.truth.track import Tracked


class ThirdBody(NamedTuple):
    mu: float
    radius: float
    states: Callable[[Array], Array]  # rows of position and velocity, at days since J2000


class Scene(NamedTuple):
    """What a mission says of its centre and its forces."""

    centre: Ground  # a Body
    environment: Ground
    third_bodies: Sequence[ThirdBody]
    sun_states: Callable[[Array], Array]  # rows of position and velocity, at times since the epoch
    surface: Ground  # the sail's
    day: float  # the epoch, in days since J2000


class Model(Tracked):
    """What every force may read."""

    mu: float
    radius: float
    pole: Array = array(3)
    shadow: int  # an index into SHADOWS
    inverse_square: int  # else the solar radiation pressure is that at 1 au
    area_to_mass: float
    film: Film
    tint: float  # added to the film's reflectivity by its panels


class Instant(NamedTuple):
    time: float  # since the epoch
    position: Triple
    velocity: Triple
    sun: Triple  # only a force on the sail may read these two
    normal: Triple


class Kind(Enum):
    """How often a force is found, and what its kernel gives."""

    GRAVITY = auto()  # m/s², at every stage of a step and of a coast
    ON_SAIL = auto()  # N on each m² of sail, at every stage
    FAINT = auto()  # the same, but once in each step
    SMOOTH = auto()  # m/s², four times in an arc: small, costly, and a function of time and place


class Force(NamedTuple):
    """`configure(parameters, scene)` fills its parameters, and returns whether it acts.

    Its kernels take `(parameters, model, track, instant)`. They are also called where it does not
    act, and should then return at once. `arc_frequency` is one over the longest arc, in seconds,
    along which a cubic can follow the force. A smooth force needs one.
    """

    name: str
    kind: Kind
    parameters: type[Struct]
    configure: Callable[[Any, Scene], bool]
    kernel: Callable[[Any, Model, Array, Instant], Triple]
    arc_frequency: Callable[[Any, Model, Array, Instant], float] | None = None


def has_smooth(forces: Sequence[Force]) -> bool:
    return any(force.kind is Kind.SMOOTH for force in forces)


@inlined
def solar_pressure(model: Model, distance: float) -> float:
    """In N/m², at this distance from the Sun and with no eclipse."""
    return PRESSURE_AT_1_AU * ((ASTRONOMICAL_UNIT / distance) ** 2 if model.inverse_square else 1.0)
