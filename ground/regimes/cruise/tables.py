"""The flight tables that follow a course."""

import math

import numpy as np
from scipy.integrate import solve_ivp

from gnc.guidance.tracking import records
from gnc.physics.constants import AU
from gnc.physics.sun import SunSeries
from gnc.records import Array
from gnc.table import FlightTable
from gnc.vehicle import Vehicle
from ground.astro.equinoctial import TIME_UNIT
from ground.design.cruise import cartesian
from ground.design.cruise.course import Course
from ground.design.cruise.gains import tracking_grid
from ground.laws.tables.observer import set_observer
from ground.laws.tables.reference import reference_table
from ground.laws.tables.vehicle import SUN_MARGIN, vehicle_record
from ground.mission.cruise import CruiseMission

_FEEDBACK_RANGE = 0.5  # of either control, which is about 50° of cone angle
_TRAPEZIUM = 0.25  # of the velocity's change times the step, which `gnc.monitor` allows for
_COAST_TOLERANCE = 1e-9  # about 100 rows for a near-circular orbit
_SWITCH = 1e-9  # of the unit of time, in which the reference turns edge-on


def tracking_table(mission: CruiseMission, course: Course) -> FlightTable:
    motion = course.leg.motion
    grid = tracking_grid(course, mission.step)
    settings = records.TrackingSettings.new()
    settings["length_unit"], settings["time_unit"] = AU, TIME_UNIT
    settings["lightness"], settings["loop_start"] = motion.lightness, grid[0, records.TIME]
    settings["low"][:2], settings["high"][:2] = -_FEEDBACK_RANGE, _FEEDBACK_RANGE
    nearest = np.sum(grid[:, records.STATE : records.STATE + 3] ** 2, axis=1).min()
    set_observer(settings, mission, mission.guidance.estimator, motion.lightness / nearest)
    return FlightTable("cruise", _vehicle(mission, course), settings, grid)


def course_table(mission: CruiseMission, law: str, course: Course) -> FlightTable:
    """For a law that brings its own feedback. The reference ends in the orbit that it reaches."""
    grid = tracking_grid(course, mission.step)
    states, controls = grid[:, records.STATE : records.STATE + 6], grid[:, records.CONTROL :]
    rows = np.hstack([grid[:, : records.CONTROL], normals_of(states, controls[:, :2])])
    coast = _coast(grid[-1, records.TIME] + _SWITCH, states[-1])
    system = 0.0, AU, TIME_UNIT, coast[0, records.TIME]
    return reference_table(law, _vehicle(mission, course), system, np.vstack([rows, coast]))


def normals_of(states: Array, controls: Array) -> Array:
    """Rows, in the axes of the states."""
    return np.array(cartesian.plant()(states.T, controls.T, 0)[0]).T


def _coast(time: float, state: Array) -> Array:
    """Rows of one Keplerian revolution from this canonical state, edge-on to the Sun."""

    def rates(_: float, x: Array) -> Array:
        return np.concatenate([x[3:], -x[:3] / np.linalg.norm(x[:3], axis=0) ** 3])

    period = math.tau * (2 / np.linalg.norm(state[:3]) - state[3:] @ state[3:]) ** -1.5
    tolerances = {"rtol": _COAST_TOLERANCE, "atol": _COAST_TOLERANCE}
    orbit = solve_ivp(rates, (time, time + period), state, **tolerances)
    pole = np.cross(state[:3], state[3:])
    normals = np.tile(pole / np.linalg.norm(pole), (len(orbit.t), 1))
    return np.column_stack([orbit.t, orbit.y.T, rates(time, orbit.y)[3:].T, normals])


def _swerve(course: Course, step: float) -> float:
    """The most by which a step round a planet's periapsis would seem to the board to be a jump."""
    times = course.times[course.times <= course.arrival - step]
    first, last = course.states(times), course.states(times + step)
    residuals = (last - first)[:, :3] - step / 2 * (first + last)[:, 3:]
    allowed = _TRAPEZIUM * step * np.linalg.norm((last - first)[:, 3:], axis=1)
    return float(np.max(2 * np.linalg.norm(residuals, axis=1) - allowed, initial=0))


def _vehicle(mission: CruiseMission, course: Course) -> Vehicle:
    """The board's model of the sail is the course's, which may be the ground's estimate."""
    motion, sun = course.leg.motion, SunSeries.new()
    sun["axes"], sun["a"] = np.eye(3), 1.0  # a metre from the origin, as the series needs a size
    vehicle = vehicle_record(mission, sun)
    vehicle.b[:] = motion.b
    vehicle.push *= motion.lightness / mission.sail.lightness
    vehicle.holds_when_safe = 1  # edge-on, the sail would fall off its course
    vehicle.least_radius = 0.005 * AU
    if course.leg.may_join_planets:
        vehicle.largest_jump += _swerve(course, mission.step)
    if (cone := mission.sail.max_cone) < math.pi / 2:
        noise = 6 * mission.truth.position_noise / mission.min_distance
        vehicle.max_cone = cone - min(SUN_MARGIN + noise, cone / 2)
    return vehicle
