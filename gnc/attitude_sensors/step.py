"""One step of attitude determination, on either side of the attitude loop."""

import math

import numpy as np

from gnc.attitude.filter import FASTEST, LONGEST_GAP
from gnc.attitude.records import Loop
from gnc.attitude.rotations import ZERO, row, times, widened
from gnc.attitude_sensors.acquisition import start
from gnc.attitude_sensors.gyro import read_gyro
from gnc.attitude_sensors.kalman import (
    NO_TURN,
    add_variance,
    total_variance,
)
from gnc.attitude_sensors.magnetometer import (
    pause_rods,
)
from gnc.attitude_sensors.outputs import fill_status, inform_loop, judge_knowledge
from gnc.attitude_sensors.prediction import gravity_gradient, predict
from gnc.attitude_sensors.readings import read_tracker, read_vectors
from gnc.attitude_sensors.records import (
    ANGLE,
    DISTURBANCE,
    RATE,
    SIZE,
    Determination,
)
from gnc.attitude_sensors.surroundings import NOWHERE, Surroundings, surroundings
from gnc.attitude_sensors.tracker import read_attitude
from gnc.avionics import Avionics
from gnc.block import Common
from gnc.events import Event, Mode
from gnc.jit import kernel
from gnc.messages.attitude_sensors import Used
from gnc.messages.avionics import Status
from gnc.monitor import fault_in, has_attitude
from gnc.phase import Handover, renumbered
from gnc.physics.quaternions import load_quaternion, store_quaternion
from gnc.physics.sun import sun_position
from gnc.physics.vectors import add, combine, load, norm, store, subtract, unit
from gnc.records import Records

_MOST_REJECTIONS = 3
_WORST_MISFIT = 5.0  # a sound filter's is 1, give or take a quarter
_TRUSTED_TIME = 60.0  # s after a whole attitude, in which other sensors cannot overrule it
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
    used |= Used.STAR_TRACKER.value * read_tracker(block, wholes[0].readings, step)
    used |= read_vectors(block, loop, wholes[0].readings, around, state.time, step)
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
    if not (memory.estimate.started and 0.0 < steps <= LONGEST_GAP):
        store(memory.stored, stored)
        start(block, settings.noise, widened(loop.sensors.rate))
        return
    torque = load(loop.memory.unloading.torque)
    parts = math.ceil(steps)  # which is whole, but after a handover
    for i in range(1, parts + 1):
        outside = add(torque, gravity_gradient(block, settings, around))
        held = combine(1.0 - i / parts, before, i / parts, stored)
        predict(block, settings, outside, held, steps / parts * step)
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
def hand_over(blocks: Records[Determination], handovers: Records[Handover]) -> None:
    blocks[0].memory.step = renumbered(handovers[0], blocks[0].memory.step)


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
