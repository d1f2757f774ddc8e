"""The gyro: white noise, and a bias that is drawn at the start and then follows a random walk."""

import math

from gnc.jit import inlined
from gnc.records import Struct, scalar
from hil.truth.algebra import add, put, triple
from hil.truth.messages import Readings, State
from hil.truth.parts import Ground
from hil.truth.sensors.noise import attitude_draws, noisy
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import RigidBody


class Gyro(Struct):
    noise: float
    walk: float  # in one step
    seed: int = scalar(dtype="<u8")
    walk_seed: int = scalar(dtype="<u8")


def configure(errors: Gyro, true: RigidBody, mission: Ground) -> None:
    sensors, draws = mission.attitude.sensors, attitude_draws(mission.truth.seed)
    errors.noise, errors.walk = sensors.gyro_noise, sensors.gyro_walk * math.sqrt(mission.step)
    errors.seed, errors.walk_seed = draws.gyro_seed, draws.walk_seed
    true.gyro_bias[:] += sensors.gyro_bias * draws.gyro_bias


@inlined
def measure(errors: Gyro, true: RigidBody, _: State, readings: Readings, step: int) -> None:
    rate = add(triple(true.rate), triple(true.gyro_bias))
    put(readings.rate, noisy(rate, errors.noise, errors.seed, step))


@inlined
def drift(errors: Gyro, true: RigidBody, step: int) -> None:
    put(true.gyro_bias, noisy(triple(true.gyro_bias), errors.walk, errors.walk_seed, step))


SENSOR = Sensor("gyro", measure, Gyro, configure, drift)
