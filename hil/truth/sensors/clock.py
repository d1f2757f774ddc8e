"""The board's own clock, which takes the place of the state's time. The orbit is left out too.

It has an offset and a drift, and the drift follows a random walk.
"""

import math
from typing import Any

import numpy as np

from gnc.jit import inlined
from gnc.records import Struct, scalar
from hil.truth.algebra import put
from hil.truth.messages import State
from hil.truth.parts import Ground
from hil.truth.sensors.noise import normal_pair
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import Equipped

_STREAM = 20  # apart from the other sensors' noise
_UNKNOWN = (math.nan, math.nan, math.nan)


class Clock(Struct):
    drift: float
    wander: float  # the variance that it gains in a second
    time: float  # of the last step
    seed: int = scalar(dtype="<u8")


def orbit_seeds(mission: Ground) -> Any:
    """Of the clock, the receiver and the element sets."""
    return np.random.SeedSequence([mission.truth.seed, _STREAM]).generate_state(3, np.uint64)


def configure(clock: Clock, true: Equipped, mission: Ground) -> None:
    true.clock_offset, clock.drift, clock.wander = mission.orbit_sensors.clock
    clock.seed = orbit_seeds(mission)[0]


@inlined
def measure(clock: Clock, true: Equipped, state: State, _: Any, step: int) -> None:
    span, clock.time = true.time - clock.time, true.time
    true.clock_offset += clock.drift * span
    if clock.wander:
        size, (first, second) = math.sqrt(clock.wander * span), normal_pair(clock.seed, step)
        true.clock_offset += size * span * (0.5 * first + second / math.sqrt(12.0))
        clock.drift += size * first
    state.time = true.time + true.clock_offset
    put(state.position, _UNKNOWN)
    put(state.velocity, _UNKNOWN)


def _is_fitted(mission: Ground) -> bool:
    return mission.orbit_sensors is not None


SENSOR = Sensor("clock", measure, Clock, configure, is_fitted=_is_fitted)
