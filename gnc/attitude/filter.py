"""A multiplicative Kalman filter of the attitude, rate, disturbance and gyro bias.

It predicts by Euler's equations, so the gyro is one measurement of two, and either may be missing.
The errors about the three axes are taken as alike and independent, which leaves one 4 × 4
covariance in place of a 12 × 12 one.
"""

import math

from gnc.attitude.records import Estimate, LoopSettings, Noise
from gnc.attitude.rotations import ZERO, normalised, shortened, times, turn_between, turned
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import Quaternion, into_body, load_quaternion, store_quaternion
from gnc.physics.vectors import Vector, add, combine, cross, dot, load, norm, scale, store, subtract
from gnc.records import Array

ANGLE, RATE, DISTURBANCE, BIAS = range(4)
RATE_ONLY = 2  # a loop's `is_determined`, while the attitude is unknown and the sail is only slowed
FASTEST = 10.0  # rad/s; a reading above it is no reading
LOST = 0.5  # rad beyond the gate, at which the filter begins again
LONGEST_GAP = 20.0  # steps with no state, over which it still predicts

_UNKNOWN_RATE = 0.05  # rad/s, at a start with no gyro
_SUBSTEP, _MOST_SUBSTEPS = 0.03, 32  # rad of turn or of nutation in each
_MODEL_ERROR = 3e-3  # of a step's turn, and of its gyroscopic change of rate
_GATE = 8.0  # standard deviations of one axis, for a vector's length
FROZEN = 3  # repeats of one reading
RESOLVED = 1e-6  # rad/s of noise, which single precision cannot hide


@kernel
def start_filter(
    noise: Noise,
    estimate: Estimate,
    attitude: Quaternion,
    gyro: Vector,
    bias: Vector,
    variance: float,
) -> None:
    """`variance` is that of the bias."""
    has_gyro, p = norm(gyro) < FASTEST, estimate.covariance
    for i in range(4):
        for j in range(4):
            p[i, j] = 0.0
    p[ANGLE, ANGLE], p[BIAS, BIAS] = noise.attitude**2, variance
    p[DISTURBANCE, DISTURBANCE] = noise.disturbance**2
    p[RATE, RATE] = noise.gyro**2 + variance if has_gyro else _UNKNOWN_RATE**2
    p[RATE, BIAS] = p[BIAS, RATE] = -variance if has_gyro else 0.0
    store_quaternion(estimate.attitude, normalised(attitude))
    store(estimate.rate, subtract(gyro, bias) if has_gyro else ZERO)
    store(estimate.disturbance, ZERO)
    store(estimate.bias, bias)
    store(estimate.last_gyro, gyro if has_gyro else ZERO)
    estimate.started, estimate.gyro_failed = 1, not has_gyro


@inlined
def frame_rate(settings: LoopSettings, attitude: Quaternion) -> Vector:
    """Of the states' frame against inertial space, in the body's axes."""
    if settings.frame_rate == 0.0:
        return ZERO
    return into_body(attitude, (0.0, 0.0, settings.frame_rate))


@kernel
def predict(
    settings: LoopSettings,
    estimate: Estimate,
    torque: Vector,
    before: Vector,
    after: Vector,
    span: float,
    is_nonlinear: bool,
) -> None:
    """Over `span` s, in which the wheels' momentum went from `before` to `after`.

    `is_nonlinear` says that the rate may be too far off for the linearised equations.
    """
    quickest = integrate(settings, estimate, torque, before, after, span)
    rate = load(estimate.rate)
    slip = _MODEL_ERROR * norm(rate) * span
    if is_nonlinear:  # the covariance leaves out the gyroscopic term, and the turning of the errors
        unknown = deviation(estimate, RATE)
        quickest += 2.0 * unknown
        slip += unknown * span * min(4.0 * quickest * span, 1.0)
        estimate.covariance[ANGLE, ANGLE] *= 1.0 + min(norm(rate) * span, 1.0)
    _propagate_covariance(settings.noise, estimate, span, slip, quickest)


@inlined
def integrate(
    settings: LoopSettings,
    estimate: Estimate,
    torque: Vector,
    before: Vector,
    after: Vector,
    span: float,
) -> float:
    """Move the attitude and the rate on. Returns the quickest turn or nutation, in rad/s."""
    attitude, rate = load_quaternion(estimate.attitude), load(estimate.rate)
    wheel_torque = scale(1.0 / span, subtract(after, before))
    driven = add(
        load(estimate.disturbance), times(settings.inverse_inertia, subtract(torque, wheel_torque))
    )
    stored = add(before, (0.0, 0.0, settings.spin_momentum))
    quickest = norm(rate) + norm(stored) * settings.inverse_inertia[0, 0]
    substeps = 1 + int(min(quickest * span / _SUBSTEP, _MOST_SUBSTEPS - 1.0))
    dt, frame = span / substeps, frame_rate(settings, attitude)
    for _ in range(substeps):  # the midpoint rule, with the coning term in the turn
        middle = combine(1.0, rate, 0.5 * dt, _acceleration(settings, driven, rate, stored))
        halfway = combine(1.0, stored, 0.5 * dt, wheel_torque)
        end = combine(1.0, rate, dt, _acceleration(settings, driven, middle, halfway))
        mean = subtract(combine(1 / 3, middle, 1 / 3, add(rate, end)), frame)
        attitude = turned(attitude, combine(dt, mean, dt * dt / 12.0, cross(rate, end)))
        rate, stored = end, combine(1.0, stored, dt, wheel_torque)
    store_quaternion(estimate.attitude, attitude)
    store(estimate.rate, rate)
    return quickest


@inlined
def _acceleration(settings: LoopSettings, driven: Vector, rate: Vector, stored: Vector) -> Vector:
    momentum = add(times(settings.inertia, rate), stored)
    return subtract(driven, times(settings.inverse_inertia, cross(rate, momentum)))


@inlined
def _propagate_covariance(
    noise: Noise, estimate: Estimate, dt: float, slip: float, quickest: float
) -> None:
    """P ← F P Fᵀ + Q, for a chain of three integrators beside the bias."""
    p = estimate.covariance
    for j in range(4):
        p[ANGLE, j] += dt * (p[RATE, j] + 0.5 * dt * p[DISTURBANCE, j])
        p[RATE, j] += dt * p[DISTURBANCE, j]
    for i in range(4):
        p[i, ANGLE] += dt * (p[i, RATE] + 0.5 * dt * p[i, DISTURBANCE])
        p[i, RATE] += dt * p[i, DISTURBANCE]
    walk = noise.disturbance_walk**2 * dt
    p[ANGLE, ANGLE] += walk * dt**4 / 20.0 + slip**2
    p[RATE, RATE] += walk * dt**2 / 3.0 + (slip * quickest) ** 2
    p[DISTURBANCE, DISTURBANCE] += walk
    p[BIAS, BIAS] += noise.bias_walk**2 * dt
    p[ANGLE, RATE] += walk * dt**3 / 8.0
    p[ANGLE, DISTURBANCE] += walk * dt**2 / 6.0
    p[RATE, DISTURBANCE] += walk * dt / 2.0
    for i in range(4):
        for j in range(i):
            p[i, j] = p[j, i]


@kernel
def read_gyro(noise: Noise, estimate: Estimate, gyro: Vector) -> None:
    """A reading that repeats the last says nothing new, so a frozen gyro never misleads."""
    if not dot(gyro, gyro) < FASTEST**2:
        estimate.gyro_failed = 1
        return
    p = estimate.covariance
    innovation = subtract(gyro, add(load(estimate.rate), load(estimate.bias)))
    variance = p[RATE, RATE] + 2.0 * p[RATE, BIAS] + p[BIAS, BIAS] + noise.gyro**2
    is_outlier = dot(innovation, innovation) > _GATE**2 * variance
    if gyro == load(estimate.last_gyro):
        estimate.repeats += 1
        if estimate.repeats >= FROZEN and (is_outlier or noise.gyro > RESOLVED):
            estimate.gyro_failed = 1
        return
    store(estimate.last_gyro, gyro)
    estimate.repeats = estimate.gyro_failed = 0
    # One wild reading may be a gyro's last. A second one is believed.
    is_believed = estimate.was_outlier or not is_outlier
    estimate.was_outlier = is_outlier
    if is_believed:
        cross_covariance = (
            p[ANGLE, RATE] + p[ANGLE, BIAS],
            p[RATE, RATE] + p[RATE, BIAS],
            p[DISTURBANCE, RATE] + p[DISTURBANCE, BIAS],
            p[BIAS, RATE] + p[BIAS, BIAS],
        )
        _correct(estimate, cross_covariance, variance, innovation)


@kernel
def read_attitude(noise: Noise, estimate: Estimate, attitude: Quaternion, slack: float) -> bool:
    """False if the filter has lost the attitude, and must begin again."""
    p = estimate.covariance
    innovation = turn_between(load_quaternion(estimate.attitude), attitude)
    variance = p[ANGLE, ANGLE] + noise.attitude**2
    if not dot(innovation, innovation) < slack**2 + _GATE**2 * variance:
        return False
    cross_covariance = p[ANGLE, ANGLE], p[RATE, ANGLE], p[DISTURBANCE, ANGLE], p[BIAS, ANGLE]
    _correct(estimate, cross_covariance, variance, shortened(innovation, 2.0))
    return True


@inlined
def _correct(
    estimate: Estimate, cross_covariance: Quaternion, variance: float, innovation: Vector
) -> None:
    """`cross_covariance` is that of each state with the measurement."""
    weight, p = 1.0 / variance, estimate.covariance
    turn = scale(weight * cross_covariance[ANGLE], innovation)
    store_quaternion(estimate.attitude, turned(load_quaternion(estimate.attitude), turn))
    _add(estimate.rate, weight * cross_covariance[RATE], innovation)
    _add(estimate.bias, weight * cross_covariance[BIAS], innovation)
    _add(estimate.disturbance, weight * cross_covariance[DISTURBANCE], innovation)
    for i in range(4):
        for j in range(4):
            p[i, j] -= weight * (cross_covariance[i] * cross_covariance[j])


@inlined
def _add(state: Array, gain: float, innovation: Vector) -> None:
    store(state, combine(1.0, load(state), gain, innovation))


@inlined
def is_sound(estimate: Estimate) -> bool:
    """Whether wild readings have left it usable. Each comparison is false for NaN."""
    rate, p = load(estimate.rate), estimate.covariance
    return dot(rate, rate) < FASTEST**2 and abs(estimate.attitude[0]) < 2.0 and p[RATE, RATE] > 0.0


@inlined
def deviation(estimate: Estimate, state: int) -> float:
    return math.sqrt(max(estimate.covariance[state, state], 0.0))
