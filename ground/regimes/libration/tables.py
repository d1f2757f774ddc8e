"""The flight tables that follow a reference, in the circular problem and among the real bodies."""

from dataclasses import replace

import numpy as np

from gnc.guidance.tracking import records
from gnc.physics.sun import SunSeries, sun_position
from gnc.records import Array, Record
from gnc.table import FlightTable
from gnc.vehicle import Vehicle
from ground.astro.ephemeris import moving_sun_series
from ground.astro.frames import cross, unit_rows
from ground.design.n_body.course import Course
from ground.design.n_body.gains import RealTrajectory, gains_along
from ground.design.sail_force import reflectivity_slope
from ground.design.three_body.trajectory import Trajectory
from ground.design.tracking.controller import Controller
from ground.laws.tables.observer import set_observer
from ground.laws.tables.reference import reference_table
from ground.laws.tables.vehicle import vehicle_record
from ground.mission.three_body import EphemerisMission, ThreeBodyMission

_ROW_ERROR = 1e3  # m by which the board's cubic between two rows may stray from the true path
# The share of the usual drift of the sail's force that the observer allows for, without and with
# new designs. A station moves far for a small error along the Sun line, so noise there is costly.
_LEFT_TO_THE_BOARD = 0.2, 0.02
_NEAR_STEPS = 20_000  # that are searched for the largest jump between two states


def circular_table(
    law: str, mission: ThreeBodyMission, path: Trajectory, controller: Controller
) -> FlightTable:
    settings = _settings(mission, path, controller)
    return FlightTable(law, circular_vehicle(mission), settings, _grid(path, controller))


def circular_vehicle(mission: ThreeBodyMission) -> Vehicle:
    sun = SunSeries.new()
    sun["axes"] = np.diag([-1, -1, 1])
    sun["a"] = mission.system.mass_ratio * mission.system.distance
    vehicle = _vehicle(mission, sun)
    vehicle.least_radius = 0.005 * mission.system.distance
    return vehicle


def _vehicle(mission: ThreeBodyMission, sun: Record) -> Vehicle:
    actuators, step, vehicle = mission.actuators, mission.step, vehicle_record(mission, sun)
    vehicle.holds_when_safe = 1  # edge-on, the sail would fall off its reference
    record = vehicle.actuators
    record.lightness[:] = actuators.lightness
    record.lightness_change = min(actuators.lightness_rate * step, 2)
    record.reflectivity[:] = actuators.reflectivity
    record.reflectivity_change = min(actuators.reflectivity_rate * step, 1)
    record.b_slope[:] = reflectivity_slope(mission.sail.optics)
    record.blades = actuators.blades
    record.max_pitch = actuators.max_pitch
    record.pitch_change = min(actuators.pitch_rate * step, 10)
    record.panels = actuators.panels
    record.pair_switches = actuators.panel_switches // 2
    return vehicle


def _settings(mission: ThreeBodyMission, path: Trajectory, controller: Controller) -> Record:
    system = mission.system
    sail = mission.sail
    settings = records.TrackingSettings.new()
    settings["mu"] = system.mass_ratio
    settings["length_unit"] = system.distance
    settings["time_unit"] = system.time_unit
    settings["lightness"] = sail.lightness
    settings["reflectivity"] = sail.optics.reflectivity
    settings["chart"] = controller.chart
    settings["loop_start"] = path.loop_start
    settings["low"], settings["high"] = controller.limits
    settings["compliance"] = controller.compliance
    settings["control_weights"] = controller.weights
    observes = mission.guidance.estimator and not path.shaded  # the board has no penumbra model
    set_observer(settings, mission, observes, sail.lightness)
    return settings


def _grid(path: Trajectory, controller: Controller) -> Array:
    third_body = path.third_body_accelerations
    if third_body is None:
        third_body = np.zeros((len(path.times), 3))
    parts = (
        path.times, path.states, path.accelerations, controller.controls, controller.gains,
        controller.b[:, 3:], controller.cancel, controller.a[:, 3:, :3], third_body,
    )  # fmt: skip
    return np.hstack([part.reshape(len(path.times), -1) for part in parts])


def ephemeris_table(mission: EphemerisMission, path: RealTrajectory) -> FlightTable:
    """For the last of its courses. The board's sail is that course's, which may be an estimate."""
    course, system, truth = path.courses[-1], mission.system, mission.truth
    gains, vehicle = gains_along(mission, course), _ephemeris_vehicle(mission, course)
    settings = records.TrackingSettings.new()
    settings["length_unit"], settings["time_unit"] = system.distance, system.time_unit
    settings["lightness"] = lightness = _lightness(course)
    settings["reflectivity"] = mission.sail.optics.reflectivity
    settings["loop_start"] = course.start
    # The gains are for a lightness number of the scenario's sail.
    scales = np.array([1, 1, lightness / mission.sail.lightness, 1])
    trimmed = np.array([0, 0, lightness * (course.problem.trim - 1), 0])
    settings["low"], settings["high"] = scales * gains.limits - trimmed
    noisy = replace(truth, position_noise=max(truth.position_noise, _ROW_ERROR))
    least = np.sum(course.path.controls**2, axis=1).min()
    greatest = lightness * ((1 - least) / (1 + least)) ** 2  # of the sail's acceleration, about
    greatest *= _LEFT_TO_THE_BOARD[mission.operations.redesigns]
    set_observer(settings, replace(mission, truth=noisy), mission.guidance.estimator, greatest)

    rows, count = _rows(course), len(course.path.times)
    grid = np.zeros((count, records.COLUMNS))
    grid[:, : records.CONTROL] = rows[:, : records.CONTROL]
    attitudes = _attitude_controls(mission, vehicle, rows)
    controls = np.hstack([attitudes, np.tile([lightness, settings["reflectivity"]], (count, 1))])
    controls += trimmed
    for column, part in (
        (records.CONTROL, controls),
        (records.GAIN, scales[:, None] * gains.feedback),
        (records.CANCEL, scales[:, None] * gains.feedforward),
        (records.STIFFNESS, gains.stiffness),
    ):
        grid[:, column : column + part[0].size] = part.reshape(count, -1)
    return FlightTable("lqr-ephemeris", vehicle, settings, grid)


def own_ephemeris_table(mission: EphemerisMission, law: str, path: RealTrajectory) -> FlightTable:
    """For a law that brings its own feedback."""
    course, system = path.courses[-1], mission.system
    units = 0.0, system.distance, system.time_unit, course.start
    return reference_table(law, _ephemeris_vehicle(mission, course), units, _rows(course))


def _rows(course: Course) -> Array:
    """Of the time, the state, the acceleration and the normal."""
    path = course.path
    rates, normals = course.problem.motion.rates(path.states, path.controls, course.given)
    return np.column_stack([path.times, path.states, rates[:, 3:], normals])


def _attitude_controls(mission: EphemerisMission, vehicle: Vehicle, rows: Array) -> Array:
    """About the board's own Sun line, so that the error of its series cancels."""
    system, normals = mission.system, rows[:, records.CONTROL :]
    suns = np.array([sun_position(vehicle.sun, time) for time in system.time_unit * rows[:, 0]])
    rays = unit_rows(system.distance * rows[:, 1:4] - suns)
    east = unit_rows(cross(vehicle.sun.axes[2], rays))
    along, *sideways = (np.sum(normals * x, axis=1) for x in (rays, east, cross(rays, east)))
    return (2 * np.array(sideways) / (1 + along)).T


def _lightness(course: Course) -> float:
    """Only its product with b counts, and each b must be within ±2."""
    film, sail = course.problem.bare_film, course.problem.sail
    return max(2 * film.lightness / sum(sail.optics.coefficients), np.abs(film.value).max() / 2)


def _ephemeris_vehicle(mission: EphemerisMission, course: Course) -> Vehicle:
    planet, lightness = mission.system.planet, _lightness(course)
    vehicle = _vehicle(mission, moving_sun_series(planet, mission.day))
    vehicle.b[:] = course.problem.bare_film.value / lightness
    vehicle.push *= lightness / mission.sail.lightness
    vehicle.least_radius = 0.9 * planet.radius
    vehicle.largest_jump += _largest_jump(mission, course)
    return vehicle


def _largest_jump(mission: EphemerisMission, course: Course) -> float:
    """What the monitor must allow besides, if a step is long beside a pass of the planet."""
    system, step = mission.system, course.problem.step
    nodes = course.path.times
    near = nodes[:-1][np.diff(nodes) < step]
    starts = np.unique(np.floor(near / step))[:_NEAR_STEPS] * step
    if not len(starts):
        return 0.0
    first, last = course.states(starts), course.states(starts + step)
    residuals = (last - first)[:, :3] - step / 2 * (first + last)[:, 3:]
    allowed = step / 4 * np.linalg.norm((last - first)[:, 3:], axis=1)
    return system.distance * max((2 * np.linalg.norm(residuals, axis=1) - allowed).max(), 0.0)
