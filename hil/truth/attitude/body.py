"""The parameters of a sail that has to be turned. SI units, in the body's axes."""

from gnc.records import Array, Records, Struct, array, scalar
from hil.truth.attitude.geomagnetism import Geomagnetism
from hil.truth.own import Hook
from hil.truth.spacecraft import MOST_WHEELS
from hil.truth.sunlight import Film

MOST_BLADES = 8
_MOST_FACETS = 64


class Facet(Struct):
    area: float
    normal: Array = array(3)
    centre: Array = array(3)


class Wheels(Struct):
    count: int
    axes: Array = array((MOST_WHEELS, 3))
    max_momenta: Array = array(MOST_WHEELS)
    max_torques: Array = array(MOST_WHEELS)
    calm_momentum: float  # by which the body's own is measured, to say when a tumble is over


class Translator(Struct):
    mass_share: float
    travel: float
    max_rate: float


class Held(Struct):
    """What the actuators do through the present step."""

    wheel_torques: Array = array(MOST_WHEELS)
    dipole: Array = array(3)
    translator_rate: Array = array(2)
    reflectivity: float  # of the film, after its wear
    area_share: float  # of the nominal
    panels: int = scalar(dtype="<u8")
    blades: Array = array(MOST_BLADES)
    cyclic: Array = array(2)


class Body(Struct):
    step: float
    mass_to_area: float
    inertia: Array = array((3, 3))
    inverse_inertia: Array = array((3, 3))
    least_inertia: float  # of the principal moments
    spin_momentum: float  # of a heliogyro's rotor, along +Z
    film: Film
    wheels: Wheels
    max_dipole: Array = array(3)
    translator: Translator
    has_panels: int
    held: Held
    own: Hook  # of the user's torques
    geomagnetism: Geomagnetism
    facet_count: int
    facets: Records[Facet] = array(_MOST_FACETS)
