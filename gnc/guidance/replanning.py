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
from gnc.guidance.holding import cancel_drift, offset_plan, solve_plan
from gnc.guidance.mean_elements import foresee_drift, mean_orbit
from gnc.guidance.objective import aim_at_target, summed_weights
from gnc.guidance.orbit_settings import OrbitSettings
from gnc.guidance.planner.records import Status
from gnc.guidance.planner.solve import pose_problem
from gnc.guidance.planning_memory import PlanningCore, PlanningMemory
from gnc.guidance.safeguards import is_within, latch_holds
from gnc.jit import kernel
from gnc.navigation.records import CONFIRMED
from gnc.physics.central_body import frames_at, frames_for
from gnc.physics.elements import Frames
from gnc.physics.kepler import Ellipse, is_bound, period
from gnc.physics.linear import assign, inner
from gnc.physics.shadow import shadow_cone
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, load_axes, norm, store_axes
from gnc.records import Array
from gnc.vehicle import Vehicle, radiation_acceleration

_TRIES = 5
_NEAREST = 0.25  # of the tolerances
TELEMETRY = ("planned_rate", "gain", "gap", "evaluations")


@kernel
def keep_planning(core: PlanningCore, grid: Array, nodes: DragNodes | None) -> None:
    """Plan if the last plan has run out, and report the one in force."""
    vehicle, memory = core.vehicle, core.memory
    state, command = core.state, core.command
    is_current = memory.plan_time <= state.time < memory.next_plan_time - 0.5 * vehicle.step
    if not is_current or command.events & Event.FILTER_RESTARTED.value:
        was_handed_over = memory.handed_over
        command.events |= replan(core, grid, nodes)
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
def replan(core: PlanningCore, grid: Array, nodes: DragNodes | None) -> int:
    """Hand over to the local law, unless a plan proves fit to fly. Returns the events raised."""
    vehicle, settings, memory = core.vehicle, core.settings, core.memory
    objective, plan = memory.local.objective, memory.plan
    orbit = mean_orbit(core, grid)
    memory.planned_rate, memory.thrusting, plan.gain, memory.handed_over = 0.0, 0, 0.0, 1
    if not is_bound(orbit):
        return 0
    frames, duration = begin_revolution(core, orbit)
    latch_holds(settings.safeguards, orbit, frames, memory.local)
    is_low = review_floor(core, orbit)  # a plan knows no floor
    distance, events = set_goal(core, orbit, frames), 0
    if objective.has_target and is_within(
        objective, orbit, frames, 1.0, settings.safeguards.tolerance
    ):
        events = Event.ON_TARGET.value
        # Feedback keeps an orbit more tightly than a plan that is an orbit old.
        if memory.throttled_from == 0.0 or is_too_near_to_plan(core, orbit, frames):
            memory.throttled_from = 0.0
            return events

    frames, gain_unit = pose_revolution(core, grid, orbit, duration, nodes)
    is_solved, has_holds = solve_plan(memory, nodes), _changes_and_holds(settings)
    assign(memory.local.costate, 1.0, objective.goal.direction)
    if not is_solved:
        plan.gain = 0.0
        if plan.status != Status.UNREACHABLE:
            return events
        if has_holds and vehicle.max_cone >= 0.5 * math.pi:  # any progress would break a hold
            memory.handed_over = is_low
        return events or Event.UNREACHABLE.value
    if has_holds:
        assign(memory.local.costate, 1.0, plan.costate)
    assign(memory.costate, 1.0, plan.costate)
    events |= Event.REPLANNED.value

    memory.planned_rate = min(plan.gain * gain_unit, distance) / duration
    if is_low or plan_would_mislead(vehicle, settings, orbit, frames, gain_unit, duration):
        if has_holds:
            warn_local_law_of_drift(memory, gain_unit, nodes)
        return events
    if objective.has_target:
        duty = distance / (plan.gain * gain_unit)
        if not _flies_on_to_target(vehicle, memory, distance, duty, duration, nodes is None):
            return events
    memory.handed_over = 0
    return events | adopt_plan(core, orbit, frames, distance, gain_unit, duration, nodes)


@kernel
def begin_revolution(core: PlanningCore, orbit: Ellipse) -> tuple[Frames, float]:
    """Keep this mean orbit for one revolution. Returns the frames now, and the period."""
    body, memory, time = core.settings.body, core.memory, core.state.time
    duration = period(body.mu, orbit)
    memory.plan_time, memory.next_plan_time = time, time + duration
    memory.a, memory.e = orbit.a, orbit.e
    store_axes(memory.axes, orbit.axes)
    return frames_at(body, core.vehicle.sun, time), duration


@kernel
def set_goal(core: PlanningCore, orbit: Ellipse, frames: Frames) -> float:
    """Set this revolution's direction. Returns the distance to the target, or 1 with none."""
    memory = core.memory
    objective = memory.local.objective
    if objective.has_target:
        return aim_at_target(objective, orbit, frames, memory.goal.direction)
    # A young estimate's error would pass for drift, and cost this orbit and the next.
    if not (memory.drift.started and 0 < core.navigation.estimate.agreed < CONFIRMED):
        record_drift(objective.goal, orbit, frames, memory.drift)
    assign(memory.goal.direction, 1.0, objective.goal.direction)
    foresee_drift(core, objective.goal, orbit, memory.drift.foreseen)
    return 1.0


@kernel
def is_too_near_to_plan(core: PlanningCore, orbit: Ellipse, frames: Frames) -> bool:
    """Whether the error is as small as that of the board's own mean orbit."""
    tolerance = core.settings.safeguards.tolerance
    return is_within(core.memory.local.objective, orbit, frames, _NEAREST, tolerance)


@kernel
def pose_revolution(
    core: PlanningCore, grid: Array, orbit: Ellipse, duration: float, nodes: DragNodes | None
) -> tuple[Frames, float]:
    """With the Sun as at its middle. Returns the frames then, and the gain's unit, ε a²/μ."""
    vehicle, body, memory = core.vehicle, core.settings.body, core.memory
    sun = sun_position(vehicle.sun, core.state.time + 0.5 * duration)
    frames = frames_for(body, vehicle.sun, sun)
    shadow = shadow_cone(body.shadow, body.radius, norm(sun))
    pose_problem(memory.goal, orbit, frames, shadow, memory.work, memory.plan)
    if nodes is not None:
        sample_atmosphere(core, grid, sun, orbit, memory.plan, nodes)
    return frames, radiation_acceleration(vehicle, sun) * orbit.a**2 / body.mu


@kernel
def warn_local_law_of_drift(
    memory: PlanningMemory, gain_unit: float, nodes: DragNodes | None
) -> None:
    """Leave it the costate of a plan that cancels the foreseen drift, if there is one."""
    if offset_plan(memory.local.objective.goal, memory, gain_unit, 0.0, 0.0, nodes):
        assign(memory.local.costate, 1.0, memory.plan.costate)


@kernel
def adopt_plan(
    core: PlanningCore,
    orbit: Ellipse,
    frames: Frames,
    distance: float,
    gain_unit: float,
    duration: float,
    nodes: DragNodes | None,
) -> int:
    """Correct the plan for drift, or throttle it to stop at the target. Returns events."""
    memory, events = core.memory, 0
    objective, plan = memory.local.objective, memory.plan
    if not objective.has_target:
        events = cancel_drift(objective.goal, memory, gain_unit, nodes)
    elif core.vehicle.max_cone >= 0.5 * math.pi and nodes is None:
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
