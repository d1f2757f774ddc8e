"""The records that only the C interface has: a receiver's fix, the filter's estimate and a goal."""

from enum import IntEnum
from functools import partial

from gnc.messages.step import MISSION
from gnc.records import Array, Struct, array, scalar

_vector = partial(array, 3, frame=MISSION, parts="xyz")


class Fix(Struct):
    gps_seconds: float = scalar("GPS time at which it held, since 1980-01-06", "s")
    position: Array = array(3, "Position in Earth-fixed axes: WGS 84 or the ITRF", "m")
    velocity: Array = array(3, "Velocity relative to those axes", "m/s")


class OrbitEstimate(Struct):
    time: float = scalar("Time of the estimate, since the mission's epoch", "s")
    position: Array = _vector("Estimated position from {centre}", "m")
    velocity: Array = _vector("Estimated velocity", "m/s")
    thrust_scale: float = scalar("The true force of sunlight over the table's")
    drag_scale: float = scalar("The true drag over the table's")
    position_sigma: Array = _vector("Standard deviation of the position", "m")
    velocity_sigma: Array = _vector("Standard deviation of the velocity", "m/s")
    thrust_scale_sigma: float = scalar("Standard deviation of the thrust scale")
    drag_scale_sigma: float = scalar("Standard deviation of the drag scale")
    measured_at: float = scalar("Time of the last state that the filter took in", "s")
    states: int = scalar("States taken in since the filter last started; four confirm it")


class Ask(IntEnum):
    FREE = 0
    CHANGE = 1
    TARGET = 2
    HOLD = 3


class Aim(Struct):
    ask: int = scalar("What to do with the element", values=Ask)
    value: float = scalar(
        "The target in the element's unit, or its part of the direction of change"
    )
    tolerance: float = scalar("In the element's unit; 0 for the scenario's default")
