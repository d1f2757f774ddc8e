"""What the laws round one body keep between steps, for the local steering that they share."""

from typing import Protocol, TypeAlias

from gnc.block import Core
from gnc.guidance.drag.pilot import Pilot
from gnc.guidance.feedback import Drift
from gnc.guidance.mean_elements import MeanElements
from gnc.guidance.objective import Objective
from gnc.guidance.orbit_settings import Floor, OrbitSettings
from gnc.guidance.steering import Steering
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.records import Array, Struct, array


class FloorWatch(Struct):
    floor: Floor  # the table's, as latched
    is_near: int  # 1 if the band could be reached before the next review
    next_review: float
    is_acting: int


class Local(Struct):
    objective: Objective  # the table's, with its holds latched
    latched: int
    costate: Array = array(ELEMENT_COUNT)  # for a change: a plan's, or just the direction
    weights: Array = array(ELEMENT_COUNT)
    resting: int
    watch: FloorWatch


class OrbitMemory(Protocol):
    """Each law lays these out among its own fields."""

    steering: Steering
    pilot: Pilot
    drift: Drift
    mean: MeanElements
    local: Local


class LocalMemory(Struct):
    """Those and no more."""

    steering: Steering
    pilot: Pilot
    drift: Drift
    mean: MeanElements
    local: Local


OrbitCore: TypeAlias = Core[OrbitSettings, OrbitMemory]
