"""The attitude loop's section of a flight table, with gains from the inertia and the limits."""

import math

import numpy as np

from gnc.attitude.records import ActuatorSettings, LoopSettings
from gnc.attitude.settings import check_settings
from gnc.vehicle import Vehicle
from ground.astro.magnetic import dipole_moment
from ground.astro.orientation import spin_axis, spin_rate
from ground.design.attitude.knowledge import knowledge
from ground.design.sail_force import reflectivity_slope
from ground.errors import InputError
from ground.mission.attitude import Attitude, Slew
from ground.mission.common import Mission

_BAND = 0.25  # rad in one step
_LINEAR_ERROR = math.radians(0.1)  # the pointing error that may take all of a wheel's torque
_NOISE_TORQUE, _NOISE_MOMENTUM, _NOISE_RATE = 0.3, 0.1, 0.02  # shares of each limit
_FILLING_TIME = 1000.0  # s: the filter expects a disturbance that would fill a wheel in this,
_CHANGING_TIME = 300.0  # and that changes by as much again in this
_LEAST_NOISE = 1e-5, 1e-7, 1e-7, 1e-10  # it trusts no attitude, gyro, bias or walk more
_JITTER_SHARE = 0.1  # of the worst error of a filter of vectors, that changes from step to step
_CONE_MARGIN = math.radians(0.2)
# A gyro is calibrated first if its bias is above this rate, this share of the fastest slew, or
# this turn in a step. Its error is then brought down to a share of the least of those.
_HARMLESS_RATE, _HARMLESS_SHARE, _HARMLESS_TURN = math.radians(0.02), 0.1, math.radians(0.5)
_CALIBRATED_SHARE = 0.2

_ROD_ERROR = math.radians(2)  # the pointing error that may take all of the rods' torque

_MOST_ROD_ERROR = math.radians(10)  # to which poor knowledge may raise that


def attitude_record(mission: Mission, vehicle: Vehicle) -> LoopSettings:
    """Raises InputError if the loop could not fly it."""
    attitude = mission.attitude
    assert attitude
    record = LoopSettings.new()
    record.inertia[:], record.mass = attitude.inertia, attitude.mass
    record.inverse_inertia[:] = np.linalg.pinv(attitude.inertia)
    record.frame_rate = mission.surroundings.frame_rate
    record.shadow_radius = mission.surroundings.shadow_radius
    record.bandwidth = attitude.bandwidth or _default_bandwidth(mission, attitude)
    record.unloading_time = _unloading_time(attitude, record.bandwidth)
    margin = _CONE_MARGIN + 3 * attitude.sensors.attitude_noise
    record.cone_margin = min(margin, vehicle.max_cone / 2)
    record["noise"] = _noise(attitude)
    record.calibration_steps = _calibration_steps(mission, attitude)
    _fill_actuators(record, mission, attitude)
    _fill_slews(record, attitude.slews)
    try:
        check_settings(record, vehicle)
    except ValueError as error:
        raise InputError(f"attitude: {error}") from None
    return record


def actuator_record(mission: Mission) -> ActuatorSettings | None:
    """None for wheels that are alike, with no rods to stand in for a lost one."""
    attitude = mission.attitude
    if attitude is None or (attitude.wheels.are_alike and not attitude.steers_by_rods):
        return None
    record, wheels, body = ActuatorSettings.new(), attitude.wheels, mission.surroundings.body
    if not wheels.are_alike:
        record.limits.momenta[: len(wheels.axes)] = wheels.momentum_limits
        record.limits.torques[: len(wheels.axes)] = wheels.torque_limits
    if attitude.steers_by_rods:
        magnetic = record.magnetic
        magnetic.moment[:] = dipole_moment(mission.day)
        magnetic.spin[:] = spin_rate(body) * spin_axis(body, np.array([mission.day]))[0]
        magnetic.radius, magnetic.mu = body.radius, body.mu
        magnetic.full_error = max(_ROD_ERROR, min(knowledge(mission), _MOST_ROD_ERROR))
    return record


def _default_bandwidth(mission: Mission, attitude: Attitude) -> float:
    """The highest that the step, the wheels' torque and the attitude's noise allow."""
    inertia, wheels = np.linalg.eigvalsh(attitude.inertia)[-1], attitude.wheels
    noise = max(attitude.sensors.attitude_noise, _LEAST_NOISE[0])
    if mission.attitude_sensors:
        noise = max(_JITTER_SHARE * min(knowledge(mission), _MOST_ROD_ERROR), _LEAST_NOISE[0])
    return min(
        _BAND / mission.step,
        math.sqrt(wheels.least_torque / (inertia * max(_LINEAR_ERROR, noise / _NOISE_TORQUE))),
        _NOISE_MOMENTUM * wheels.least_momentum / (inertia * noise),
        _NOISE_RATE * mission.sail.max_slew / noise,
    )


def _unloading_time(attitude: Attitude, bandwidth: float) -> float:
    """Well below the tracking loop's bandwidth, and no quicker than the translator can follow."""
    moving = attitude.translator
    return max(10 / bandwidth, moving.travel / moving.max_rate if moving else 0.0, 100.0)


def _noise(attitude: Attitude) -> tuple[float, ...]:
    sensors = attitude.sensors
    given = sensors.attitude_noise, sensors.gyro_noise, sensors.gyro_bias, sensors.gyro_walk
    least_inertia = np.linalg.eigvalsh(attitude.inertia)[0]
    disturbance = attitude.wheels.max_momentum / (_FILLING_TIME * least_inertia)
    return *map(max, given, _LEAST_NOISE), disturbance, disturbance / math.sqrt(_CHANGING_TIME)


def _calibration_steps(mission: Mission, attitude: Attitude) -> int:
    """The slope of N attitudes with noise σ, Δt apart, has an error of σ √(12/N³)/Δt."""
    sensors, step = attitude.sensors, mission.step
    stoppable = attitude.wheels.least_momentum / np.linalg.eigvalsh(attitude.inertia)[-1]
    fastest = min(mission.sail.max_slew, stoppable)
    harmless = min(_HARMLESS_RATE, _HARMLESS_SHARE * fastest, _HARMLESS_TURN / step)
    # A board that restarts late in the flight meets all that the bias has walked.
    if math.hypot(sensors.gyro_bias, sensors.gyro_walk * math.sqrt(mission.duration)) <= harmless:
        return 0
    needed = (12 * (sensors.attitude_noise / (_CALIBRATED_SHARE * harmless * step)) ** 2) ** (1 / 3)
    return max(math.ceil(min(needed, _CHANGING_TIME / step)), 2)


def _fill_actuators(record: LoopSettings, mission: Mission, attitude: Attitude) -> None:
    wheels, count = record.wheels, len(attitude.wheels.axes)
    wheels.count, wheels.axes[:count] = count, attitude.wheels.axes
    wheels.max_momentum = attitude.wheels.max_momentum
    wheels.max_torque = attitude.wheels.max_torque
    record.max_dipole[:] = attitude.max_dipole
    if attitude.translator:
        record["translator"] = tuple(attitude.translator)
    if attitude.blades:
        record.blade_radius, record.spin_momentum = attitude.blades
    if given := attitude.panels:
        panels, spacing = record.panels, math.tau / given.panels
        panels.count, panels.radius, panels.tint[:] = given.panels, given.radius, given.tint
        panels.area_share = given.area / attitude.area
        panels.b_slope[:] = reflectivity_slope(mission.sail.optics)
        panels.cant[:] = math.cos(given.cant), math.sin(given.cant)
        panels.spacing[:] = math.cos(spacing), math.sin(spacing)


def _fill_slews(record: LoopSettings, slews: tuple[Slew, ...]) -> None:
    record.slews = len(slews)
    for row, slew in enumerate(sorted(slews, key=lambda slew: slew.time)):
        half = np.linalg.norm(slew.offset) / 2
        vector = np.multiply(slew.offset, np.sinc(half / math.pi) / 2)
        record.slew_times[row] = slew.time
        record.slew_offsets[row] = math.cos(half), *vector
