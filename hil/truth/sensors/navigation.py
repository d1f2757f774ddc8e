"""The navigation model: the true state, with white noise on each axis of position and velocity."""

import numpy as np

from gnc.jit import inlined
from gnc.records import Struct, scalar
from hil.truth.algebra import put, triple
from hil.truth.messages import Readings, State
from hil.truth.parts import Ground
from hil.truth.rotations import put_quaternion, quaternion_in
from hil.truth.sensors.noise import normal_pair
from hil.truth.sensors.sensor import Sensor, always
from hil.truth.spacecraft import RigidBody


class Navigation(Struct):
    position_noise: float
    velocity_noise: float
    seed: int = scalar(dtype="<u8")
    tells_density: int  # the regime sets it, if its guidance asks


def configure(errors: Navigation, true: RigidBody, mission: Ground) -> None:
    truth = mission.truth
    errors.position_noise, errors.velocity_noise = truth.position_noise, truth.velocity_noise
    errors.seed = np.random.SeedSequence(truth.seed).generate_state(1, np.uint64)[0]


@inlined
def measure(errors: Navigation, true: RigidBody, state: State, _: Readings, step: int) -> None:
    state.step, state.time = step, true.time
    state.density = true.density if errors.tells_density else 0.0
    put_quaternion(state.quaternion, quaternion_in(true.quaternion))
    put(state.position, triple(true.position))
    put(state.velocity, triple(true.velocity))
    if errors.position_noise or errors.velocity_noise:
        for axis in range(3):
            first, second = normal_pair(errors.seed, 3 * step + axis)
            state.position[axis] += errors.position_noise * first
            state.velocity[axis] += errors.velocity_noise * second


SENSOR = Sensor("navigation", measure, Navigation, configure, is_fitted=always)
