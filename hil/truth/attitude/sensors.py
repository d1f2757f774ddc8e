"""The gyro, the attitude sensor and the magnetometer, with their errors.

Each draw depends on the seed and the step alone. The gyro's bias is the sum of its draws so far.
"""

import math

import numpy as np

from gnc.jit import kernel
from hil.truth.algebra import Struct, Triple, plus, put, triple
from hil.truth.attitude.rotations import product, put_quaternion, quaternion_in, turn_by
from hil.truth.navigation import uniform
from hil.truth.rigid_body import MOST_WHEELS

SENSOR_ERRORS = np.dtype(
    [
        ("gyro_noise", "f8"),
        ("gyro_walk", "f8"),  # in one step
        ("attitude_noise", "f8"),
        ("field_noise", "f8"),
        ("field_bias", "f8", 3),
        ("seeds", "u8", 4),
    ]
)

_GYRO, _WALK, _ATTITUDE, _FIELD = range(4)


@kernel
def sense_rotation(
    bodies: Struct, true_states: Struct, states: Struct, readings: Struct, step: int
) -> None:
    """After `navigation.sense`. Takes length-1 arrays."""
    errors, true, reading = bodies[0].sensors, true_states[0], readings[0]
    rate = plus(triple(true.rate), 1.0, triple(true.gyro_bias))
    put(reading.rate, _noisy(rate, errors.gyro_noise, errors.seeds[_GYRO], step))
    field = plus(triple(true.field), 1.0, triple(errors.field_bias))
    put(reading.field, _noisy(field, errors.field_noise, errors.seeds[_FIELD], step))
    if errors.attitude_noise:
        error = _noisy((0.0, 0.0, 0.0), errors.attitude_noise, errors.seeds[_ATTITUDE], step)
        measured = product(quaternion_in(true.quaternion), turn_by(error))
        put_quaternion(states[0].quaternion, measured)
    for wheel in range(MOST_WHEELS):
        reading.wheel_momenta[wheel] = true.wheel_momenta[wheel]
    for axis in range(2):
        reading.translator[axis] = true.translator[axis]


@kernel
def walk_bias(errors: Struct, true: Struct, step: int) -> None:
    put(true.gyro_bias, _noisy(triple(true.gyro_bias), errors.gyro_walk, errors.seeds[_WALK], step))


@kernel
def _noisy(value: Triple, deviation: float, seed: np.uint64, step: int) -> Triple:
    """By Box-Muller."""
    if not deviation:
        return value
    size = math.sqrt(-2.0 * math.log(uniform(seed, 4 * step)))
    phase = math.tau * uniform(seed, 4 * step + 1)
    third = math.sqrt(-2.0 * math.log(uniform(seed, 4 * step + 2)))
    third *= math.cos(math.tau * uniform(seed, 4 * step + 3))
    return plus(value, deviation, (size * math.cos(phase), size * math.sin(phase), third))
