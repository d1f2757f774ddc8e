"""The arithmetic of the attitude filter's covariance, and of its corrections."""

import math

from gnc.attitude.rotations import compose, normalised, shortened, turned
from gnc.attitude_sensors.records import (
    ALBEDO,
    ANGLE,
    DISTURBANCE,
    FIELD_BIAS,
    GYRO_BIAS,
    MAX_AGE,
    RATE,
    SIZE,
    Memory,
    Work,
)
from gnc.jit import kernel
from gnc.physics.linear import accumulate, fill, inner
from gnc.physics.quaternions import Quaternion, into_body, load_quaternion, store_quaternion
from gnc.physics.vectors import Vector, add, combine, load, scale, store
from gnc.records import Array

GATE = 40.0  # χ² with three degrees of freedom passes this once in a hundred million
NO_TURN = (1.0, 0.0, 0.0, 0.0)

_LARGEST_CORRECTION = 1.0  # rad


@kernel
def total_variance(memory: Memory, state: int) -> float:
    p = memory.covariance
    return p[state, state] + p[state + 1, state + 1] + p[state + 2, state + 2]


@kernel
def worst_variance(memory: Memory, state: int) -> float:
    """A bound on the largest eigenvalue, which is exact if the other two are equal."""
    p, mean, squares = memory.covariance, total_variance(memory, state) / 3.0, 0.0
    for i in range(3):
        for j in range(3):
            squares += (p[state + i, state + j] - (i == j) * mean) ** 2
    return max(mean + math.sqrt(squares * (2 / 3)), 0.0)


@kernel
def angle_covariance(memory: Memory, u: Vector, v: Vector) -> float:
    """Between the errors about two axes of the mission's frame."""
    total = 0.0
    for i in range(3):
        for j in range(3):
            total += u[i] * memory.covariance[ANGLE + i, ANGLE + j] * v[j]
    return total


@kernel
def add_variance(memory: Memory, state: int, variance: float) -> None:
    for i in range(state, state + 3):
        memory.covariance[i, i] += variance


@kernel
def reset_variance(memory: Memory, state: int, variance: float) -> None:
    """Forget how these three errors go with the others."""
    for i in range(state, state + 3):
        for j in range(SIZE):
            memory.covariance[i, j] = memory.covariance[j, i] = variance * (i == j)


@kernel
def correlated(error: float, lasting: float, interval: float) -> float:
    """The variance of white noise that has the power of an error which lasts for that long.

    Readings `interval` s apart then cannot average the error away sooner than it changes.
    """
    return error * error * max(2.0 * lasting / interval, 1.0)


@kernel
def steps_back(memory: Memory, age: float, step: float) -> int:
    """To a reading of this age; −1 if the filter does not remember so far."""
    return int(age / step + 0.5) if 0.0 <= age < (memory.turn_count + 0.5) * step else -1


@kernel
def turn_back(memory: Memory, age: float, step: float) -> Quaternion:
    """From the attitude now to that of `age` s ago."""
    turn, count = NO_TURN, steps_back(memory, age, step)
    for i in range(count):
        x, y, z = memory.turns[i, 0], memory.turns[i, 1], memory.turns[i, 2]
        turn = turned(turn, (-1.0 * x, -1.0 * y, -1.0 * z))
    return turned(turn, scale(count * step - age, load(memory.estimate.rate)))


@kernel
def set_angle_row(memory: Memory, work: Work, index: int, slope: Vector, age: float) -> None:
    """Of a reading with this slope by the angle's error `age` s ago, in the mission's frame."""
    line, in_body = work.rows[index], into_body(load_quaternion(memory.estimate.attitude), slope)
    fill(line, 0.0)
    for i in range(3):
        line[ANGLE + i], line[RATE + i] = slope[i], -age * in_body[i]
        line[DISTURBANCE + i] = 0.5 * age * age * in_body[i]


@kernel
def whiten(memory: Memory, work: Work, count: int) -> float:
    """Make the innovations independent and of unit variance, and return their χ²."""
    total = 0.0
    for k in range(count):
        line, gain = work.rows[k], work.gains[k]
        fill(gain, 0.0)
        for j in range(SIZE):
            if line[j] != 0.0:
                accumulate(gain, line[j], memory.covariance[j])
        for j in range(k):
            overlap = inner(work.gains[j], line)
            accumulate(gain, -overlap, work.gains[j])
            work.innovations[k] -= overlap * work.innovations[j]
        weight = 1.0 / math.sqrt(max(inner(gain, line), 0.0) + work.variances[k])
        for j in range(SIZE):
            gain[j] *= weight
        work.innovations[k] *= weight
        total += work.innovations[k] ** 2
    return total


@kernel
def correct(memory: Memory, work: Work, count: int, step: float) -> None:
    """Take in the measurement that was last whitened."""
    estimate, change = memory.estimate, work.rows[0]
    fill(change, 0.0)
    for k in range(count):
        gain = work.gains[k]
        accumulate(change, work.innovations[k], gain)
        for i in range(SIZE):
            accumulate(memory.covariance[i], -gain[i], gain)
    turn = turned(NO_TURN, shortened(load(change[ANGLE:]), _LARGEST_CORRECTION))
    attitude = compose(turn, load_quaternion(estimate.attitude))
    store_quaternion(estimate.attitude, normalised(attitude))
    rate, disturbance = load(change[RATE:]), load(change[DISTURBANCE:])
    _add(estimate.rate, rate)
    _add(estimate.disturbance, disturbance)
    _add(estimate.bias, load(change[GYRO_BIAS:]))
    _add(memory.field_bias, load(change[FIELD_BIAS:]))
    memory.albedo += change[ALBEDO]
    # The past turns were found from the rate as it was, so they are corrected too.
    for i in range(min(memory.turn_count, MAX_AGE)):
        missed = combine(step, rate, -(i + 0.5) * step * step, disturbance)
        for axis in range(3):
            memory.turns[i, axis] += missed[axis]


@kernel
def _add(state: Array, change: Vector) -> None:
    store(state, add(load(state), change))
