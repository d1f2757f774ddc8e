"""The attitude filter's prediction, by Euler's equations. With R the attitude, its errors follow

δθ̇ = R δω,    I δω̇ = H × δω − ω × I δω + I δd.
"""

import math

from gnc.attitude.filter import integrate
from gnc.attitude.records import LoopSettings
from gnc.attitude.rotations import ZERO, out_of_body, rotation_vector, times, turned
from gnc.attitude_sensors.kalman import NO_TURN, add_variance, total_variance
from gnc.attitude_sensors.records import (
    ALBEDO,
    ANGLE,
    CHANGING_TIME,
    DISTURBANCE,
    GYRO_BIAS,
    MAX_AGE,
    RATE,
    SIZE,
    Determination,
    Memory,
    Settings,
    Sighting,
)
from gnc.attitude_sensors.surroundings import Surroundings
from gnc.jit import kernel
from gnc.physics.quaternions import Quaternion, into_body, load_quaternion
from gnc.physics.vectors import Vector, add, combine, cross, load, norm, scale, store, subtract
from gnc.records import Array

_LAG, _LAG_WITHOUT_GYRO = 30.0, 200.0  # s in which the filter follows a changing disturbance
_LASTING_TIME = 100.0  # s for which a second-order error keeps its sign
_NUTATING_TIME = 10.0  # likewise, of the gyroscopic torque's
_SLIP = 1e-4  # of a step's turn, for the error of the integration


@kernel
def gravity_gradient(block: Determination, loop: LoopSettings, around: Surroundings) -> Vector:
    """Its torque, or zeros while the attitude or the place is not known."""
    if not (block.memory.has_attitude and around.is_placed) or block.memory.is_provisional:
        return ZERO
    up = into_body(load_quaternion(block.memory.estimate.attitude), around.position)
    return scale(3.0 * block.settings.mu / norm(up) ** 5, cross(up, times(loop.inertia, up)))


@kernel
def disturbance_walk(settings: Settings, memory: Memory) -> float:
    """Its spectral density. Torques that are fixed in space change as the body turns."""
    speed = norm(load(memory.estimate.rate))
    lag = _LAG_WITHOUT_GYRO if memory.estimate.gyro_failed else _LAG
    return settings.disturbance**2 * (1.0 / CHANGING_TIME + min(4.0 * lag * speed**2, 4.0 * speed))


@kernel
def predict(
    block: Determination, loop: LoopSettings, torque: Vector, stored: Vector, step: float
) -> None:
    """Over one step under this torque, after which the wheels hold `stored`."""
    memory, estimate = block.memory, block.memory.estimate
    attitude, rate, before = (
        load_quaternion(estimate.attitude),
        load(estimate.rate),
        load(memory.stored),
    )
    quickest = integrate(loop, estimate, torque, before, stored, step)
    turn = rotation_vector(attitude, load_quaternion(estimate.attitude))
    store(memory.stored, stored)
    _remember_turn(memory, turn, step)

    rate = combine(0.5, rate, 0.5, load(estimate.rate))
    stored = add(combine(0.5, before, 0.5, stored), (0.0, 0.0, loop.spin_momentum))
    middle = turned(attitude, scale(0.5, turn))
    _fill_transition(block.work.transition, loop, middle, rate, stored, step)
    for j in range(SIZE):
        _carry(block.work.transition, memory.covariance[:, j])
    for i in range(SIZE):
        _carry(block.work.transition, memory.covariance[i])
    for i in range(DISTURBANCE):
        for j in range(i):
            memory.covariance[i, j] = memory.covariance[j, i]
    _add_process_noise(block, loop, middle, quickest, step)


@kernel
def _remember_turn(memory: Memory, turn: Vector, step: float) -> None:
    for i in range(MAX_AGE - 1, 0, -1):
        for axis in range(3):
            memory.turns[i, axis] = memory.turns[i - 1, axis]
    store(memory.turns[0], turn)
    memory.turn_count = min(memory.turn_count + 1, MAX_AGE)
    drift = step * math.sqrt(max(total_variance(memory, RATE), 0.0) / 3.0)
    _turn_sighting(memory.latest, turned(NO_TURN, turn), drift, step)
    _turn_sighting(memory.first, turned(NO_TURN, turn), drift, step)


@kernel
def _turn_sighting(sighting: Sighting, turn: Quaternion, drift: float, step: float) -> None:
    store(sighting.field, into_body(turn, load(sighting.field)))
    sighting.age += step
    sighting.drift += drift


@kernel
def _fill_transition(
    transition: Array,
    loop: LoopSettings,
    attitude: Quaternion,
    rate: Vector,
    stored: Vector,
    step: float,
) -> None:
    """What a unit error of rate or disturbance adds to the angle's and the rate's, by a series."""
    momentum = add(times(loop.inertia, rate), stored)
    for j in range(6):
        error = 1.0 * (j % 3 == 0), 1.0 * (j % 3 == 1), 1.0 * (j % 3 == 2)
        term = scale(step, _gyroscopic(loop, rate, momentum, error) if j < 3 else error)
        change, angle = ZERO, scale(step, error) if j < 3 else ZERO
        for order in range(2, 6):
            change, angle = add(change, term), combine(1.0, angle, step / order, term)
            term = scale(step / order, _gyroscopic(loop, rate, momentum, term))
        store(transition[:3, j], out_of_body(attitude, angle))
        store(transition[3:, j], change)


@kernel
def _gyroscopic(loop: LoopSettings, rate: Vector, momentum: Vector, error: Vector) -> Vector:
    torque = subtract(cross(momentum, error), cross(rate, times(loop.inertia, error)))
    return times(loop.inverse_inertia, torque)


@kernel
def _carry(transition: Array, errors: Array) -> None:
    sources = load(errors[RATE:]) + load(errors[DISTURBANCE:])
    for i in range(6):
        for j in range(6):
            errors[i] += transition[i, j] * sources[j]


@kernel
def _add_process_noise(
    block: Determination, loop: LoopSettings, attitude: Quaternion, quickest: float, step: float
) -> None:
    memory, sun, p = block.memory, block.settings.sun, block.memory.covariance
    walk = disturbance_walk(block.settings, memory) * step
    slip = (_SLIP * norm(load(memory.estimate.rate)) * step) ** 2
    # Products of two errors, which the linear equations leave out, matter until both are small.
    of_rate = total_variance(memory, RATE) / 3.0
    of_angle = min(total_variance(memory, ANGLE), 1.0) * memory.has_attitude
    products = of_rate * step * (_LASTING_TIME * of_angle + step * (quickest * step) ** 4 / 100.0)
    add_variance(memory, ANGLE, walk * step**4 / 20.0 + slip + products)
    products = min(of_rate * step * _NUTATING_TIME, step / _LASTING_TIME) * of_rate
    add_variance(memory, RATE, walk * step**2 / 3.0 + slip * quickest**2 + products)
    add_variance(memory, DISTURBANCE, walk)
    add_variance(memory, GYRO_BIAS, loop.noise.bias_walk**2 * step)
    for j in range(3):
        axis = out_of_body(attitude, (1.0 * (j == 0), 1.0 * (j == 1), 1.0 * (j == 2)))
        _add_between(p, RATE + j, DISTURBANCE + j, walk * step / 2.0)
        for i in range(3):
            _add_between(p, ANGLE + i, RATE + j, axis[i] * walk * step**3 / 8.0)
            _add_between(p, ANGLE + i, DISTURBANCE + j, axis[i] * walk * step**2 / 6.0)
    # The albedo is a first-order Gauss-Markov process.
    kept = sun.albedo_time / (sun.albedo_time + step)
    memory.albedo *= kept
    for j in range(SIZE):
        p[ALBEDO, j] *= kept
        p[j, ALBEDO] *= kept
    p[ALBEDO, ALBEDO] += sun.albedo_variation**2 * (1.0 - kept * kept)


@kernel
def _add_between(covariance: Array, i: int, j: int, amount: float) -> None:
    covariance[i, j] += amount
    covariance[j, i] += amount
