"""The battery, and its gauge.

Each array gives its watts × cos(incidence) × the visible share of the Sun × (1 au / distance)².
Nothing shades it, and it takes no light from the planet. The battery has no losses.
"""

import numpy as np

from gnc.jit import inlined, kernel
from gnc.records import Array, Struct, array
from hil.truth.algebra import Triple, dot, length, put, times, triple
from hil.truth.messages import PowerReadings, State
from hil.truth.parts import Ground
from hil.truth.rotations import axes_of, quaternion_in, to_body
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import Equipped
from hil.truth.sunlight import ASTRONOMICAL_UNIT

_MOST_ARRAYS = 12
_DISTANCES = 4096  # over ten years, lines between them follow Mercury's to 0.03 %


class Battery(Struct):
    arrays: Array = array((_MOST_ARRAYS, 3))  # each one's normal, times its watts
    load: float
    capacity: float
    is_rigid: int
    spacing: float  # s between the next; 0 if the Sun is at the origin
    sun_distances: Array = array(_DISTANCES)
    time: float  # of the last step
    to_sun: Array = array(3)  # then, with the length of the sunlight's strength


def configure(battery: Battery, true: Equipped, mission: Ground) -> None:
    power = mission.power
    battery.arrays[: len(power.arrays)] = [each.watts * each.normal for each in power.arrays]
    battery.load, battery.capacity = power.load, power.capacity
    battery.is_rigid = mission.attitude is not None
    dates = np.linspace(0, mission.duration, _DISTANCES)
    if (distances := mission.sun_distances(dates)) is not None:
        battery.spacing, battery.sun_distances[:] = dates[1], distances
    true.charge = true.least_charge = power.initial_charge


@inlined
def measure(battery: Battery, true: Equipped, _: State, readings: PowerReadings, step: int) -> None:
    _run_on(battery, true)
    readings.charge = true.charge


@kernel
def _run_on(battery: Battery, true: Equipped) -> None:
    """By the trapezium rule. A sail that is not a rigid body held its attitude all the step."""
    strength = true.light * (ASTRONOMICAL_UNIT / _sun_distance(battery, true)) ** 2
    to_sun = times(-strength, triple(true.ray))
    before = true.array_power if battery.is_rigid else _power(battery, true, triple(battery.to_sun))
    true.array_power = _power(battery, true, to_sun)
    gained = (0.5 * (before + true.array_power) - battery.load) * (true.time - battery.time)
    true.charge = min(max(true.charge + gained / battery.capacity, 0.0), 1.0)
    true.least_charge, battery.time = min(true.least_charge, true.charge), true.time
    put(battery.to_sun, to_sun)


@inlined
def _sun_distance(battery: Battery, true: Equipped) -> float:
    if not battery.spacing:
        return length(triple(true.position))
    place, distances = true.time / battery.spacing, battery.sun_distances
    row = min(int(place), _DISTANCES - 2)
    return distances[row] + (place - row) * (distances[row + 1] - distances[row])


@inlined
def _power(battery: Battery, true: Equipped, to_sun: Triple) -> float:
    seen, total = to_body(axes_of(quaternion_in(true.quaternion)), to_sun), 0.0
    for row in range(_MOST_ARRAYS):
        total += max(dot(triple(battery.arrays[row]), seen), 0.0)
    return total


def _is_fitted(mission: Ground) -> bool:
    return mission.power is not None


SENSORS = (Sensor("battery", measure, Battery, configure, is_fitted=_is_fitted),)
