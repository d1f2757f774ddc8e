"""Fault detection: decide whether a state can be trusted. Each comparison here is false for NaN."""

import math

from gnc.events import Event
from gnc.jit import inlined, kernel
from gnc.messages.step import State
from gnc.physics.quaternions import length_of, load_quaternion
from gnc.physics.vectors import Vector, add, combine, dot, load, norm, store, subtract
from gnc.records import Array, Struct, array
from gnc.turning_frame import is_round_the_earth, odds_of_turning
from gnc.vehicle import Vehicle


class Monitor(Struct):
    """The last state that was possible, even if it was stale or had jumped.

    A real change is then accepted once the states agree with each other again.
    """

    seen: int  # 0 for none; else 1, plus the bits of doubt that the states are inertial
    step: float
    time: float
    position: Array = array(3)
    velocity: Array = array(3)


_FARTHEST = 1e14  # m
_FASTEST = 1e6  # m/s
LATEST = 1e11  # s
UNEXPLAINED = 3e8  # s, which is nine and a half years
_DENSEST = 2.0  # kg/m³
_LEAST_GRAVITY = 8.4e-8  # 1/s²: μ/R³ for a body of 300 kg/m³, which is lighter than any comet
_SLOWEST = 0.02  # of the circular speed round such a body
_SURE, _DRAIN = 32, 3  # bits; the second is for each state


@kernel
def has_attitude(state: State) -> bool:
    return abs(length_of(load_quaternion(state.quaternion)) - 1.0) < 1e-3


@inlined
def steps_since(last: float, step: int) -> tuple[float, bool]:
    """From the last state's number to this one's, and whether no state came between them.

    One from before this phase began is negative, and need not be whole: see `gnc.phase`.
    """
    if last < 0.0 and step == 0:
        return -last, True
    steps = max(step - last, 1.0)
    return steps, steps == 1.0


@kernel
def fault_in(vehicle: Vehicle, monitor: Monitor, state: State) -> int:
    """The event for what is wrong with the state, or zero."""
    return _examine(vehicle, monitor, state)[0]


@kernel
def vet_and_remember(vehicle: Vehicle, monitor: Monitor, state: State) -> int:
    """The same, and the state becomes the monitor's if it is possible."""
    fault, doubt = _examine(vehicle, monitor, state)
    if not fault & (Event.BAD_STATE.value | Event.IMPOSSIBLE_STATE.value):
        monitor.seen, monitor.step, monitor.time = 1 + doubt, state.step, state.time
        store(monitor.position, load(state.position))
        store(monitor.velocity, load(state.velocity))
    return fault


@kernel
def _examine(vehicle: Vehicle, monitor: Monitor, state: State) -> tuple[int, int]:
    """The event, and the doubt that the states are inertial."""
    r, v = load(state.position), load(state.velocity)
    turn = length_of(load_quaternion(state.quaternion))
    if not math.isfinite(norm(r) + norm(v) + turn + state.time + state.density):
        return Event.BAD_STATE.value, 0
    placed = vehicle.least_radius < norm(r) < _FARTHEST and norm(v) < _FASTEST
    if not (
        placed
        and has_attitude(state)
        and _is_mission_time(vehicle, monitor, state)
        and 0.0 <= state.density < _DENSEST
        and not _is_too_slow(vehicle, monitor, r, v)
    ):
        return Event.IMPOSSIBLE_STATE.value, 0
    if not monitor.seen:
        return 0, 0
    elapsed, doubt = state.time - monitor.time, monitor.seen - 1
    steps, is_next = steps_since(monitor.step, state.step)
    if elapsed <= 0.0:
        return Event.STALE_STATE.value, doubt
    if abs(elapsed - steps * vehicle.step) > 0.5 * vehicle.step:
        return Event.STATE_JUMPED.value, doubt
    # The trapezium rule is out by far less than a quarter of the velocity's change times the step.
    place, before = load(monitor.position), load(monitor.velocity)
    residual = combine(1.0, subtract(r, place), -0.5 * elapsed, add(v, before))
    allowed = max(steps, 1.0) * vehicle.largest_jump + 0.25 * elapsed * norm(subtract(v, before))
    if is_next and norm(residual) > allowed:
        return Event.STATE_JUMPED.value, 0
    if is_round_the_earth(vehicle):
        doubt = _weighed(doubt, odds_of_turning(place, before, r, v, elapsed))
    return Event.STATE_JUMPED.value * (doubt >= _SURE), doubt


@kernel
def _is_mission_time(vehicle: Vehicle, monitor: Monitor, state: State) -> bool:
    """GPS, Unix and J2000 seconds are decades beyond what the step or the last time says."""
    explained = max(state.step * vehicle.step, monitor.time)
    return -UNEXPLAINED < state.time < min(explained + UNEXPLAINED, LATEST)


@kernel
def _is_too_slow(vehicle: Vehicle, monitor: Monitor, r: Vector, v: Vector) -> bool:
    """For any orbit round a body of the table's size, as a speed in km/s is.

    A sail that has slowed by degrees, as in a re-entry, is believed. So is one in the rotating
    frame, which alone holds its attitude when safe and has its Sun away from the origin.
    """
    least_mu = _LEAST_GRAVITY * vehicle.least_radius**3
    if dot(v, v) * norm(r) >= _SLOWEST**2 * least_mu:
        return False
    has_slowed = monitor.seen > 0 and _SLOWEST * norm(load(monitor.velocity)) <= norm(v)
    return not (has_slowed or (vehicle.holds_when_safe != 0 and vehicle.sun.a > 1.0))


@kernel
def _weighed(doubt: int, odds: float) -> int:
    """A cumulative sum in bits. It drains while there is no evidence."""
    bits = 0.0 if odds == 1.0 else math.log(odds) / math.log(2.0)
    return int(min(max(doubt + bits - _DRAIN, 0.0), 2.0 * _SURE))
