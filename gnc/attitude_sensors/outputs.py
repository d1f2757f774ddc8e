"""What the attitude filter tells the attitude loop and the ground."""

import math

from gnc.attitude.filter import RATE_ONLY
from gnc.attitude.records import Loop
from gnc.attitude.rotations import ZERO, out_of_body, row, shortened, times
from gnc.attitude_sensors.acquisition import confirm
from gnc.attitude_sensors.kalman import angle_covariance, worst_variance
from gnc.attitude_sensors.prediction import gravity_gradient
from gnc.attitude_sensors.records import (
    ANGLE,
    DISTURBANCE,
    GYRO_BIAS,
    LARGEST_ERROR,
    LOST_ERROR,
    RATE,
    Determination,
)
from gnc.attitude_sensors.surroundings import Surroundings, magnetic_field
from gnc.jit import kernel
from gnc.messages.avionics import Status
from gnc.physics.quaternions import into_body, load_quaternion, store_quaternion
from gnc.physics.vectors import Vector, add, combine, load, norm, store, subtract

FRESH = 60.0  # s for which a reading of the field stands for it

_PATIENCE = 3000.0  # s of waiting in which the accepted deviation grows by the wanted one
_HARMLESS_RATE = 2e-3  # rad/s
_SEARCH_AFTER = 120.0  # s with no attitude
_SWEEP_TURN = math.tau  # about each of two axes in turn


@kernel
def judge_knowledge(block: Determination, step: float) -> None:
    """Whether the attitude is good enough to steer by."""
    memory = block.memory
    confirm(block)
    variance = worst_variance(memory, ANGLE)
    if memory.is_known:
        memory.is_known = variance < LOST_ERROR**2
    elif memory.has_attitude:
        drift = worst_variance(memory, RATE if memory.estimate.gyro_failed else GYRO_BIAS)
        accepted = block.settings.wanted_error * (1.0 + memory.unknown_time / _PATIENCE)
        variance += drift * block.settings.coasting_time**2
        memory.is_known = variance < min(accepted, LARGEST_ERROR) ** 2
    memory.unknown_time = 0.0 if memory.is_known else memory.unknown_time + step


@kernel
def inform_loop(block: Determination, loop: Loop, around: Surroundings, time: float) -> None:
    memory, own, estimate = block.memory, block.memory.estimate, loop.memory.estimate
    loop.is_determined = 1 if memory.is_known else RATE_ONLY
    estimate.started, estimate.gyro_failed = 1, own.gyro_failed
    store_quaternion(estimate.attitude, load_quaternion(own.attitude))
    store(estimate.rate, load(own.rate) if memory.is_known else _rate_to_remove(block))
    tide = times(loop.settings.inverse_inertia, gravity_gradient(block, loop.settings, around))
    store(estimate.disturbance, add(load(own.disturbance), tide))
    store(estimate.bias, load(own.bias))
    for i, state in enumerate((ANGLE, RATE, DISTURBANCE, GYRO_BIAS)):
        estimate.covariance[i, i] = worst_variance(memory, state)
    if block.settings.geomagnetism.radius:
        store(loop.sensors.field, _best_field(block, around, time))


@kernel
def _rate_to_remove(block: Determination) -> Vector:
    """The loop slows a sail whose attitude is unknown, by the rate that it is given.

    That leaves out what may be the gyro's bias, and a slow turn that brings the tracker to the
    stars if no other sensor can find the attitude.
    """
    memory, tracker = block.memory, block.settings.tracker
    rate = load(memory.estimate.rate)
    if not memory.estimate.gyro_failed:
        doubtful = 3.0 * math.sqrt(worst_variance(memory, GYRO_BIAS)) - _HARMLESS_RATE
        rate = subtract(rate, shortened(rate, max(doubtful, 0.0)))
    searching = min(memory.unknown_time, memory.fix_age) - _SEARCH_AFTER
    if searching < 0.0 or (memory.latest.age < FRESH and searching < 10.0 * _SEARCH_AFTER):
        return rate
    axis = int(searching * tracker.search_rate / _SWEEP_TURN) % 2
    return combine(1.0, rate, -tracker.search_rate, row(tracker.axes, axis))


@kernel
def _best_field(block: Determination, around: Surroundings, time: float) -> Vector:
    """For the rods: the last reading that they did not disturb, or else the model, or zeros."""
    memory = block.memory
    if memory.latest.age < FRESH and norm(load(memory.latest.field)) > 0.0:
        return load(memory.latest.field)
    if not (memory.is_known and around.is_placed):
        return ZERO
    model = magnetic_field(block.settings.geomagnetism, time, around.position)
    return into_body(load_quaternion(memory.estimate.attitude), model)


@kernel
def fill_status(block: Determination, status: Status, used: int) -> None:
    memory, attitude = block.memory, load_quaternion(block.memory.estimate.attitude)
    axes = (
        out_of_body(attitude, (1.0, 0.0, 0.0)),
        out_of_body(attitude, (0.0, 1.0, 0.0)),
        out_of_body(attitude, (0.0, 0.0, 1.0)),
    )
    store_quaternion(status.attitude_estimate, attitude)
    store(status.gyro_bias_estimate, load(memory.estimate.bias))
    status.attitude_sources, status.attitude_restarts = used, memory.restarts
    for i in range(3):
        u, v, w = axes[i], axes[(i + 1) % 3], axes[(i + 2) % 3]
        deviation = math.sqrt(max(angle_covariance(memory, u, u), 0.0))
        both = angle_covariance(memory, v, v) * angle_covariance(memory, w, w)
        status.attitude_deviation[i], status.attitude_correlation[i] = math.pi, 0.0
        if memory.has_attitude and both > 0.0:
            status.attitude_deviation[i] = min(deviation, math.pi)
            status.attitude_correlation[i] = angle_covariance(memory, v, w) / math.sqrt(both)
