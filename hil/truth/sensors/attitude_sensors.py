"""The sensors from which the board has to find its attitude."""

import math
from typing import Any

from gnc.jit import inlined
from hil.truth.messages import State
from hil.truth.parts import Ground, NoParameters
from hil.truth.rotations import put_quaternion
from hil.truth.sensors import rod_interference, star_tracker, sun_sensors
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import Equipped


@inlined
def _withhold(errors: NoParameters, true: Equipped, state: State, _: Any, step: int) -> None:
    put_quaternion(state.quaternion, (math.nan, math.nan, math.nan, math.nan))


def _has_no_attitude_sensor(mission: Ground) -> bool:
    return bool(mission.attitude_sensors and not mission.attitude_sensors.has_attitude_sensor)


SENSORS = (
    Sensor("no_attitude", _withhold, is_fitted=_has_no_attitude_sensor),
    sun_sensors.SENSOR,
    star_tracker.SENSOR,
    rod_interference.SENSOR,
)
