"""Starting the filter when the gyro's bias is too large to act on, or to linearise about.

The first two attitudes give the mean rate between them, and so the bias. The filter starts from
that, and the loop gives no torque until further attitudes have confirmed and refined it.
"""

import math

from gnc.attitude import filter as kalman
from gnc.attitude.records import LoopMemory, LoopSettings
from gnc.attitude.rotations import ZERO, normalised, rotation_vector
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import Quaternion, load_quaternion, store_quaternion
from gnc.physics.vectors import Vector, combine, dot, load, norm, scale, store, subtract

_GATE = 6.0  # standard deviations of one axis, for a vector's length
_MOST_RESTARTS = 2  # in a row, that keep the bias. One wild attitude causes two.
_STEPS_FROM_AFAR = 4  # more, if the first two attitudes told little
_SLACK, _SLACK_PER_RESTART = 0.1, 0.02  # of the step's turn, and in rad


@inlined
def is_calibrating(memory: LoopMemory) -> bool:
    return memory.calibration.awaited > 0


@inlined
def attitude_slack(memory: LoopMemory, span: float) -> float:
    """How far beyond its gate the filter lets an attitude be, in rad.

    A wild one would spoil the bias for good, so in calibration the slack is small. It grows with
    each restart, lest an error of the model keep the wheels idle for ever.
    """
    if not is_calibrating(memory):
        return kalman.LOST
    turn = norm(load(memory.estimate.rate)) * span
    return min(_SLACK * turn + _SLACK_PER_RESTART * memory.calibration.restarts, kalman.LOST)


@inlined
def confirm(memory: LoopMemory) -> None:
    """After an attitude that agreed with the filter."""
    calibration, estimate = memory.calibration, memory.estimate
    calibration.awaited = max(calibration.awaited - 1, 0)
    if not calibration.awaited:
        store(calibration.bias, load(estimate.bias))
        calibration.variance = kalman.deviation(estimate, kalman.BIAS) ** 2
        calibration.step, calibration.has_bias, calibration.restarts = memory.step, 1, 0


@kernel
def restart_filter(
    settings: LoopSettings, memory: LoopMemory, attitude: Quaternion, gyro: Vector, step: float
) -> None:
    """From a measured attitude. With no bias to go on, it takes two of them."""
    noise, estimate, calibration = settings.noise, memory.estimate, memory.calibration
    steps, walk = memory.step - calibration.step, noise.bias_walk**2 * step
    if calibration.has_bias and calibration.restarts <= _MOST_RESTARTS:
        variance = calibration.variance + walk * abs(steps)
        kalman.start_filter(noise, estimate, attitude, gyro, load(calibration.bias), variance)
        return
    calibration.has_bias, calibration.awaited = 0, settings.calibration_steps
    prior = noise.bias**2 + walk * memory.step
    bias, variance = ZERO, prior
    if norm(gyro) < kalman.FASTEST:
        if not (calibration.has_first and 1.0 <= steps <= kalman.LONGEST_GAP):
            store_quaternion(estimate.attitude, normalised(attitude))
            store(estimate.last_gyro, gyro)
            calibration.step, calibration.has_first, estimate.gyro_failed = memory.step, 1, 0
            return
        bias, variance = _measure_bias(settings, memory, attitude, gyro, steps * step, prior)
    if variance > 0.5 * prior:
        calibration.awaited += _STEPS_FROM_AFAR
    calibration.has_first = 0
    kalman.start_filter(noise, estimate, attitude, gyro, bias, variance)


@inlined
def _measure_bias(
    settings: LoopSettings,
    memory: LoopMemory,
    attitude: Quaternion,
    gyro: Vector,
    span: float,
    prior: float,
) -> tuple[Vector, float]:
    """The bias and its variance: the mean of two readings, less the rate of the shortest turn.

    If the prior rules that out, the sail has turned by over half a turn or an attitude is wild,
    and the prior stands.
    """
    noise, estimate = settings.noise, memory.estimate
    turn = rotation_vector(load_quaternion(estimate.attitude), normalised(attitude))
    rate = combine(1.0 / span, turn, 1.0, kalman.frame_rate(settings, attitude))
    bias = subtract(combine(0.5, gyro, 0.5, load(estimate.last_gyro)), rate)
    # The mean of the end rates misses coning and nutation, at the second order in their phase.
    stored = norm(load(memory.cluster.stored)) + abs(settings.spin_momentum)
    phase = (norm(rate) + stored * settings.inverse_inertia[0, 0]) * span
    # The attitudes' part is doubled, as the filter will take the second for independent of it.
    variance = (2.0 * noise.attitude / span) ** 2 + noise.gyro**2
    variance += (norm(rate) * phase * phase / 6.0) ** 2
    if not dot(bias, bias) < _GATE**2 * (prior + variance) < math.inf:
        return ZERO, prior
    weight = prior / (prior + variance)
    return scale(weight, bias), weight * variance
