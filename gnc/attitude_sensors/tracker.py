"""A whole attitude as a measurement: the star tracker's, which may be late, or the state's."""

from gnc.attitude.rotations import compose, normalised, out_of_body, rotation_vector
from gnc.attitude_sensors.acquisition import take_attitude
from gnc.attitude_sensors.kalman import (
    GATE,
    correct,
    set_angle_row,
    total_variance,
    turn_back,
    whiten,
)
from gnc.attitude_sensors.prediction import disturbance_walk
from gnc.attitude_sensors.records import ANGLE, RATE, Determination
from gnc.jit import kernel
from gnc.physics.quaternions import Quaternion, load_quaternion
from gnc.physics.vectors import Axes, Vector, dot

_LINEAR = 0.3  # rad of deviation, beyond which the measurement replaces the estimate


@kernel
def read_attitude(
    block: Determination, measured: Quaternion, axes: Axes, noise: Vector, age: float, step: float
) -> bool:
    """Whether it was taken. `noise` is about each of the sensor's `axes`."""
    memory, work = block.memory, block.work
    measured, back = normalised(measured), turn_back(memory, age, step)
    if not memory.has_attitude or total_variance(memory, ANGLE) > 3.0 * _LINEAR**2:
        # Wide enough that the update below, which sets the covariance, counts the reading once.
        variance = 100.0 * (dot(noise, noise) + age * age * total_variance(memory, RATE))
        take_attitude(block, compose(measured, (back[0], -back[1], -back[2], -back[3])), variance)
    attitude = compose(load_quaternion(memory.estimate.attitude), back)
    innovation = rotation_vector(attitude, measured)
    wander = disturbance_walk(block.settings, memory) * age**5 / 20.0
    for i in range(3):
        set_angle_row(memory, work, i, out_of_body(attitude, axes[i]), age)
        work.innovations[i], work.variances[i] = dot(innovation, axes[i]), noise[i] ** 2 + wander
    if not whiten(memory, work, 3) < GATE:
        memory.rejections += 1
        return False
    correct(memory, work, 3, step)
    memory.rejections, memory.fix_age = 0, 0.0
    return True
