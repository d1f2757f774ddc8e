"""Fit a step to the time that has passed since the last call.

A table gives its limits for one of its steps. For a call that comes after another interval,
`begin_step` sets that interval in the core's working `vehicle`, with the limits in proportion. They
hold until `end_step`. A call that comes one step after the last changes nothing.

Each kernel takes length-1 arrays of the core's parts, so one compiled copy serves every law.
"""

import math
from typing import Any

import numpy as np

from gnc.block import Common
from gnc.jit import kernel
from gnc.monitor import LATEST, UNEXPLAINED
from gnc.physics.linear import fill
from gnc.physics.quaternions import load_quaternion, store_quaternion
from gnc.physics.vectors import load, norm
from gnc.records import Array, Records, Struct, array, scalar
from gnc.vehicle import Vehicle


class Timing(Struct):
    waited: float  # s, written by the caller of `begin_without_state`; 0 if not known
    seen: int  # 1 once a state has given the time
    time: float  # the last that a state gave
    calls: float  # since then
    clock: float  # that time, carried on to the last call
    spent: float  # s since then, in which `begin_safe` has let the sail slew
    interval: float  # s between calls, as last measured; 0 if that is the table's step
    sent_step: int = scalar(dtype="<u8")  # the last state's number
    step: Any = scalar(dtype="<u8")  # the number that the core was shown for the last call
    missed: float  # steps with no state since the last one
    is_uneven: int  # an interval since the monitor's state was not the table's step
    switching: float  # the share of a step since the panels could last switch
    pitch_share: float  # of the blades' limit; 0 for all of it
    is_scaled: int  # 1 while this call's limits are not the table's
    # These three are the exported core's, for a receiver's fixes:
    epoch: float  # in GPS seconds, that the times in memory count from; 0 before the first call
    fix_time: float  # in GPS seconds, of the last fix that was taken
    was_late: int  # 1 if the last call came after a gap
    unused: Array = array(3)
    owed: float  # the panels' modulator's, before this call


_SHORTEST = 1e-6  # s, for a state that is no later than the last call
_ROUNDING = 1e-6  # of a step
_JITTER = 0.01  # of a step


@kernel
def begin_step(
    timings: Records[Timing], nominals: Records[Vehicle], commons: Records[Common]
) -> bool:
    """For a call with a state. Returns whether `end_step` has anything to do."""
    timing, nominal, common = timings[0], nominals[0], commons[0]
    executive, state = common.executive, common.state
    step, monitor = nominal.step, executive.monitor
    counted = max(np.float64(state.step) - np.float64(timing.sent_step) - timing.missed, 1.0)
    interval, steps, spent = _usual_interval(timing, step), 1.0, 0.0
    renumbers = interval < step or timing.missed > 0.0 or timing.step != timing.sent_step
    has_time, is_timed = abs(state.time) < LATEST, False
    follows_monitor = monitor.time == timing.clock
    timing.calls += 1.0
    if has_time and timing.seen and state.time > timing.time:
        elapsed, span = state.time - timing.clock, state.time - timing.time
        steps = max(min(np.floor(elapsed / step + 0.5), counted), 1.0)
        if span <= (timing.calls + 0.5) * step:
            is_faster = span < (1 - _JITTER) * timing.calls * step
            timing.interval = span / timing.calls if is_faster else 0.0
            renumbers |= timing.interval > 0.0
            is_timed = renumbers or steps == counted
        if is_timed:
            interval, spent = _rounded(elapsed / steps, step, state.time), timing.spent / steps
        else:  # a gap that the states' numbers explain, or a jump for the monitor to report
            interval = min(interval * counted, step)
        _set_clock(timing, state.time)
    elif has_time and (
        not timing.seen or (state.time < timing.time and norm(load(state.position)) > 0)
    ):
        _set_clock(timing, state.time)
    else:
        timing.clock += interval

    # Late in a mission, the monitor needs the first state's own number to believe its time.
    renumbers &= monitor.seen > 0 or not state.time >= UNEXPLAINED
    timing.step = timing.step + np.uint64(steps) if renumbers else state.step
    timing.sent_step, timing.missed = state.step, 0.0
    timing.is_uneven = interval != step or (timing.is_uneven and not follows_monitor)
    if is_timed and timing.is_uneven and not follows_monitor:  # it counts a gap in intervals
        monitor.step = np.float64(timing.step) - (state.time - monitor.time) / interval
    if interval == step and spent == 0.0 and timing.step == state.step and not timing.pitch_share:
        return False
    moving = _rounded(interval - spent, step, state.time)
    _scale_limits(timing, nominal, common, interval, moving)
    state.step = timing.step
    return True


@kernel
def begin_without_state(
    timings: Records[Timing], nominals: Records[Vehicle], commons: Records[Common]
) -> bool:
    """Make a state with no position, in the attitude that was last commanded."""
    timing, nominal, common = timings[0], nominals[0], commons[0]
    executive, state = common.executive, common.state
    step = nominal.step
    waited = timing.waited if 0.0 < timing.waited < LATEST else _usual_interval(timing, step)
    steps = max(np.ceil(waited / step - _ROUNDING), 1.0)
    interval = _rounded(waited / steps, step, 0.0)
    follows_monitor = executive.monitor.time == timing.clock
    timing.is_uneven = interval != step or (timing.is_uneven and not follows_monitor)
    timing.clock += waited
    timing.calls += steps
    timing.missed += steps
    timing.step += np.uint64(steps)
    _scale_limits(timing, nominal, common, interval, interval)
    state.step, state.time, state.density = timing.step, timing.clock, 0.0
    fill(state.position, math.nan)
    fill(state.velocity, math.nan)
    store_quaternion(state.quaternion, load_quaternion(executive.attitude))
    return True


@kernel
def begin_safe(
    timings: Records[Timing], nominals: Records[Vehicle], commons: Records[Common]
) -> bool:
    """For a call that only slews towards the safe attitude, in the place of a step."""
    timing, nominal = timings[0], nominals[0]
    interval = _usual_interval(timing, nominal.step)
    timing.calls += 1.0
    timing.spent += interval
    _scale_limits(timing, nominal, commons[0], interval, interval)
    commons[0].vehicle.silence = 0.0  # it was asked for, so no stored command runs in its place
    return True


@kernel
def end_step(
    timings: Records[Timing], nominals: Records[Vehicle], commons: Records[Common]
) -> None:
    """Between calls the limits are the table's, which is what a silent link slews by."""
    timing, common = timings[0], commons[0]
    if not timing.is_scaled:
        return
    # The panels' modulator runs once in each of the table's steps.
    if not common.vehicle.actuators.pair_switches:
        common.executive.drive.owed = timing.owed
    _use_nominal_limits(nominals[0], common.vehicle)
    timing.is_scaled, common.command.step = 0, timing.sent_step


@kernel
def _usual_interval(timing: Timing, step: float) -> float:
    return timing.interval if 0.0 < timing.interval < step else step


@kernel
def _rounded(interval: float, step: float, time: float) -> float:
    is_step = abs(interval - step) <= _ROUNDING * step + 1e-14 * abs(time)
    return step if is_step else max(interval, _SHORTEST)


@kernel
def _set_clock(timing: Timing, time: float) -> None:
    timing.seen, timing.time, timing.clock, timing.calls, timing.spent = 1, time, time, 0.0, 0.0


@kernel
def _use_nominal_limits(nominal: Vehicle, vehicle: Vehicle) -> None:
    limits, actuators = nominal.actuators, vehicle.actuators
    vehicle.step, vehicle.max_turn = nominal.step, nominal.max_turn
    vehicle.silence = nominal.silence
    actuators.lightness_change = limits.lightness_change
    actuators.reflectivity_change = limits.reflectivity_change
    actuators.pitch_change, actuators.pair_switches = limits.pitch_change, limits.pair_switches


@kernel
def _scale_limits(
    timing: Timing, nominal: Vehicle, common: Common, interval: float, moving: float
) -> None:
    """The step becomes `interval`, and the limits become those of `moving` seconds."""
    vehicle, share = common.vehicle, moving / nominal.step
    limits, actuators = nominal.actuators, vehicle.actuators
    timing.is_scaled, timing.owed = 1, common.executive.drive.owed
    vehicle.step, vehicle.max_turn = interval, min(share * nominal.max_turn, math.pi)
    actuators.lightness_change = share * limits.lightness_change
    actuators.reflectivity_change = share * limits.reflectivity_change
    # The attitude loop swings the blades at a frequency that their limit sets. Jitter must not
    # move it, so the limit stays a little low.
    if not 0.9 * min(share, 1.0) < (timing.pitch_share or 1.0) <= share:
        timing.pitch_share = (1 - _JITTER) * share if share < 1.0 else 0.0
    actuators.pitch_change = (timing.pitch_share or 1.0) * limits.pitch_change
    timing.switching += min(share, 1.0)
    may_switch = timing.switching >= 1.0 - _ROUNDING
    actuators.pair_switches = limits.pair_switches if may_switch else 0
    timing.switching -= 1.0 if may_switch else 0.0
