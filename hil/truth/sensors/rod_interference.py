"""The rods' own field at the magnetometer, and the pauses with which the board avoids it.

Each rod adds a field along its axis. Once the rods are off, that decays exponentially.
"""

import math
from typing import Any

from gnc.jit import inlined
from gnc.records import Array, Struct, array
from hil.truth.messages import State
from hil.truth.parts import Ground
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import Equipped


class RodInterference(Struct):
    coupling: float  # 0 if the mission has none
    decay_time: float
    dipole: Array = array(3)  # the last that the rods had
    off_time: float  # since then


def is_fitted(mission: Ground) -> bool:
    return bool(mission.attitude_sensors and mission.attitude_sensors.rod_interference)


def configure(rods: RodInterference, true: Equipped, mission: Ground) -> None:
    rods.coupling, rods.decay_time = mission.attitude_sensors.rod_interference


@inlined
def obey_pause(rods: RodInterference, dipole: Array, pause: float, span: float) -> None:
    """For the last `pause` s of a step. `dipole` becomes the mean over the step."""
    pause = min(pause, span) if pause > 0.0 else 0.0
    if pause < span and (dipole[0] != 0.0 or dipole[1] != 0.0 or dipole[2] != 0.0):
        rods.dipole[0], rods.dipole[1], rods.dipole[2] = dipole[0], dipole[1], dipole[2]
        rods.off_time = pause
    else:
        rods.off_time += span
    for axis in range(3):
        dipole[axis] *= 1.0 - pause / span


@inlined
def measure(rods: RodInterference, true: Equipped, _: State, readings: Any, step: int) -> None:
    left = math.exp(-rods.off_time / rods.decay_time)
    for axis in range(3):
        readings.field[axis] += left * rods.coupling * rods.dipole[axis]


SENSOR = Sensor("rod_interference", measure, RodInterference, configure, is_fitted=is_fitted)
