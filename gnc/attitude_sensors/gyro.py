"""The gyro as a measurement of the rate and of its own bias."""

from gnc.attitude.filter import FASTEST, FROZEN, RESOLVED
from gnc.attitude.records import Noise
from gnc.attitude.rotations import ZERO
from gnc.attitude_sensors.kalman import GATE, add_variance, correct, whiten
from gnc.attitude_sensors.records import ANGLE, DISTURBANCE, GYRO_BIAS, RATE, Determination
from gnc.jit import kernel
from gnc.physics.linear import fill
from gnc.physics.vectors import Vector, add, combine, dot, load, store, subtract

_TREND_WEIGHT = 1 / 16
_TREND_STEPS = 8.0  # about, in which a missed torque has built up such a trend


@kernel
def read_gyro(block: Determination, noise: Noise, gyro: Vector, step: float) -> bool:
    """Whether it was taken. A noisy gyro that repeats its reading is frozen."""
    memory, estimate = block.memory, block.memory.estimate
    if not dot(gyro, gyro) < FASTEST**2:
        estimate.gyro_failed = 1
        return False
    innovation = subtract(gyro, add(load(estimate.rate), load(estimate.bias)))
    is_outlier = not _whitened(block, noise, innovation) < GATE
    is_repeat = gyro == load(estimate.last_gyro)
    store(estimate.last_gyro, gyro)
    estimate.repeats = estimate.repeats + 1 if is_repeat else 0
    if is_repeat and (is_outlier or noise.gyro > RESOLVED or estimate.gyro_failed):
        estimate.gyro_failed |= estimate.repeats >= FROZEN
        return False
    # One wild reading may be a gyro's last. A second one is believed.
    is_believed = estimate.was_outlier != 0 or not is_outlier
    estimate.gyro_failed, estimate.was_outlier = 0, is_outlier
    if not is_believed:
        return False
    whitened = load(block.work.innovations)
    trend = combine(1.0 - _TREND_WEIGHT, load(memory.gyro_trend), _TREND_WEIGHT, whitened)
    if is_outlier or dot(trend, trend) * (2.0 - _TREND_WEIGHT) > GATE * _TREND_WEIGHT:
        # Some torque is larger than the filter was told, so the prediction is to blame.
        missed, trend = dot(innovation, innovation), ZERO
        span = step if is_outlier else _TREND_STEPS * step
        add_variance(memory, ANGLE, missed * span**2)
        add_variance(memory, RATE, missed)
        add_variance(memory, DISTURBANCE, missed / span**2)
        _whitened(block, noise, innovation)
    store(memory.gyro_trend, trend)
    correct(memory, block.work, 3, step)
    return True


@kernel
def _whitened(block: Determination, noise: Noise, innovation: Vector) -> float:
    work = block.work
    for i in range(3):
        fill(work.rows[i], 0.0)
        work.rows[i, RATE + i] = work.rows[i, GYRO_BIAS + i] = 1.0
        work.innovations[i], work.variances[i] = innovation[i], noise.gyro**2
    return whiten(block.memory, work, 3)
