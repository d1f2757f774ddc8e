"""The magnetometer: white noise, and a constant bias."""

from gnc.jit import inlined
from gnc.records import Array, Struct, array, scalar
from hil.truth.algebra import add, put, triple
from hil.truth.messages import Readings, State
from hil.truth.parts import Ground
from hil.truth.sensors.noise import attitude_draws, noisy
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import RigidBody


class Magnetometer(Struct):
    noise: float
    bias: Array = array(3)
    seed: int = scalar(dtype="<u8")


def configure(errors: Magnetometer, true: RigidBody, mission: Ground) -> None:
    sensors, draws = mission.attitude.sensors, attitude_draws(mission.truth.seed)
    errors.noise, errors.seed = sensors.field_noise, draws.field_seed
    errors.bias[:] = sensors.field_bias * draws.field_bias


@inlined
def measure(errors: Magnetometer, true: RigidBody, _: State, readings: Readings, step: int) -> None:
    field = add(triple(true.field), triple(errors.bias))
    put(readings.field, noisy(field, errors.noise, errors.seed, step))


SENSOR = Sensor("magnetometer", measure, Magnetometer, configure)
