"""The settings and the memory of navigation on real sensors."""

import math

from gnc.messages.step import State
from gnc.navigation.records import Estimate, FilterTuning, Navigation
from gnc.orbit_sensors.clock import Clock, ClockTuning
from gnc.orbit_sensors.history import History
from gnc.physics.central_body import CentralBody
from gnc.physics.density import DENSITY_TERMS, Aero
from gnc.physics.earth_rotation import EarthRotation
from gnc.physics.field import FieldModel
from gnc.physics.harmonics import term_count
from gnc.records import Array, Struct, array, scalar

MOST_DEGREE = 20  # of the gravity field
GRID_CELLS = term_count(MOST_DEGREE, MOST_DEGREE) + 4 * DENSITY_TERMS
LARGEST_ERROR = 0.1  # of the radius: the standard deviation of a position that is fit to steer by
# The shares of an element set's error in position. Their squares add up to 1.
OUTWARD, ALONG, ACROSS = 0.2, math.sqrt(0.87), 0.3
GROWTH_TIME = 86_400.0  # s in which the period's error adds as much again along the track


class Settings(Struct):
    """It has its own models of the forces, so that it serves a law that has none."""

    has_receiver: int
    set_error: float = scalar("An element set's, in position; 0 if none is sent", "m")
    oldest: float = scalar("The greatest age of a measurement as it arrives", "s")
    overdue: float = scalar("The age at which the next one should have come", "s")
    tells_drag: int = scalar("1 if the law has this density model, and so can use the drag scale")
    clock: ClockTuning
    filter: FilterTuning
    body: CentralBody
    field: FieldModel
    aero: Aero
    films: Array = array((2, 3), "The force coefficients with the front lit, and with the back")
    earth: EarthRotation
    grid: Array = array((1, GRID_CELLS), "The density model, then the harmonics")


class Memory(Struct):
    clock: Clock
    navigation: Navigation  # the filter, which waits at or before the next measurement's time
    history: History  # since then
    present: Estimate  # the filter's estimate, carried along that
    normal: Array = array(3)  # the last that was known
    # The times of the last of each, or zero before any has come:
    fixes: int
    fix_time: float
    sets: int
    set_time: float
    is_on_fixes: int  # 1 if the last measurement taken in was a fix
    was_lost: int  # 1 once an estimate has been given up
    events: int  # of this step


class Work(Struct):
    measured: State
    rows: Array = array((6, 6))
    tuning: FilterTuning  # the table's, with the error of a leg's normal


class Navigator(Struct):
    settings: Settings
    memory: Memory
    work: Work
