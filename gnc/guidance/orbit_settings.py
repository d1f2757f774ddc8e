"""The settings that the laws round one body share."""

from enum import IntEnum

from gnc.guidance.objective import Objective
from gnc.navigation.records import FilterTuning
from gnc.physics.central_body import CentralBody
from gnc.physics.density import Aero
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.physics.field import FieldModel
from gnc.records import Array, Struct, array, scalar


class Version(IntEnum):
    """Of the laws that a table was designed for. Only `gnc.guidance.legacy` reads it."""

    FIRST_RELEASE = 0
    SAFEGUARDS = 1
    SHORT_CUTS = 2
    PROVEN_DELAYS = 3  # of the least-time law alone


class Safeguards(Struct):
    version: int = scalar(values=Version)
    escapes: int  # on an open orbit, 1 to thrust on along the velocity; 0 to brake
    tolerance: Array = array(ELEMENT_COUNT)  # in the goal's order; zero for a changed element
    dead_band: Array = array(ELEMENT_COUNT)  # an error this small is left alone
    latches: Array = array(ELEMENT_COUNT, dtype="<i8")  # 1 to hold the first state's value


class Floor(Struct):
    radius: float  # m; zero for no floor
    margin: float  # m by which the board's mean periapsis may be wrong
    drag: float  # m/s², face-on in a circular orbit at the floor
    tide: float  # Σ μ/r³ over the third bodies, in 1/s²
    tide_swing: float  # the same sum, with each term over its body's mean motion
    drag_free: float  # m: the radius that the band reaches, for an eccentric orbit
    goal_periapsis: float  # m: the highest that the goal allows, or zero for any
    # For a table sent in flight, since the ground cannot know the periapsis then:
    yields: int  # 1 to lower the floor as `yielded_floor` does
    latches: int  # 1 to take the first periapsis as the goal's


class OrbitSettings(Struct):
    """A table holds them in this order. Each law adds its own, and a `Floor`."""

    body: CentralBody
    objective: Objective
    aero: Aero
    safeguards: Safeguards
    field: FieldModel
    filter: FilterTuning
