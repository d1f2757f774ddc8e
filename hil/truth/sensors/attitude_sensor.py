"""The attitude sensor, whose white noise is a small rotation of the state's quaternion."""

from gnc.jit import inlined
from gnc.records import Struct, scalar
from hil.truth.algebra import ZERO
from hil.truth.messages import Readings, State
from hil.truth.parts import Ground
from hil.truth.rotations import product, put_quaternion, quaternion_in, turn_by
from hil.truth.sensors.noise import attitude_draws, noisy
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import RigidBody


class AttitudeSensor(Struct):
    noise: float
    seed: int = scalar(dtype="<u8")


def configure(errors: AttitudeSensor, true: RigidBody, mission: Ground) -> None:
    errors.noise = mission.attitude.sensors.attitude_noise
    errors.seed = attitude_draws(mission.truth.seed).attitude_seed


@inlined
def measure(errors: AttitudeSensor, true: RigidBody, state: State, _: Readings, step: int) -> None:
    if errors.noise:
        error = turn_by(noisy(ZERO, errors.noise, errors.seed, step))
        put_quaternion(state.quaternion, product(quaternion_in(true.quaternion), error))


SENSOR = Sensor("attitude_sensor", measure, AttitudeSensor, configure)
