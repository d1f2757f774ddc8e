"""The magnetometer as a measurement, and the pauses of the rods that it needs."""

import math

from gnc.attitude.records import Loop
from gnc.attitude.rotations import INSIDE, clamped, out_of_body, widened
from gnc.attitude_sensors.kalman import (
    GATE,
    angle_covariance,
    correct,
    correlated,
    set_angle_row,
    total_variance,
    whiten,
    worst_variance,
)
from gnc.attitude_sensors.records import ANGLE, FIELD_BIAS, FIELD_DEGREE, RATE, Determination
from gnc.attitude_sensors.surroundings import Surroundings
from gnc.jit import kernel
from gnc.physics.linear import fill
from gnc.physics.quaternions import into_body, load_quaternion
from gnc.physics.vectors import Vector, add, combine, cross, load, norm, store, subtract, unit

FIELD_TURN = 2.0  # the field's usual rate of turn in space, over the orbit's

_LEAST_NOISE = 1e-9  # T
_MISFIT_WEIGHT = 1 / 16
_SECOND_ORDER = 10.0  # readings that share one error of the linearisation
_SHARED_TURNS = 30.0  # readings that share one error from the field's own turn


@kernel
def model_errors(
    block: Determination, around: Surroundings, strength: float
) -> tuple[float, float]:
    """On each axis: that which changes over the shortest wave of the model, and the slower one."""
    model, distance = block.settings.geomagnetism, norm(around.position)
    ratio = model.radius / distance
    misplaced = 1.2 * strength * around.position_error / distance
    slow = math.sqrt((model.drift * ratio**3) ** 2 + misplaced**2)
    return model.truncation * ratio ** (FIELD_DEGREE + 3), slow


@kernel
def direction_error(block: Determination, around: Surroundings, strength: float) -> float:
    """Of one reading against the model, in rad."""
    quick, slow = model_errors(block, around, strength)
    noise = max(block.settings.magnetometer.noise, _LEAST_NOISE)
    bias = worst_variance(block.memory, FIELD_BIAS)
    return math.sqrt(noise**2 + bias + quick**2 + slow**2) / strength


@kernel
def is_as_strong(block: Determination, around: Surroundings, field: Vector, model: Vector) -> bool:
    """If not, the reading or the position is wrong, whatever the attitude is."""
    strength = norm(model)
    error = 1.5 * direction_error(block, around, strength) * strength
    return (norm(field) - strength) ** 2 < GATE * error**2


@kernel
def read_field(
    block: Determination, around: Surroundings, field: Vector, model: Vector, step: float
) -> bool:
    """Whether it was taken. `field` is the reading less its estimated bias."""
    memory, work, strength = block.memory, block.work, norm(model)
    attitude = load_quaternion(memory.estimate.attitude)
    innovation, interval = subtract(field, into_body(attitude, model)), max(memory.latest.age, step)
    quick, slow = model_errors(block, around, strength)
    radian = 1.0 / max(around.orbit_rate, 1e-9)  # the time to fly one
    variance = max(block.settings.magnetometer.noise, _LEAST_NOISE) ** 2
    variance += correlated(quick, radian / FIELD_DEGREE, interval)
    variance += correlated(slow, radian / FIELD_TURN, interval)
    # A turn about the field changes nothing, so the second-order term needs a part across it.
    total = total_variance(memory, ANGLE)
    across = max(total - angle_covariance(memory, unit(model), unit(model)), 0.0)
    variance += _SECOND_ORDER * strength**2 * across * total / 4.0
    for i in range(3):
        axis = out_of_body(attitude, (1.0 * (i == 0), 1.0 * (i == 1), 1.0 * (i == 2)))
        set_angle_row(memory, work, i, cross(axis, model), 0.0)
        work.rows[i, FIELD_BIAS + i] = 1.0
        work.innovations[i], work.variances[i] = innovation[i], variance
    misfit = whiten(memory, work, 3)
    memory.field_misfit += _MISFIT_WEIGHT * (min(misfit, GATE) / 3.0 - memory.field_misfit)
    if misfit < GATE:
        correct(memory, work, 3, step)
    return misfit < GATE


@kernel
def read_field_turn(block: Determination, field_rate: float, field: Vector, step: float) -> None:
    """With no attitude, the field's turn in the body gives the rate, to within its own in space."""
    memory, work, last = block.memory, block.work, block.memory.latest
    innovation, strength = subtract(field, load(last.field)), norm(field)
    variance = 2.0 * max(block.settings.magnetometer.noise, _LEAST_NOISE) ** 2
    variance += _SHARED_TURNS * (strength * field_rate * last.age) ** 2
    variance += (strength * last.drift**2) ** 2
    for i in range(3):
        slope = cross((1.0 * (i == 0), 1.0 * (i == 1), 1.0 * (i == 2)), field)
        fill(work.rows[i], 0.0)
        for j in range(3):
            work.rows[i, RATE + j] = last.age * slope[j]
        work.innovations[i], work.variances[i] = innovation[i], variance
    if whiten(memory, work, 3) < GATE:
        correct(memory, work, 3, step)
        memory.used_field_turn = 1


@kernel
def pause_rods(block: Determination, loop: Loop, step: float) -> float:
    """The time at the end of this step for which they are to be off.

    Their dipole is raised to make up for it as far as it can be, and the loop's expected torque
    is corrected for the rest.
    """
    memory, magnetometer = block.memory, block.settings.magnetometer
    wanted = widened(loop.actuation.dipole)
    left = max(magnetometer.cycle - 1 - memory.phase, 0)
    memory.phase = memory.phase + 1 if left else 0
    pause = min(max(magnetometer.settling_time - left * step, 0.0), step)
    duty = 1.0 - pause / step
    if norm(wanted) == 0.0:
        pause = 0.0
    elif pause > 0.0:
        for i in range(3):
            limit = INSIDE * loop.settings.max_dipole[i]
            loop.actuation.dipole[i] = clamped(wanted[i] / duty, limit) if duty > 0.0 else 0.0
        missing = combine(duty, widened(loop.actuation.dipole), -1.0, wanted)
        torque, expected = cross(missing, widened(loop.sensors.field)), loop.memory.unloading.torque
        if norm(torque) < math.inf:
            store(expected, add(load(expected), torque))
    if norm(widened(loop.actuation.dipole)) == 0.0:
        memory.unsettled = max(memory.unsettled - step, 0.0)
    else:
        memory.unsettled = magnetometer.settling_time - pause
    return pause
