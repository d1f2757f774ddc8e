"""One step of navigation on real sensors: the time, the orbit, and what guidance is shown of them.

A measurement is late, so the orbit filter waits for it in the past. Guidance steers by a copy that
is carried to the present, and found again after each measurement.
"""

import math

import numpy as np

from gnc.attitude.records import Loop
from gnc.avionics import Avionics
from gnc.block import Common, Navigated
from gnc.events import Event
from gnc.jit import kernel
from gnc.messages.orbit_sensors import OrbitReadings, OrbitStatus
from gnc.monitor import has_attitude
from gnc.navigation.kalman import copy_estimate
from gnc.navigation.records import CONFIRMED, Estimate
from gnc.orbit_sensors.bounds import widen
from gnc.orbit_sensors.clock import MOST_DRIFT, covariance_at, offset_at, tick, time_now
from gnc.orbit_sensors.element_sets import take_elements
from gnc.orbit_sensors.fixes import take_fix
from gnc.orbit_sensors.history import LEGS, add_leg, forget_until
from gnc.orbit_sensors.records import LARGEST_ERROR, Navigator
from gnc.orbit_sensors.replay import coast, replay
from gnc.physics.linear import fill
from gnc.physics.quaternions import body_z, into_body, load_quaternion
from gnc.physics.vectors import Vector, load, norm, rotate, scale, store
from gnc.records import Records
from gnc.vehicle import Vehicle

_UNKNOWN = 0.1  # the length that a normal is given when it is a guess
_LARGEST_SINGLE = 1e38


@kernel
def before_guidance(
    navigators: Records[Navigator],
    nominals: Records[Vehicle],
    ends: Records[Navigated],
    avionics: Records[Avionics],
) -> None:
    """For a sail that is not a rigid body, which has held the state's attitude since the last."""
    state = ends[0].common.state
    normal = body_z(load_quaternion(state.quaternion))
    _navigate(navigators[0], nominals[0], ends[0], avionics[0], normal, has_attitude(state))


@kernel
def before_attitude_loop(
    navigators: Records[Navigator],
    nominals: Records[Vehicle],
    ends: Records[Navigated],
    avionics: Records[Avionics],
    loops: Records[Loop],
) -> None:
    """The attitude's estimate is the last step's, so it is turned on to the middle of this one."""
    estimate = loops[0].memory.estimate
    w, x, y, z = load_quaternion(estimate.attitude)
    turn = into_body((w, -x, -y, -z), scale(0.5 * nominals[0].step, load(estimate.rate)))
    normal = rotate(turn, body_z((w, x, y, z)))
    is_known = estimate.started != 0 and norm(normal) < 2.0
    _navigate(navigators[0], nominals[0], ends[0], avionics[0], normal, is_known)


@kernel
def after_guidance(navigators: Records[Navigator], commons: Records[Common]) -> None:
    """With no estimate the monitor has found a bad state. This stage's events say why."""
    memory, command = navigators[0].memory, commons[0].command
    if not memory.present.agreed:
        command.events &= ~Event.BAD_STATE.value
    command.events |= memory.events


@kernel
def _navigate(
    navigator: Navigator,
    nominal: Vehicle,
    end: Navigated,
    avionics: Avionics,
    normal: Vector,
    is_known: bool,
) -> None:
    settings, memory, common = navigator.settings, navigator.memory, end.common
    clock, state, work = memory.clock, common.state, navigator.work
    memory.events, work.measured.step = 0, state.step
    work.tuning = settings.filter
    interval = tick(settings.clock, clock, state.time, np.float64(state.step), nominal.step)
    _keep_limits(common, nominal, interval)
    _note_normal(navigator, nominal, normal, is_known)
    _follow(navigator, nominal, avionics.readings)
    state.time = time_now(clock)
    common.executive.time = state.time - common.vehicle.step  # a fault moves it on by the step
    if memory.present.agreed:
        _prime_monitor(navigator, common, end.navigation.estimate)
        _steer_by_present(navigator, nominal, end)
    else:
        end.navigation.estimate.agreed = 0
        fill(state.position, math.nan)
        fill(state.velocity, math.nan)
        lost, none = Event.NAVIGATION_LOST.value, Event.NO_ESTIMATE.value
        memory.events |= lost if memory.was_lost else none
    _report(navigator, end.navigation.estimate, avionics.status)


@kernel
def _keep_limits(common: Common, nominal: Vehicle, interval: float) -> None:
    """The core has scaled them by the clock's interval. Its drift and its jumps must not count."""
    if abs(interval - nominal.step) < 3.0 * MOST_DRIFT * nominal.step:
        common.vehicle = nominal
    common.vehicle.max_turn = min(common.vehicle.max_turn, nominal.max_turn)


@kernel
def _note_normal(navigator: Navigator, nominal: Vehicle, normal: Vector, is_known: bool) -> None:
    """If the history is full, the filter moves on through what no measurement can now precede."""
    settings, memory = navigator.settings, navigator.memory
    history, now = memory.history, time_now(memory.clock)
    if is_known or memory.clock.calls == 1:
        store(memory.normal, normal if is_known else (0.0, 0.0, 1.0))
    if memory.clock.calls == 1:
        history.since = now
        return
    doubt = math.sqrt(covariance_at(settings.clock, memory.clock, memory.clock.reading)[0])
    ended = history.legs[0].until
    if history.count == LEGS and ended < now - settings.oldest - 5.0 * doubt:
        for estimate in (memory.navigation.estimate, memory.navigation.candidate):
            if estimate.time < ended:
                replay(navigator, nominal, estimate, ended)
        forget_until(history, ended)
    add_leg(history, now, scale(1.0 if is_known else _UNKNOWN, load(memory.normal)))


@kernel
def _follow(navigator: Navigator, nominal: Vehicle, readings: OrbitReadings) -> None:
    """Take in what has come, and bring the present estimate to now, or give it up."""
    settings, memory = navigator.settings, navigator.memory
    navigation, present, is_new = memory.navigation, memory.present, False
    if readings.has_fix and settings.has_receiver:
        is_new = take_fix(navigator, nominal, readings)
    if readings.has_elements and settings.set_error:
        is_new |= take_elements(navigator, nominal, readings)
    if is_new:
        copy_estimate(present, navigation.estimate)
        forget_until(memory.history, present.time)
    if not present.agreed:
        return
    replay(navigator, nominal, present, time_now(memory.clock))
    p, radius, age = (
        present.covariance,
        norm(load(present.mean)),
        present.time - present.measured_at,
    )
    if not (
        age < settings.filter.longest_outage + 0.5 * nominal.step
        and nominal.least_radius < radius
        and 0.0 < p[0, 0] + p[1, 1] + p[2, 2] < (LARGEST_ERROR * radius) ** 2
    ):
        present.agreed = navigation.estimate.agreed = navigation.candidate.agreed = 0
        memory.was_lost = 1
    elif age > settings.overdue:
        memory.events |= Event.PREDICTING.value


@kernel
def _prime_monitor(navigator: Navigator, common: Common, earlier: Estimate) -> None:
    """With where this estimate was a step ago, since a correction is no jump of the spacecraft."""
    monitor = common.executive.monitor
    copy_estimate(earlier, navigator.memory.present)
    coast(navigator, earlier, -common.vehicle.step)
    monitor.seen, monitor.step, monitor.time = 1, np.float64(common.state.step) - 1.0, earlier.time
    store(monitor.position, load(earlier.mean))
    store(monitor.velocity, load(earlier.mean[3:]))


@kernel
def _steer_by_present(navigator: Navigator, nominal: Vehicle, end: Navigated) -> None:
    """Set it in the working state and vehicle, and where the core's own filter would have it."""
    settings, memory, common = navigator.settings, navigator.memory, end.common
    shown, navigation = end.navigation.estimate, memory.navigation
    copy_estimate(shown, memory.present)
    r, v = load(shown.mean), load(shown.mean[3:])
    store(common.state.position, r)
    store(common.state.velocity, v)
    store(common.executive.position, r)
    common.vehicle.push = nominal.push * navigation.thrust_scale
    end.navigation.thrust_scale = navigation.thrust_scale
    end.navigation.drag_scale = navigation.drag_scale if settings.tells_drag else 1.0
    if not memory.is_on_fixes:  # a law waits for four states, and one set is worth many
        shown.agreed = max(shown.agreed, CONFIRMED)
    variance = covariance_at(settings.clock, memory.clock, memory.clock.reading)[0]
    widen(settings.body, shown, variance)


@kernel
def _report(navigator: Navigator, shown: Estimate, status: OrbitStatus) -> None:
    clock, p = navigator.memory.clock, shown.covariance
    variance = covariance_at(navigator.settings.clock, clock, clock.reading)[0]
    status.clock_offset_estimate = offset_at(clock, clock.reading)
    status.clock_drift_estimate = clock.drift
    status.clock_deviation = min(math.sqrt(abs(variance)), _LARGEST_SINGLE)
    status.position_deviation = status.orbit_age = 0.0
    if shown.agreed:
        status.position_deviation = min(math.sqrt(p[0, 0] + p[1, 1] + p[2, 2]), _LARGEST_SINGLE)
        status.orbit_age = shown.time - shown.measured_at
