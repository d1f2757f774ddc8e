"""Which of a state's readings the attitude filter can use, and for what."""

import numpy as np

from gnc.attitude.records import Loop
from gnc.attitude.rotations import ZERO, widened
from gnc.attitude_sensors.acquisition import SEARCH_ABOVE, search
from gnc.attitude_sensors.kalman import (
    add_variance,
    steps_back,
    worst_variance,
)
from gnc.attitude_sensors.magnetometer import (
    FIELD_TURN,
    is_as_strong,
    read_field,
    read_field_turn,
)
from gnc.attitude_sensors.outputs import FRESH
from gnc.attitude_sensors.records import (
    ANGLE,
    GYRO_BIAS,
    RATE,
    Determination,
)
from gnc.attitude_sensors.sun import read_sun
from gnc.attitude_sensors.surroundings import Surroundings, magnetic_field
from gnc.attitude_sensors.tracker import read_attitude
from gnc.jit import kernel
from gnc.messages.attitude_sensors import Used
from gnc.messages.avionics import Readings
from gnc.physics.quaternions import length_of
from gnc.physics.vectors import Vector, load, load_axes, norm, store, subtract

_USUAL_ORBIT_RATE = 1.1e-3  # rad/s, while the place is not known
_ROUNDING = 1e-6


@kernel
def read_tracker(block: Determination, readings: Readings, step: float) -> bool:
    tracker, age = block.settings.tracker, np.float64(readings.tracker_age)
    x, y, z = widened(readings.tracker_quaternion[1:])
    measured = np.float64(readings.tracker_quaternion[0]), x, y, z
    is_new = tracker.noise[0] > 0.0 and abs(length_of(measured) - 1.0) < 1e-3
    if not (is_new and steps_back(block.memory, age, step) >= 0):
        return False
    return read_attitude(block, measured, load_axes(tracker.axes), load(tracker.noise), age, step)


@kernel
def read_vectors(
    block: Determination,
    loop: Loop,
    readings: Readings,
    around: Surroundings,
    time: float,
    step: float,
) -> int:
    """The field and the Sun. Returns a bit for each that was taken."""
    settings, memory, latest = block.settings, block.memory, block.memory.latest
    is_taken = _read_magnetometer(block, widened(loop.sensors.field), around, time, step)
    used, age = Used.MAGNETOMETER.value * is_taken, np.float64(readings.sun_age)
    has_sun = around.is_sunlit and settings.sun.count > 0 and steps_back(memory, age, step) >= 0
    is_vague = not memory.has_attitude or worst_variance(memory, ANGLE) > SEARCH_ABOVE**2
    has_field = norm(load(latest.field)) * norm(load(latest.model)) > 0.0 and latest.age < FRESH
    if is_vague and has_field and around.is_placed:
        signals = readings.sun_signals[: settings.sun.count * has_sun]
        search(block, around, signals, age if has_sun else 0.0, step)
    elif not is_vague:
        store(memory.first.model, ZERO)
    if memory.has_attitude and memory.used_field_turn:
        # The field's own turn is in that rate, and in the bias that follows from it.
        memory.used_field_turn, field_rate = 0, _field_rate(around)
        add_variance(memory, RATE, field_rate**2)
        add_variance(memory, GYRO_BIAS, min(field_rate, loop.settings.noise.bias) ** 2)
    if has_sun and memory.has_attitude:
        used |= Used.SUN_SENSORS.value * read_sun(block, around, readings.sun_signals, age, step)
    return used


@kernel
def _read_magnetometer(
    block: Determination, reading: Vector, around: Surroundings, time: float, step: float
) -> bool:
    """Whether it corrected the attitude. One that the rods have disturbed is no reading."""
    settings, memory, latest = block.settings, block.memory, block.memory.latest
    field, model, is_taken = subtract(reading, load(memory.field_bias)), ZERO, False
    is_settled = memory.unsettled <= _ROUNDING * settings.magnetometer.settling_time
    if not (settings.geomagnetism.radius > 0.0 and is_settled and 0.0 < norm(field) < 1.0):
        return False
    if around.is_placed:
        model = magnetic_field(settings.geomagnetism, time, around.position)
        model = model if is_as_strong(block, around, field, model) else ZERO
    if memory.has_attitude and norm(model) > 0.0:
        is_taken = read_field(block, around, field, model, step)
    needs_rate = not memory.has_attitude and worst_variance(memory, RATE) > _field_rate(around) ** 2
    if needs_rate and norm(load(latest.field)) > 0.0 and latest.age < FRESH:
        read_field_turn(block, _field_rate(around), field, step)
    store(latest.field, field)
    store(latest.model, model)
    latest.age = latest.drift = 0.0
    return is_taken


@kernel
def _field_rate(around: Surroundings) -> float:
    return FIELD_TURN * (around.orbit_rate if around.is_placed else _USUAL_ORBIT_RATE)
