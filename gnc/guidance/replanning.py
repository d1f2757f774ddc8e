"""Once an orbit: pose the problem on the mean elements, and solve it with feedback.

`nodes` holds samples of the atmosphere round the orbit, or is None. numba drops the branch that is
not taken, so a mission without drag never compiles the aerodynamic code.
"""

import math

from gnc.events import Event
from gnc.guidance.drag.pilot import steer
from gnc.guidance.drag.planning import DragNodes, sample_atmosphere
from gnc.guidance.drag.point import PointWork
from gnc.guidance.feedback import record_drift
from gnc.guidance.floor import review_floor
from gnc.guidance.handover import plan_would_mislead, windows_would_serve
from gnc.guidance.holding import cancel_drift, offset_plan, solve_plan, undo_drift
from gnc.guidance.mean_elements import foresee_drift, mean_orbit
from gnc.guidance.objective import aim_at_target, summed_weights
from gnc.guidance.orbit_settings import OrbitSettings
from gnc.guidance.planner.records import Status
from gnc.guidance.planner.solve import pose_problem
from gnc.guidance.planning_memory import PlanningCore, PlanningMemory
from gnc.guidance.safeguards import QUICK_STEERING, is_within, latch_holds
from gnc.jit import kernel
from gnc.navigation.orbit_filter import CONFIRMED
from gnc.physics.central_body import frames_for
from gnc.physics.kepler import Ellipse, is_bound, period
from gnc.physics.linear import assign, inner
from gnc.physics.shadow import shadow_cone
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, load_axes, norm, store_axes
from gnc.records import Array
from gnc.vehicle import Vehicle, radiation_acceleration

_TRIES = 5
_DEAD_BAND = 0.15  # share of an orbit's gain that counts as on target, without safeguards
TELEMETRY = ("planned_rate", "gain", "gap", "evaluations")


@kernel
def keep_planning(core: PlanningCore, grid: Array, nodes: DragNodes | None) -> None:
    """Plan if the last plan has run out, and report the one in force."""
    vehicle, memory = core.vehicle, core.memory
    state, command = core.state, core.command
    is_current = memory.plan_time <= state.time < memory.next_plan_time - 0.5 * vehicle.step
    if not is_current or command.events & Event.FILTER_RESTARTED.value:
        was_handed_over = memory.handed_over
        command.events |= _replan(core, grid, nodes)
        if memory.handed_over and not was_handed_over:
            command.events |= Event.HANDED_OVER.value
    telemetry, plan = command.telemetry, memory.plan
    telemetry[0], telemetry[1] = memory.planned_rate, plan.gain
    telemetry[2] = min(plan.gap, 1.0)
    telemetry[3] = plan.evaluations


@kernel
def steer_by_costate(core: PlanningCore, grid: Array, aero: PointWork | None) -> Vector:
    """Steer on the plan's ψ, allowing for what its arcs leave out: drag and a slew limit."""
    vehicle, memory, state = core.vehicle, core.memory, core.state
    orbit = Ellipse(memory.a, memory.e, load_axes(memory.axes))
    m = memory.regular_weights
    sun = sun_position(vehicle.sun, state.time)
    regular_weights = m[0], m[1], m[2], m[3], m[4]
    return steer(core, grid, sun, orbit, regular_weights, aero)


@kernel
def _replan(core: PlanningCore, grid: Array, nodes: DragNodes | None) -> int:
    """Returns the events raised."""
    vehicle, settings = core.vehicle, core.settings
    memory, state = core.memory, core.state
    body, objective, plan = settings.body, memory.local.objective, memory.plan
    orbit = mean_orbit(core, grid)
    memory.planned_rate, memory.thrusting, plan.gain = 0.0, 0, 0.0
    safeguards = settings.safeguards
    guarded = safeguards.enabled != 0
    memory.handed_over = guarded  # unless a plan proves fit to fly
    if not is_bound(orbit):
        return 0 if guarded else Event.SOLVER_FAILED.value
    duration = period(body.mu, orbit)
    memory.plan_time = state.time
    memory.next_plan_time = state.time + duration
    memory.a = orbit.a
    memory.e = orbit.e
    store_axes(memory.axes, orbit.axes)
    frames = frames_for(body, vehicle.sun, sun_position(vehicle.sun, state.time))
    latch_holds(safeguards, orbit, frames, memory.local)
    is_low = review_floor(core, orbit)  # a plan knows no floor
    distance, events = 1.0, 0
    if objective.has_target:
        distance = aim_at_target(objective, orbit, frames, memory.goal.direction)
        if guarded and is_within(objective, orbit, frames, 1.0, safeguards.tolerance):
            events = Event.ON_TARGET.value
            # Feedback keeps an orbit more tightly than a plan that is an orbit old.
            is_keeping = memory.throttled_from == 0.0
            # A board that knows the field can tell its mean orbit closely enough to plan nearer.
            near = 0.25 if settings.field.enabled else 0.5
            if is_keeping or is_within(objective, orbit, frames, near, safeguards.tolerance):
                memory.throttled_from = 0.0
                return events
    else:
        # A young estimate's error would pass for drift, and cost this orbit and the next.
        if not (memory.drift.started and 0 < core.navigation.estimate.agreed < CONFIRMED):
            record_drift(objective.goal, orbit, frames, memory.drift)
        assign(memory.goal.direction, 1.0, objective.goal.direction)
        foresee_drift(core, objective.goal, orbit, memory.drift.foreseen)

    sun = sun_position(vehicle.sun, state.time + 0.5 * duration)
    shadow = shadow_cone(body.shadow, body.radius, norm(sun))
    gain_unit = radiation_acceleration(vehicle, sun) * orbit.a**2 / body.mu
    frames = frames_for(body, vehicle.sun, sun)
    pose_problem(memory.goal, orbit, frames, shadow, memory.work, plan)
    memory.work.keeps_floor = safeguards.enabled < QUICK_STEERING
    if nodes is not None:
        sample_atmosphere(core, grid, sun, orbit, plan, nodes)
    solved = solve_plan(memory, nodes)
    assign(memory.local.costate, 1.0, objective.goal.direction)
    if solved and _changes_and_holds(settings):
        assign(memory.local.costate, 1.0, plan.costate)
    can_coast = vehicle.max_cone >= 0.5 * math.pi
    is_near = objective.has_target and distance < _DEAD_BAND * gain_unit * max(plan.gain, 0.1)
    if is_near and can_coast and not guarded:
        return Event.ON_TARGET.value
    if not solved:
        plan.gain = 0.0
        if plan.status != Status.UNREACHABLE:
            return events if guarded else Event.SOLVER_FAILED.value
        if can_coast and _changes_and_holds(settings):  # any progress would break a hold
            memory.handed_over = is_low
        return events or Event.UNREACHABLE.value
    assign(memory.costate, 1.0, plan.costate)
    events |= Event.REPLANNED.value
    if guarded:
        memory.planned_rate = min(plan.gain * gain_unit, distance) / duration
        if is_low or plan_would_mislead(vehicle, settings, orbit, frames, gain_unit, duration):
            foresees = settings.field.enabled and _changes_and_holds(settings)
            if foresees and offset_plan(objective.goal, memory, gain_unit, 0.0, 0.0, nodes):
                assign(memory.local.costate, 1.0, plan.costate)
            return events
        if objective.has_target:
            duty = distance / (plan.gain * gain_unit)
            if not _flies_on_to_target(vehicle, memory, distance, duty, duration, nodes is None):
                return events
        memory.handed_over = 0
    if not objective.has_target:
        if settings.field.enabled:
            events |= cancel_drift(objective.goal, memory, gain_unit, nodes)
        else:
            events |= undo_drift(objective.goal, memory, gain_unit, nodes)
    elif can_coast and nodes is None:
        _throttle(memory, distance / gain_unit)
    regular_weights = summed_weights(memory.goal, plan.costate, orbit, frames, False)
    for i in range(5):
        memory.regular_weights[i] = regular_weights[i]
    memory.thrusting = plan.status == Status.OPTIMAL
    memory.planned_rate = plan.gain * gain_unit / duration
    return events


@kernel
def _changes_and_holds(settings: OrbitSettings) -> bool:
    tolerance = settings.safeguards.tolerance
    return not settings.objective.has_target and inner(tolerance, tolerance) > 0.0


@kernel
def _flies_on_to_target(
    vehicle: Vehicle,
    memory: PlanningMemory,
    distance: float,
    duty: float,
    duration: float,
    in_vacuum: bool,
) -> bool:
    """Whether the plan should steer, where `duty` is the share of its gain that is wanted."""
    if duty >= 1.0:
        memory.throttled_from = math.inf
        return True
    # Windows that have not halved the error are fighting a drift, which feedback does better.
    pays = distance < 0.5 * memory.throttled_from
    memory.throttled_from = distance if pays else 0.0
    return pays and in_vacuum and windows_would_serve(vehicle, memory.goal, duty, duration)


@kernel
def _throttle(memory: PlanningMemory, wanted_gain: float) -> None:
    """Bisect on the thrust windows' duty cycle until the plan stops at the target."""
    work, plan = memory.work, memory.plan
    if plan.gain <= wanted_gain:
        return
    low, high, duty = 0.0, 1.0, wanted_gain / plan.gain
    for _ in range(_TRIES):
        work.duty = duty
        gain = plan.gain if solve_plan(memory, None) else 0.0
        if 0.8 * wanted_gain < gain < 1.05 * wanted_gain:
            return
        low, high = (duty, high) if gain < wanted_gain else (low, duty)
        duty = 0.5 * (low + high)
    work.duty = high
    solve_plan(memory, None)
