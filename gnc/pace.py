"""Fit a step to the time that has passed since the last call.

A table gives its limits for one of its steps. For a call that comes after another interval,
`begin_step` shows the rest of the core that interval, with the limits in proportion, and `end_step`
puts the table back. A call that comes one step after the last changes nothing.

Each kernel takes length-1 arrays, so one compiled copy serves every law.
"""

import math

import numpy as np

from gnc.block import Executive
from gnc.jit import kernel
from gnc.messages.step import Command, State
from gnc.monitor import LATEST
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
    given_step: int = scalar(dtype="<u8")  # the last state's number
    step: int = scalar(dtype="<u8")  # the number that the core was shown for the last call
    missed: float  # steps with no state since the last one
    is_uneven: int  # an interval since the monitor's state was not the table's step
    switching: float  # the share of a step since the panels could last switch
    pitch_share: float  # of the blades' limit; 0 for all of it
    is_changed: int  # if so, the next three are to be put back
    limits: Array = array(5)
    pair_switches: int
    owed: float


_SHORTEST = 1e-6  # s, for a state that is no later than the last call
_ROUNDING = 1e-6  # of a step
_JITTER = 0.01  # of a step


@kernel
def begin_step(
    paces: Records[Timing],
    vehicles: Records[Vehicle],
    executives: Records[Executive],
    states: Records[State],
) -> bool:
    """For a call with a state. Returns whether `end_step` has anything to do."""
    pace, vehicle, executive, state = paces[0], vehicles[0], executives[0], states[0]
    step, monitor = vehicle.step, executive.monitor
    counted = max(np.float64(state.step) - np.float64(pace.given_step) - pace.missed, 1.0)
    interval, steps, spent = _usual_interval(pace, step), 1.0, 0.0
    renumbers = interval < step or pace.missed > 0.0 or pace.step != pace.given_step
    has_time, is_timed = abs(state.time) < LATEST, False
    follows_monitor = monitor.time == pace.clock
    pace.calls += 1.0
    if has_time and pace.seen and state.time > pace.time:
        elapsed, span = state.time - pace.clock, state.time - pace.time
        steps = max(min(np.floor(elapsed / step + 0.5), counted), 1.0)
        if span <= (pace.calls + 0.5) * step:
            pace.interval = span / pace.calls if span < (1 - _JITTER) * pace.calls * step else 0.0
            renumbers |= pace.interval > 0.0
            is_timed = renumbers or steps == counted
        if is_timed:
            interval, spent = _rounded(elapsed / steps, step, state.time), pace.spent / steps
        else:  # a gap that the states' numbers explain, or a jump for the monitor to report
            interval = min(interval * counted, step)
        _set_clock(pace, state.time)
    elif has_time and (
        not pace.seen or (state.time < pace.time and norm(load(state.position)) > 0)
    ):
        _set_clock(pace, state.time)
    else:
        pace.clock += interval

    pace.step = pace.step + np.uint64(steps) if renumbers else state.step
    pace.given_step, pace.missed = state.step, 0.0
    pace.is_uneven = interval != step or (pace.is_uneven and not follows_monitor)
    if is_timed and pace.is_uneven and not follows_monitor:  # it counts a gap in intervals
        monitor.step = np.float64(pace.step) - (state.time - monitor.time) / interval
    if interval == step and spent == 0.0 and pace.step == state.step and not pace.pitch_share:
        return False
    _scale_limits(pace, vehicle, executive, interval, _rounded(interval - spent, step, state.time))
    state.step = pace.step
    return True


@kernel
def begin_without_state(
    paces: Records[Timing],
    vehicles: Records[Vehicle],
    executives: Records[Executive],
    states: Records[State],
) -> bool:
    """Make a state with no position, in the attitude that was last commanded."""
    pace, vehicle, executive, state = paces[0], vehicles[0], executives[0], states[0]
    step = vehicle.step
    waited = pace.waited if 0.0 < pace.waited < LATEST else _usual_interval(pace, step)
    steps = max(np.ceil(waited / step - _ROUNDING), 1.0)
    interval = _rounded(waited / steps, step, 0.0)
    pace.is_uneven = interval != step or (pace.is_uneven and executive.monitor.time != pace.clock)
    pace.clock += waited
    pace.calls += steps
    pace.missed += steps
    pace.step += np.uint64(steps)
    _scale_limits(pace, vehicle, executive, interval, interval)
    state.step, state.time, state.density = pace.step, pace.clock, 0.0
    fill(state.position, math.nan)
    fill(state.velocity, math.nan)
    store_quaternion(state.quaternion, load_quaternion(executive.attitude))
    return True


@kernel
def begin_safe(
    paces: Records[Timing],
    vehicles: Records[Vehicle],
    executives: Records[Executive],
    states: Records[State],
) -> bool:
    """For a call that only slews towards the safe attitude, in the place of a step."""
    pace, vehicle = paces[0], vehicles[0]
    interval = _usual_interval(pace, vehicle.step)
    pace.calls += 1.0
    pace.spent += interval
    _scale_limits(pace, vehicle, executives[0], interval, interval)
    return True


@kernel
def end_step(
    paces: Records[Timing],
    vehicles: Records[Vehicle],
    executives: Records[Executive],
    states: Records[State],
    commands: Records[Command],
) -> None:
    pace, vehicle = paces[0], vehicles[0]
    if not pace.is_changed:
        return
    actuators, limits = vehicle.actuators, pace.limits
    if not actuators.pair_switches:  # the panels' modulator runs once in each of the table's steps
        executives[0].drive.owed = pace.owed
    vehicle.step, vehicle.max_turn, actuators.pitch_change = limits[0], limits[1], limits[2]
    actuators.lightness_change, actuators.reflectivity_change = limits[3], limits[4]
    actuators.pair_switches, pace.is_changed = pace.pair_switches, 0
    states[0].step = commands[0].step = pace.given_step


@kernel
def _usual_interval(pace: Timing, step: float) -> float:
    return pace.interval if 0.0 < pace.interval < step else step


@kernel
def _rounded(interval: float, step: float, time: float) -> float:
    is_step = abs(interval - step) <= _ROUNDING * step + 1e-14 * abs(time)
    return step if is_step else max(interval, _SHORTEST)


@kernel
def _set_clock(pace: Timing, time: float) -> None:
    pace.seen, pace.time, pace.clock, pace.calls, pace.spent = 1, time, time, 0.0, 0.0


@kernel
def _scale_limits(
    pace: Timing, vehicle: Vehicle, executive: Executive, interval: float, moving: float
) -> None:
    """The step becomes `interval`, and the limits become those of `moving` seconds."""
    actuators, limits, share = vehicle.actuators, pace.limits, moving / vehicle.step
    limits[0], limits[1], limits[2] = vehicle.step, vehicle.max_turn, actuators.pitch_change
    limits[3], limits[4] = actuators.lightness_change, actuators.reflectivity_change
    pace.pair_switches, pace.owed = actuators.pair_switches, executive.drive.owed
    pace.is_changed = 1
    vehicle.step, vehicle.max_turn = interval, min(share * vehicle.max_turn, math.pi)
    actuators.lightness_change *= share
    actuators.reflectivity_change *= share
    # The attitude loop swings the blades at a frequency that their limit sets. Jitter must not
    # move it, so the limit stays a little low.
    if not 0.9 * min(share, 1.0) < (pace.pitch_share or 1.0) <= share:
        pace.pitch_share = (1 - _JITTER) * share if share < 1.0 else 0.0
    actuators.pitch_change *= pace.pitch_share or 1.0
    pace.switching += min(share, 1.0)
    if pace.switching < 1.0 - _ROUNDING:
        actuators.pair_switches = 0
    else:
        pace.switching -= 1.0
