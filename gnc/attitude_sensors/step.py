"""One step of attitude determination, on either side of the attitude loop."""

import math

import numpy as np

from gnc.attitude.filter import FASTEST, LONGEST_GAP
from gnc.attitude.records import Loop
from gnc.attitude.rotations import ZERO, row, times, widened
from gnc.attitude_sensors.acquisition import SEARCH_ABOVE, search, start
from gnc.attitude_sensors.gyro import read_gyro
from gnc.attitude_sensors.kalman import (
    NO_TURN,
    add_variance,
    steps_back,
    total_variance,
    worst_variance,
)
from gnc.attitude_sensors.magnetometer import (
    FIELD_TURN,
    is_as_strong,
    pause_rods,
    read_field,
    read_field_turn,
)
from gnc.attitude_sensors.outputs import FRESH, fill_status, inform_loop, judge_knowledge
from gnc.attitude_sensors.prediction import gravity_gradient, predict
from gnc.attitude_sensors.records import (
    ANGLE,
    DISTURBANCE,
    GYRO_BIAS,
    RATE,
    SIZE,
    Determination,
)
from gnc.attitude_sensors.sun import read_sun
from gnc.attitude_sensors.surroundings import NOWHERE, Surroundings, magnetic_field, surroundings
from gnc.attitude_sensors.tracker import read_attitude
from gnc.avionics import Avionics
from gnc.block import Common
from gnc.events import Event, Mode
from gnc.jit import kernel
from gnc.messages.attitude_sensors import Used
from gnc.messages.avionics import Readings, Status
from gnc.monitor import fault_in, has_attitude
from gnc.physics.quaternions import Quaternion, length_of, load_quaternion, store_quaternion
from gnc.physics.sun import sun_position
from gnc.physics.vectors import add, combine, load, load_axes, norm, store, subtract, unit
from gnc.records import Records

_MOST_REJECTIONS = 3
_WORST_MISFIT = 5.0  # a sound filter's is 1, give or take a quarter
_TRUSTED_TIME = 60.0  # s after a whole attitude, in which other sensors cannot overrule it
_USUAL_ORBIT_RATE = 1.1e-3  # rad/s, while the place is not known
_BODY_AXES = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


@kernel
def before_guidance(
    blocks: Records[Determination],
    loops: Records[Loop],
    wholes: Records[Avionics],
    commons: Records[Common],
) -> None:
    block, loop, common = blocks[0], loops[0], commons[0]
    memory, state, step = block.memory, common.state, common.vehicle.step
    is_measured = block.settings.reads_attitude != 0 and has_attitude(state)
    measured = load_quaternion(state.quaternion)
    store_quaternion(state.quaternion, NO_TURN)  # so that the monitor judges only the rest
    around = _look_around(block, loop, common, wholes[0].status)
    _advance(block, loop, around, np.float64(state.step), step)
    used = Used.GYRO.value * read_gyro(block, loop.settings.noise, widened(loop.sensors.rate), step)
    if is_measured:
        noise = loop.settings.noise.attitude
        is_taken = read_attitude(block, measured, _BODY_AXES, (noise, noise, noise), 0.0, step)
        used |= Used.ATTITUDE_SENSOR.value * is_taken
    used |= Used.STAR_TRACKER.value * _read_tracker(block, wholes[0].readings, step)
    used |= _read_vectors(block, loop, wholes[0].readings, around, state.time, step)
    if _is_lost(block):
        memory.restarts += 1
        store_quaternion(memory.estimate.attitude, NO_TURN)
        start(block, loop.settings.noise, widened(loop.sensors.rate))
        read_gyro(block, loop.settings.noise, widened(loop.sensors.rate), step)
    if not memory.is_known:  # the estimate may have jumped, and a slew must start from it
        store_quaternion(loop.memory.reference.attitude, load_quaternion(memory.estimate.attitude))
        store(loop.memory.reference.rate, ZERO)
    judge_knowledge(block, step)
    inform_loop(block, loop, around, state.time)
    fill_status(block, wholes[0].status, used)
    store_quaternion(state.quaternion, load_quaternion(memory.estimate.attitude))


@kernel
def after_guidance(
    blocks: Records[Determination],
    loops: Records[Loop],
    wholes: Records[Avionics],
    commons: Records[Common],
) -> None:
    block, command = blocks[0], commons[0].command
    if not block.memory.is_known:
        command.mode = Mode.SAFE
        command.events |= Event.ATTITUDE_UNKNOWN.value
    wholes[0].status.rod_pause = pause_rods(block, loops[0], commons[0].vehicle.step)


@kernel
def _look_around(block: Determination, loop: Loop, common: Common, status: Status) -> Surroundings:
    state, vehicle = common.state, common.vehicle
    if fault_in(vehicle, common.executive.monitor, state):
        return NOWHERE
    position = load(state.position)
    error = max(block.settings.position_error, np.float64(status.position_deviation))
    to_sun = unit(subtract(sun_position(vehicle.sun, state.time), position))
    return surroundings(loop.settings.shadow_radius, position, error, load(state.velocity), to_sun)


@kernel
def _advance(
    block: Determination, loop: Loop, around: Surroundings, number: float, step: float
) -> None:
    """To the state of this number, through any that were missed."""
    settings, memory, wheels = loop.settings, block.memory, loop.settings.wheels
    steps, before, stored = number - memory.step, load(memory.stored), ZERO
    for i in range(wheels.count):
        stored = combine(
            1.0, stored, np.float64(loop.sensors.wheel_momenta[i]), row(wheels.axes, i)
        )
    stored = stored if norm(stored) < math.inf else before
    memory.step = number
    if not (memory.estimate.started and 1.0 <= steps <= LONGEST_GAP):
        store(memory.stored, stored)
        start(block, settings.noise, widened(loop.sensors.rate))
        return
    torque = load(loop.memory.unloading.torque)
    for i in range(1, int(steps) + 1):
        outside = add(torque, gravity_gradient(block, settings, around))
        predict(block, settings, outside, combine(1.0 - i / steps, before, i / steps, stored), step)
    memory.fix_age += steps * step
    if steps > 1.0:  # when the actuators stopped is not known
        unsure = norm(times(settings.inverse_inertia, torque)) * steps * step
        uneven = norm(times(settings.inverse_inertia, subtract(stored, before)))
        add_variance(memory, RATE, unsure**2)
        add_variance(memory, ANGLE, (0.5 * (unsure + uneven) * steps * step) ** 2)
    if around.is_placed:  # the torque of sunlight comes and goes with it
        add_variance(
            memory, DISTURBANCE, block.settings.disturbance**2 * abs(around.light - memory.light)
        )
        memory.light = around.light


@kernel
def _read_tracker(block: Determination, readings: Readings, step: float) -> bool:
    tracker, age, q = (
        block.settings.tracker,
        np.float64(readings.tracker_age),
        readings.tracker_quaternion,
    )
    measured: Quaternion = np.float64(q[0]), np.float64(q[1]), np.float64(q[2]), np.float64(q[3])
    is_new = tracker.noise[0] > 0.0 and abs(length_of(measured) - 1.0) < 1e-3
    if not (is_new and steps_back(block.memory, age, step) >= 0):
        return False
    return read_attitude(block, measured, load_axes(tracker.axes), load(tracker.noise), age, step)


@kernel
def _read_vectors(
    block: Determination,
    loop: Loop,
    readings: Readings,
    around: Surroundings,
    time: float,
    step: float,
) -> int:
    """The field and the Sun. Returns a bit for each that was taken."""
    settings, memory, latest, used = block.settings, block.memory, block.memory.latest, 0
    field, model = subtract(widened(loop.sensors.field), load(memory.field_bias)), ZERO
    is_new = settings.geomagnetism.radius > 0.0 and 0.0 < norm(field) < 1.0
    is_new &= memory.unsettled < 1e-6 * settings.magnetometer.settling_time + 1e-12
    if is_new and around.is_placed:
        model = magnetic_field(settings.geomagnetism, time, around.position)
        model = model if is_as_strong(block, around, field, model) else ZERO
    field_rate = FIELD_TURN * (around.orbit_rate if around.is_placed else _USUAL_ORBIT_RATE)
    if is_new and memory.has_attitude and norm(model) > 0.0:
        used |= Used.MAGNETOMETER.value * read_field(block, around, field, model, step)
    needs_rate = not memory.has_attitude and worst_variance(memory, RATE) > field_rate**2
    if is_new and needs_rate and norm(load(latest.field)) > 0.0 and latest.age < FRESH:
        read_field_turn(block, field_rate, field, step)
    if is_new:
        store(latest.field, field)
        store(latest.model, model)
        latest.age = latest.drift = 0.0

    age = np.float64(readings.sun_age)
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
        memory.used_field_turn = 0
        add_variance(memory, RATE, field_rate**2)
        add_variance(memory, GYRO_BIAS, min(field_rate, loop.settings.noise.bias) ** 2)
    if has_sun and memory.has_attitude:
        used |= Used.SUN_SENSORS.value * read_sun(block, around, readings.sun_signals, age, step)
    return used


@kernel
def _is_lost(block: Determination) -> bool:
    """Each comparison is false for NaN."""
    memory, estimate, total = block.memory, block.memory.estimate, 0.0
    for i in range(SIZE):
        total += memory.covariance[i, i] + estimate.attitude[i % 4]
    is_sound = total < math.inf and norm(load(estimate.rate)) < FASTEST
    is_sound &= total_variance(memory, RATE) > 0.0 and total_variance(memory, ANGLE) >= 0.0
    misfits = max(memory.field_misfit, memory.sun_misfit) > _WORST_MISFIT
    is_vouched = memory.fix_age < _TRUSTED_TIME
    return not is_sound or memory.rejections >= _MOST_REJECTIONS or (misfits and not is_vouched)
