"""The one record that holds a flight's truth, and the two kernels that a loop calls on it.

    sense(blocks, states, readings, step)
    advance(blocks, track, commands, actuations, end)

Records come as arrays of length 1. `advance` flies to the time `end`, and returns False if the
flight cannot go on. Each dynamics has one, and `attitude.coupling` wraps it for a rigid body.

A block starts with a `Truth`, its dynamics' model follows, and any rigid body comes last. A kernel
is compiled for as much of that as it uses, and may be called by address with a longer or a
shorter view of the same bytes. So no loop is compiled again for another dynamics, and no dynamics
for a rigid body.
"""

from collections.abc import Callable
from functools import cache
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from gnc.jit import inlined, specialise
from gnc.records import Array, Record, Records, Struct, scalar
from hil.truth.messages import Actuation, Command, Readings, State
from hil.truth.parts import UNBOUND, combined, layout, nothing
from hil.truth.rotations import quaternion_in
from hil.truth.sensors.registry import SENSORS
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import Equipped, take_attitude

Model = TypeVar("Model")

measure = UNBOUND


class Truth(Struct):
    true: Equipped  # its `RigidBody` counts only if `is_rigid`
    is_rigid: int
    sensors: Record = scalar(dtype=layout(SENSORS))


class Block(Truth, Generic[Model]):
    model: Model


Sense: TypeAlias = Callable[[Records[Truth], Records[State], Records[Readings], int], None]
Advance: TypeAlias = Callable[[Record, Array, Records[Command], Records[Actuation], float], bool]


@cache
def block_layout(block: type[Struct], model: np.dtype) -> np.dtype:
    """One object for each: numba knows that at a glance, but compares an equal one in full."""
    return block.completed(model=model)


@cache
def compile_sense(sensors: tuple[Sensor, ...]) -> Sense:
    kernels = {sensor.name: sensor.measure for sensor in sensors}
    return specialise(_sense, measure=combined(kernels, nothing))


def _sense(
    blocks: Records[Truth], states: Records[State], readings: Records[Readings], step: int
) -> None:
    measure(blocks[0].sensors, blocks[0].true, states[0], readings[0], step)


@inlined
def follow_command(truth: Truth, command: Command) -> None:
    """A sail that is not a rigid body takes the commanded attitude, and holds it for the step."""
    if not truth.is_rigid:
        take_attitude(truth.true, quaternion_in(command.quaternion))
