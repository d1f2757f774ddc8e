"""The decorators of a user's own forces, torques and sensors, and what those are given.

A board imports this with a module that has its controller too, so it needs no more than `gnc`.
"""

from collections.abc import Callable
from typing import Any

from gnc.jit import kernel
from gnc.messages.step import State
from gnc.own.part import Decorator, OwnPart, decorator_of
from gnc.own.readings import Readings
from gnc.own.results import Result, a_vector
from gnc.records import Array, Struct, array, scalar
from hil.truth.algebra import Triple
from hil.truth.sensors.noise import normal_pair
from hil.truth.spacecraft import RigidBody


class World(Struct):
    """What a force or a torque is given. `true` is a copy."""

    settings: Any
    memory: Any
    telemetry: Any
    step: float
    seed: int = scalar(dtype="<u8")
    true: RigidBody
    normal: Array = array(3)


class SensorWorld(World):
    """What a sensor is given: also what the board is to be told, for it to change."""

    state: State
    sensors: Readings


class CompiledForce(OwnPart):
    """Decorates `force(world)`, which returns an acceleration in m/s² in the mission's frame."""

    kind, marker, arguments = "force", "@hil.compiled_force", ("world",)
    result, seen = a_vector("force", "an acceleration"), World


class CompiledTorque(OwnPart):
    """Decorates `torque(world)`, which returns a torque in N m in the body's axes."""

    kind, marker, arguments = "torque", "@hil.compiled_torque", ("world",)
    result, seen = a_vector("torque", "a torque"), World


class CompiledSensor(OwnPart):
    """Decorates `sensor(world)`, which changes `world.state` or `world.sensors`."""

    kind, marker, arguments = "sensor", "@hil.compiled_sensor", ("world",)
    result = Result("nothing", "a sensor changes what it is given, and must return nothing")
    seen = SensorWorld


compiled_force: Decorator[Callable[[World], Triple]] = decorator_of(CompiledForce)
compiled_torque: Decorator[Callable[[World], Triple]] = decorator_of(CompiledTorque)
compiled_sensor: Decorator[Callable[[SensorWorld], None]] = decorator_of(CompiledSensor)


@kernel
def gaussian(seed: int, index: int) -> float:
    """A standard normal draw: the same for one seed and index, and independent of any other."""
    return normal_pair(seed, index)[0]
