"""One step of the attitude loop, in two halves that stand on either side of guidance.

Each kernel takes length-1 arrays: the loop's own block, and the core's shared parts. So one
compiled loop serves every law.
"""

import math

import numpy as np

from gnc.attitude import filter as kalman
from gnc.attitude.calibration import attitude_slack, confirm, is_calibrating, restart_filter
from gnc.attitude.control import RATE_SHARE, Course, control
from gnc.attitude.momentum import can_unload
from gnc.attitude.records import Loop
from gnc.attitude.reference import (
    advance_reference,
    cone_caution,
    free_slew_rate,
    keep_in_cone,
    start_reference,
    target_attitude,
)
from gnc.attitude.rotations import ZERO, clamped, shortened, times, turn_between, widened
from gnc.attitude.underactuated import control as underactuated
from gnc.attitude.underactuated.authority import (
    find_authority,
    is_underactuated,
    slew_time,
    wish_roll,
)
from gnc.attitude.wheels import has_full_wheel, peak, read_wheels, working_momentum
from gnc.block import Common
from gnc.events import Event, Mode
from gnc.jit import inlined, kernel
from gnc.messages.step import Command, State
from gnc.monitor import has_attitude
from gnc.phase import Handover, renumbered
from gnc.physics.quaternions import load_quaternion, store_quaternion
from gnc.physics.vectors import Vector, add, dot, load, norm, store, subtract
from gnc.records import Records
from gnc.vehicle import Vehicle

_MAX_DEVIATION = 0.02  # rad, beyond which a prediction cannot stand in for the attitude
_REPLAN_ERROR = 0.5  # rad from the reference, at which the slew is planned afresh
_TUMBLING_FILL, _CALM_FILL = 1.2, 0.8  # both over SLEW_FILL, so it never stalls at rest
_TUMBLING_RATE, _CALM_RATE = 1.5, 0.5  # of the slew limit


@kernel
def before_guidance(
    loops: Records[Loop], nominals: Records[Vehicle], commons: Records[Common]
) -> None:
    """Show guidance the estimated attitude, and the slew limit that the wheels allow."""
    loop, vehicle, state = loops[0], commons[0].vehicle, commons[0].state
    settings, memory = loop.settings, loop.memory
    estimate, cluster = memory.estimate, memory.cluster
    store_quaternion(memory.given_attitude, load_quaternion(state.quaternion))
    memory.given_turn, memory.events = vehicle.max_turn, 0
    is_measured = has_attitude(state)
    _estimate(loop, state, is_measured, vehicle.step)
    is_measured |= loop.is_determined != 0
    if estimate.started and (
        is_measured or kalman.deviation(estimate, kalman.ANGLE) < _MAX_DEVIATION
    ):
        store_quaternion(state.quaternion, load_quaternion(estimate.attitude))
        memory.events = 0 if is_measured else Event.PREDICTING.value
    if is_underactuated(loop):
        find_authority(loop, load(commons[0].executive.position), _momentum(loop))
        wish_roll(loop, commons[0].executive)
        free = 0.5 * math.pi / slew_time(loop, load(loop.wish.axis))
    else:
        store(loop.wish.axis, ZERO)
        free = free_slew_rate(settings, cluster, working_momentum(cluster, _momentum(loop)))
    vehicle.max_turn = min(vehicle.max_turn, free * vehicle.step)
    memory.slew_limit = vehicle.max_turn / vehicle.step


@inlined
def _momentum(loop: Loop) -> Vector:
    """Of the body and the wheels together."""
    memory = loop.memory
    rate = load(memory.estimate.rate)
    return add(times(loop.settings.inertia, rate), load(memory.cluster.stored))


@kernel
def _estimate(loop: Loop, state: State, is_measured: bool, step: float) -> None:
    settings, memory = loop.settings, loop.memory
    estimate, cluster = memory.estimate, memory.cluster
    steps, before = np.float64(state.step) - memory.step, load(cluster.stored)
    # The wheels are judged only on a command that is known to have held for just one step.
    held = step if steps == 1.0 and memory.steps and not memory.was_silent else 0.0
    memory.step, memory.was_silent = state.step, 0
    failed = cluster.failed
    read_wheels(loop, held)
    if cluster.failed != failed:  # an underactuated slew was for the wheels as they were
        loop.actuator_memory.is_steering = 0
    if loop.is_determined:
        return
    gyro, attitude = widened(loop.sensors.rate), load_quaternion(state.quaternion)
    if estimate.started and 0.0 < steps <= kalman.LONGEST_GAP:
        torque, after, span = load(memory.unloading.torque), load(cluster.stored), steps * step
        is_nonlinear = settings.calibration_steps > 0 and (
            is_calibrating(memory) or memory.detumbling > 0
        )
        kalman.predict(settings, estimate, torque, before, after, span, is_nonlinear)
        kalman.read_gyro(settings.noise, estimate, gyro)
        slack = attitude_slack(memory, span)
        agrees = not is_measured or kalman.read_attitude(settings.noise, estimate, attitude, slack)
        if agrees and kalman.is_sound(estimate):
            if is_measured:
                confirm(memory)
            return
    memory.calibration.restarts += estimate.started
    estimate.started = 0
    store(estimate.rate, ZERO)
    if is_measured and settings.calibration_steps:
        restart_filter(settings, memory, attitude, gyro, step)
    elif is_measured:
        kalman.start_filter(settings.noise, estimate, attitude, gyro, ZERO, settings.noise.bias**2)


@kernel
def after_guidance(
    loops: Records[Loop], nominals: Records[Vehicle], commons: Records[Common]
) -> None:
    """Turn the wanted normal into torques. A user's controller has such a kernel of its own."""
    loop, course = loops[0], set_course(loops[0], commons[0])
    if not course.can_act:
        return
    if is_underactuated(loop):
        underactuated.control(loop, nominals[0], commons[0], course)
    else:
        control(loop, nominals[0], commons[0], course)
    end_step(loop, course)


@inlined
def end_step(loop: Loop, course: Course) -> None:
    """Once a controller has acted."""
    loop.memory.steps += 1
    loop.actuator_memory.is_steering = course.is_tracking and is_underactuated(loop)


@kernel
def set_course(loop: Loop, common: Common) -> Course:
    """Put back what `before_guidance` replaced, and move the reference on."""
    vehicle, command, settings, memory = common.vehicle, common.command, loop.settings, loop.memory
    estimate, attitude = memory.estimate, load_quaternion(memory.estimate.attitude)
    store_quaternion(common.state.quaternion, load_quaternion(memory.given_attitude))
    vehicle.max_turn = memory.given_turn
    _report(loop, command)
    course = Course(False, False, ZERO, attitude, ZERO, ZERO, 0.0)
    if is_calibrating(memory) and (estimate.started or memory.calibration.has_first):
        _coast(loop, command)
        return course
    if not estimate.started:
        _rest(loop)
        return course
    momentum = _momentum(loop)
    max_rate = RATE_SHARE * min(vehicle.max_turn, 0.5) / vehicle.step
    max_rate = max(max_rate - abs(settings.frame_rate), 0.1 * max_rate)
    _watch_tumble(loop, momentum, max_rate)
    if memory.detumbling or _lacks_wheels(loop) or loop.is_determined == kalman.RATE_ONLY:
        command.mode = Mode.SAFE
        command.events |= memory.detumbling * Event.DETUMBLING.value
        course = Course(True, False, momentum, attitude, ZERO, ZERO, max_rate)
    else:
        course = _track(loop, common, momentum, max_rate)
    store_quaternion(command.quaternion, load_quaternion(memory.reference.attitude))
    return course


@inlined
def _lacks_wheels(loop: Loop) -> bool:
    """And has no rods that could point the sail in their place."""
    return loop.memory.cluster.spare < 0 and not is_underactuated(loop)


@inlined
def _coast(loop: Loop, command: Command) -> None:
    """The rate is not known well enough to act on. The reference stays with the sail."""
    memory = loop.memory
    attitude = load_quaternion(memory.estimate.attitude)
    _rest(loop)
    store(memory.unloading.torque, ZERO)
    store_quaternion(memory.reference.attitude, attitude)
    store(memory.reference.rate, ZERO)
    store_quaternion(command.quaternion, attitude)
    command.mode = Mode.SAFE
    command.events |= Event.CALIBRATING_GYRO.value


@inlined
def _report(loop: Loop, command: Command) -> None:
    memory, actuation = loop.memory, loop.actuation
    is_full = has_full_wheel(loop.settings.wheels, loop.actuators.limits, memory.cluster)
    command.events |= (
        memory.events
        | memory.estimate.gyro_failed * Event.GYRO_FAILED.value
        | (memory.cluster.failed != 0) * Event.WHEEL_FAILED.value
        | is_full * Event.WHEEL_FULL.value
        | is_underactuated(loop) * Event.UNDERACTUATED.value
    )
    for i in range(3):
        actuation.estimated_rate[i] = clamped(memory.estimate.rate[i], kalman.FASTEST)
    actuation.slew_limit, actuation.failed_wheels = memory.slew_limit, memory.cluster.failed


@kernel
def _watch_tumble(loop: Loop, momentum: Vector, max_rate: float) -> None:
    """Begin or end detumbling, and start the reference afresh when the sail cannot be on it."""
    settings, memory = loop.settings, loop.memory
    estimate, cluster = memory.estimate, memory.cluster
    attitude = load_quaternion(estimate.attitude)
    # Only the part of the rate that the filter is sure of counts.
    rate = subtract(load(estimate.rate), kalman.frame_rate(settings, attitude))
    uncertain = shortened(rate, 4.0 * kalman.deviation(estimate, kalman.RATE))
    rate = subtract(rate, uncertain)
    momentum = subtract(momentum, times(settings.inertia, uncertain))
    fill = peak(cluster, working_momentum(cluster, momentum)) / settings.wheels.max_momentum
    fill, speed = fill if can_unload(settings) else 0.0, norm(rate) / max_rate
    error = turn_between(attitude, load_quaternion(memory.reference.attitude))
    is_adrift = memory.detumbling or cluster.spare < 0 or dot(error, error) > _REPLAN_ERROR**2
    if is_underactuated(loop):  # a large error is then no reason to begin again
        fill = underactuated.tumble_share(loop, momentum)
        is_adrift = not loop.actuator_memory.is_steering
    if memory.detumbling:
        memory.detumbling = fill > _CALM_FILL or speed > _CALM_RATE
    elif memory.steps == 0:
        memory.detumbling = fill > 1.0 or speed > 1.0
    else:
        memory.detumbling = fill > _TUMBLING_FILL or speed > _TUMBLING_RATE
    if memory.steps == 0:
        start_reference(memory.reference, attitude, rate)
    elif is_adrift or memory.detumbling:
        store_quaternion(memory.reference.attitude, attitude)
        store(memory.reference.rate, shortened(rate, max_rate))


@kernel
def _track(loop: Loop, common: Common, momentum: Vector, max_rate: float) -> Course:
    """Move the reference on a step."""
    settings, memory, vehicle, step = (
        loop.settings,
        loop.memory,
        common.vehicle,
        common.vehicle.step,
    )
    max_rate -= min(3.0 * kalman.deviation(memory.estimate, kalman.RATE), 0.5 * max_rate)
    if is_underactuated(loop):
        return underactuated.track(loop, common, momentum, max_rate)
    reference, cluster, sunlight = memory.reference, memory.cluster, load(common.executive.sunlight)
    here, rate = load_quaternion(reference.attitude), load(reference.rate)
    target = target_attitude(loop, common)
    target_rate = load(loop.goal.rate) if loop.goal.is_given else ZERO
    free = working_momentum(cluster, momentum)
    has_cone, caution = vehicle.max_cone < 0.5 * math.pi, 1.0
    if has_cone:
        caution = cone_caution(settings, reference, cluster, sunlight, vehicle.max_cone, step)
    change = advance_reference(
        settings, reference, cluster, target, target_rate, free, max_rate, caution, step
    )
    if has_cone:
        keep_in_cone(reference, here, sunlight, vehicle.max_cone - 0.5 * settings.cone_margin)
    return Course(True, True, momentum, here, rate, change, max_rate)


@kernel
def rest_in_silence(
    loops: Records[Loop], nominals: Records[Vehicle], commons: Records[Common]
) -> None:
    """With no measurements, no torque is safe."""
    loop = loops[0]
    _rest(loop)
    loop.memory.was_silent = 1
    if loop.memory.steps:
        reference = load_quaternion(loop.memory.reference.attitude)
        store_quaternion(commons[0].command.quaternion, reference)


@kernel
def hand_over(loops: Records[Loop], handovers: Records[Handover]) -> None:
    """To another phase. Only the numbers of its steps change."""
    memory = loops[0].memory
    memory.step = renumbered(handovers[0], memory.step)
    memory.calibration.step = renumbered(handovers[0], memory.calibration.step)


@kernel
def _rest(loop: Loop) -> None:
    """The translator, panels and blades stay where they are, and keep the sail in trim."""
    loop.actuator_memory.is_steering = 0
    for i in range(len(loop.actuation.wheel_torques)):
        loop.actuation.wheel_torques[i] = 0.0
    for i in range(3):
        loop.actuation.dipole[i] = 0.0
