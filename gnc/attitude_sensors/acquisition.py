"""Finding the attitude from no knowledge.

The field fixes all but the turn about itself. Each such turn is scored against the Sun sensors, and
against an earlier reading of the field, which has since moved in space. The filter starts from the
best once the others are unlikely. That needs no sunlight, and works in a tumble.
"""

import math

import numpy as np

from gnc.attitude.filter import FASTEST
from gnc.attitude.records import Noise
from gnc.attitude.rotations import ZERO, compose, out_of_body, row
from gnc.attitude_sensors.kalman import (
    NO_TURN,
    add_variance,
    reset_variance,
    turn_back,
    worst_variance,
)
from gnc.attitude_sensors.magnetometer import FIELD_TURN, direction_error
from gnc.attitude_sensors.records import (
    ALBEDO,
    ANGLE,
    DISTURBANCE,
    FIELD_BIAS,
    GYRO_BIAS,
    LARGEST_ERROR,
    RATE,
    SEARCHED_TURNS,
    SIZE,
    Determination,
    Sighting,
)
from gnc.attitude_sensors.sun import brightest_albedo
from gnc.attitude_sensors.surroundings import Surroundings
from gnc.jit import kernel
from gnc.physics.linear import fill
from gnc.physics.quaternions import Quaternion, into_body, load_quaternion, store_quaternion, swing
from gnc.physics.vectors import Vector, dot, load, norm, scale, store, subtract, unit
from gnc.records import Array

UNKNOWN_RATE = 0.02  # rad/s
SEARCH_ABOVE = 0.15  # rad of deviation

_SPACING = math.tau / SEARCHED_TURNS
_COS, _SIN = (f(np.arange(SEARCHED_TURNS) * _SPACING / 2) for f in (np.cos, np.sin))
_NARROW, _WIDEST = 0.3, 0.8  # rad of deviation that the filter may start with,
_PATIENCE = 600.0  # and the s of searching in which the accepted deviation grows by 1 rad
_OLDEST_DRIFT = 0.7  # rad, at which an earlier reading says nothing more
_WIDENING = 3.5
_WORST_SCORE = 16.0  # of one Sun sensor, which may be broken


@kernel
def start(block: Determination, noise: Noise, gyro: Vector) -> None:
    """Forget everything. The estimated attitude is then only some frame in which to turn."""
    settings, memory, estimate = block.settings, block.memory, block.memory.estimate
    if not abs(estimate.attitude[0]) + norm(load(estimate.attitude[1:])) > 0.5:
        store_quaternion(estimate.attitude, NO_TURN)
    for state in (estimate.rate, estimate.disturbance, estimate.bias, memory.field_bias):
        store(state, ZERO)
    for state in (memory.gyro_trend, memory.latest.field, memory.first.model):
        store(state, ZERO)
    for i in range(SIZE):
        fill(memory.covariance[i], 0.0)
    add_variance(memory, RATE, UNKNOWN_RATE**2 + (dot(gyro, gyro) if norm(gyro) < FASTEST else 0.0))
    add_variance(memory, DISTURBANCE, settings.disturbance**2)
    walked = noise.bias_walk**2 * memory.step * settings.step
    add_variance(memory, GYRO_BIAS, noise.bias**2 + walked)
    add_variance(memory, FIELD_BIAS, settings.magnetometer.bias**2)
    memory.covariance[ALBEDO, ALBEDO], memory.albedo = settings.sun.albedo_variation**2, 0.0
    memory.has_attitude = memory.is_known = memory.turn_count = memory.used_field_turn = 0
    memory.field_misfit = memory.sun_misfit = 0.0
    memory.rejections, estimate.started, estimate.was_outlier = 0, 1, 1
    memory.fix_age = 1e9
    store(estimate.last_gyro, (math.inf, 0.0, 0.0))


@kernel
def take_attitude(block: Determination, attitude: Quaternion, variance: float) -> None:
    memory = block.memory
    store_quaternion(memory.estimate.attitude, attitude)
    reset_variance(memory, ANGLE, variance)
    memory.has_attitude, memory.is_known, memory.is_provisional = 1, 0, 0
    memory.field_misfit = memory.sun_misfit = 0.0


@kernel
def search(
    block: Determination, around: Surroundings, signals: Array, age: float, step: float
) -> None:
    """`signals` are those of the Sun sensors that count now, which may be none."""
    memory, latest, first = block.memory, block.memory.latest, block.memory.first
    axis = unit(load(latest.model))
    if not (norm(load(first.model)) > 0.0 and first.drift < _OLDEST_DRIFT):
        _copy(first, latest)
    blur = direction_error(block, around, norm(load(latest.model)))
    blur = math.hypot(blur, latest.drift + FIELD_TURN * around.orbit_rate * latest.age)
    attitude = load_quaternion(memory.estimate.attitude)
    seen = out_of_body(attitude, load(latest.field))
    attitude, back = swing(attitude, unit(seen), axis), turn_back(memory, age, step)
    scores, best = block.work.scores, 0
    for k in range(SEARCHED_TURNS):
        trial = compose((_COS[k], *scale(_SIN[k], axis)), attitude)
        # A rate that was taken from the field's turn hides the field's motion.
        scores[k] = 0.0 if memory.used_field_turn else _field_score(first, axis, trial, blur)
        scores[k] += _sun_score(block, around, signals, compose(trial, back), blur)
        best = k if scores[k] < scores[best] else best
    weights = squares = 0.0
    for k in range(SEARCHED_TURNS):
        weight = math.exp(0.5 * (scores[best] - scores[k]))
        apart = _SPACING * min(abs(k - best), SEARCHED_TURNS - abs(k - best))
        weights, squares = weights + weight, squares + weight * apart**2
    variance = squares / weights + _SPACING**2 / 12.0 + blur**2
    accepted = min(_NARROW + first.age / _PATIENCE, _WIDEST) ** 2
    if memory.has_attitude:
        accepted = min(accepted, worst_variance(memory, ANGLE) / 2.0)
    if variance < accepted:
        take_attitude(
            block, compose((_COS[best], *scale(_SIN[best], axis)), attitude), 4.0 * blur**2
        )
        for i in range(3):
            for j in range(3):
                memory.covariance[ANGLE + i, ANGLE + j] += variance * axis[i] * axis[j]
        memory.is_provisional = variance > SEARCH_ABOVE**2


@kernel
def confirm(block: Determination) -> None:
    """A filter that has come from far off is surer than it should be, so it converges again."""
    memory = block.memory
    if memory.is_provisional and worst_variance(memory, ANGLE) < LARGEST_ERROR**2:
        memory.is_provisional = 0
        for i in range(ALBEDO):
            for j in range(SIZE):
                memory.covariance[i, j] *= _WIDENING
                memory.covariance[j, i] *= _WIDENING


@kernel
def _copy(target: Sighting, source: Sighting) -> None:
    store(target.field, load(source.field))
    store(target.model, load(source.model))
    target.age, target.drift = source.age, source.drift


@kernel
def _field_score(first: Sighting, axis: Vector, attitude: Quaternion, blur: float) -> float:
    model = unit(load(first.model))
    residual = subtract(into_body(attitude, model), unit(load(first.field)))
    coarseness = 0.5 * _SPACING * norm(subtract(model, axis))
    return dot(residual, residual) / (2.0 * blur**2 + first.drift**2 + coarseness**2)


@kernel
def _sun_score(
    block: Determination, around: Surroundings, signals: Array, attitude: Quaternion, blur: float
) -> float:
    sun, brightest, total = block.settings.sun, brightest_albedo(block, around), 0.0
    to_sun, up = into_body(attitude, around.to_sun), into_body(attitude, unit(around.position))
    blur = math.hypot(blur, 0.4 * _SPACING)
    variance = sun.noise**2 + blur**2 + (0.4 * brightest) ** 2
    for i in range(len(signals)):
        normal, signal = row(sun.normals, i), np.float64(signals[i])
        if not abs(signal) < 1e3 or (signal == 0.0 and sun.noise > 0.0):
            continue
        direct = signal - brightest * max(-dot(normal, up), 0.0) * (1.0 - sun.edge**2)
        incidence = dot(normal, to_sun)
        # The sensor may be lit or dark, at the cost of moving the Sun across the edge of its view.
        crossing = ((incidence - sun.edge) / blur) ** 2
        lit = (direct - incidence) ** 2 / variance + crossing * (incidence < sun.edge)
        dark = direct**2 / variance + crossing * (incidence > sun.edge)
        total += min(lit, dark, _WORST_SCORE)
    return total
