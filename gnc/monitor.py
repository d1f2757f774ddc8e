"""Fault detection: decide whether a state can be trusted. Each comparison here is false for NaN."""

import math

from gnc.events import Event
from gnc.jit import kernel
from gnc.messages.step import State
from gnc.physics.quaternions import length_of, load_quaternion
from gnc.physics.vectors import add, combine, load, norm, store, subtract
from gnc.records import Array, Struct, array
from gnc.vehicle import Vehicle


class Monitor(Struct):
    """The last state that was possible, even if it was stale or had jumped.

    A real change is then accepted once the states agree with each other again.
    """

    seen: int
    step: float
    time: float
    position: Array = array(3)
    velocity: Array = array(3)


_FARTHEST = 1e14  # m
_FASTEST = 1e6  # m/s
LATEST = 1e11  # s
_DENSEST = 2.0  # kg/m³


@kernel
def has_attitude(state: State) -> bool:
    return abs(length_of(load_quaternion(state.quaternion)) - 1.0) < 1e-3


@kernel
def fault_in(vehicle: Vehicle, monitor: Monitor, state: State) -> int:
    """The event for what is wrong with the state, or zero."""
    r, v = load(state.position), load(state.velocity)
    turn = length_of(load_quaternion(state.quaternion))
    if not math.isfinite(norm(r) + norm(v) + turn + state.time + state.density):
        return Event.BAD_STATE.value
    placed = vehicle.least_radius < norm(r) < _FARTHEST and norm(v) < _FASTEST
    if not (
        placed
        and has_attitude(state)
        and abs(state.time) < LATEST
        and 0.0 <= state.density < _DENSEST
    ):
        return Event.IMPOSSIBLE_STATE.value
    if not monitor.seen:
        return 0
    elapsed = state.time - monitor.time
    steps = max(state.step - monitor.step, 1.0)
    if elapsed <= 0.0:
        return Event.STALE_STATE.value
    if abs(elapsed - steps * vehicle.step) > 0.5 * vehicle.step:
        return Event.STATE_JUMPED.value
    # The trapezium rule is out by far less than a quarter of the velocity's change times the step.
    before = load(monitor.velocity)
    residual = combine(1.0, subtract(r, load(monitor.position)), -0.5 * elapsed, add(v, before))
    allowed = vehicle.largest_jump + 0.25 * elapsed * norm(subtract(v, before))
    return Event.STATE_JUMPED.value if steps == 1.0 and norm(residual) > allowed else 0


@kernel
def remember(monitor: Monitor, state: State) -> None:
    monitor.seen, monitor.step, monitor.time = 1, state.step, state.time
    store(monitor.position, load(state.position))
    store(monitor.velocity, load(state.velocity))
