"""The per-orbit law: plan once each orbit, on mean elements, and steer by that plan between."""

import math

import numpy as np

from gnc.actuators.attitude import feathered
from gnc.events import Event
from gnc.guidance.central_body import CENTRAL_BODY, frames_for, mean_orbit
from gnc.guidance.feedback import DRIFT, find_lean, record_drift
from gnc.guidance.law import Law
from gnc.guidance.planner.records import ECLIPSE, GOAL, PLAN, THRUST, WORKSPACE, Status
from gnc.guidance.planner.series import evaluate, terms_at
from gnc.guidance.planner.solve import pose_problem, solve_problem
from gnc.guidance.steering import STEERING, best_normal, tabulate_steering
from gnc.jit import kernel
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.physics.kepler import eccentric_anomaly, is_bound, period, true_anomaly_of
from gnc.physics.linear import accumulate, assign
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.shadow import shadow_cone
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, combine, load, load_axes, norm, out_of_axes, store_axes
from gnc.records import Array, Record
from gnc.vehicle import push_at

SETTINGS = np.dtype(
    [
        ("body", CENTRAL_BODY),
        ("goal", GOAL),
        ("seed", "<f8", ELEMENT_COUNT),  # the first plan's costate; zeros to start cold
    ]
)

_MEMORY = np.dtype(
    [
        ("steering", STEERING),
        ("work", WORKSPACE),
        ("plan", PLAN),
        ("leaning_goal", GOAL),
        ("drift", DRIFT),
        ("costate", "f8", ELEMENT_COUNT),  # of the last plan that was optimal
        ("next_plan_time", "f8"),
        ("e", "f8"),
        ("axes", "f8", (3, 3)),
        ("planned_rate", "f8"),
    ]
)

_JUST_INSIDE = 2e-3  # rad into an arc, clear of the Sun's motion since the plan was made
_LEAN_TRIES = 5
_LEAST_PROGRESS = 0.5  # feedback may cost this share of an orbit's gain, and no more


def reset(vehicle: Record, settings: Record, grid: Array, memory: Record) -> None:
    check_goal(settings["goal"])
    memory["steering"] = tabulate_steering(tuple(vehicle["b"].tolist()), float(vehicle["max_cone"]))
    memory["leaning_goal"], memory["costate"] = settings["goal"], settings["seed"]
    memory["next_plan_time"] = -math.inf


def check_goal(goal: Record) -> None:
    if (
        not 0 < goal["count"] <= ELEMENT_COUNT
        or not np.isin(goal["elements"], range(ELEMENT_COUNT)).all()
    ):
        raise ValueError("the goal names an element that does not exist")
    if abs(np.linalg.norm(goal["direction"][: goal["count"]]) - 1) > 1e-9:
        raise ValueError("the goal's direction is not a unit vector")


@kernel
def guide(
    vehicle: Record,
    settings: Record,
    grid: Array,
    memory: Record,
    state: Record,
    sunlight: Vector,
    command: Record,
) -> Vector:
    plan = memory.plan
    if state.time + 0.5 * vehicle.step >= memory.next_plan_time:
        command.events |= _replan(vehicle, settings, memory, state)
    telemetry = command.telemetry
    telemetry[0], telemetry[1] = memory.planned_rate, plan.gain
    telemetry[2], telemetry[3] = min(plan.gap, 1.0), plan.evaluations
    if plan.status != Status.OPTIMAL:
        return feathered(sunlight, body_z(load_quaternion(state.quaternion)))
    # The command holds for a whole step, so it is chosen for the middle of it.
    ahead = combine(1.0, load(state.position), 0.5 * vehicle.step, load(state.velocity))
    anomaly = eccentric_anomaly(memory.e, true_anomaly_of(load_axes(memory.axes), ahead))
    arc = _arc_at(plan, anomaly)
    # With no force to make, the sail gets ready for the next arc that has one.
    if plan.arc_kind[arc] == ECLIPSE:
        arc = (arc + 1) % plan.arcs
        anomaly = plan.arc_start[arc] + _JUST_INSIDE
    if plan.arc_kind[arc] == THRUST or vehicle.max_cone < 0.5 * math.pi:
        return _planned_normal(memory, sunlight, anomaly)
    for _ in range(plan.arcs):
        arc = (arc + 1) % plan.arcs
        if plan.arc_kind[arc] == THRUST:
            break
    return feathered(
        sunlight, _planned_normal(memory, sunlight, plan.arc_start[arc] + _JUST_INSIDE)
    )


@kernel
def _planned_normal(memory: Record, sunlight: Vector, anomaly: float) -> Vector:
    psi = evaluate(memory.plan.primer, terms_at(anomaly))
    return best_normal(
        memory.steering, sunlight, out_of_axes(load_axes(memory.plan.light_axes), psi)
    )


@kernel
def _arc_at(plan: Record, anomaly: float) -> int:
    anomaly = plan.arc_start[0] + (anomaly - plan.arc_start[0]) % math.tau
    for arc in range(plan.arcs - 1):
        if anomaly < plan.arc_start[arc + 1]:
            return arc
    return plan.arcs - 1


@kernel
def _replan(vehicle: Record, settings: Record, memory: Record, state: Record) -> int:
    """Returns the events raised."""
    body, plan = settings.body, memory.plan
    orbit = mean_orbit(body, load(state.position), load(state.velocity))
    memory.planned_rate = 0.0
    if not is_bound(orbit):
        plan.status, plan.gain = Status.NOT_CONVERGED, 0.0
        return Event.SOLVER_FAILED.value
    duration = period(body.mu, orbit)
    memory.next_plan_time, memory.e = state.time + duration, orbit.e
    store_axes(memory.axes, orbit.axes)
    sun_now = sun_position(vehicle.sun, state.time)
    record_drift(settings.goal, orbit, frames_for(body, vehicle.sun, sun_now), memory.drift)

    sun = sun_position(vehicle.sun, state.time + 0.5 * duration)
    shadow = shadow_cone(body.shadow, body.radius, norm(sun))
    pose_problem(
        settings.goal, orbit, frames_for(body, vehicle.sun, sun), shadow, memory.work, plan
    )
    _solve_leaning(settings.goal, memory, 0.0)
    if plan.status != Status.OPTIMAL:
        plan.gain = 0.0
        unreachable = plan.status == Status.UNREACHABLE
        return Event.UNREACHABLE.value if unreachable else Event.SOLVER_FAILED.value
    assign(memory.costate, 1.0, plan.costate)
    gain_unit = push_at(vehicle, sun) * orbit.a**2 / body.mu
    share = _feed_back(settings.goal, memory, gain_unit)
    memory.planned_rate = plan.gain * gain_unit / duration
    return Event.REPLANNED.value | (Event.FEEDBACK_LIMITED.value if share < 1.0 else 0)


@kernel
def _feed_back(goal: Record, memory: Record, gain_unit: float) -> float:
    """Plan again, undoing as much of the drift as is affordable. Returns the share undone."""
    plan, straight_gain = memory.plan, memory.plan.gain
    size = find_lean(goal, memory.work.rows, straight_gain * gain_unit, memory.drift)
    if not size > 1e-9:
        return 1.0
    share = min(1.0, 1.0 / size)
    for _ in range(_LEAN_TRIES):
        _solve_leaning(goal, memory, share)
        if plan.status == Status.OPTIMAL and plan.gain >= _LEAST_PROGRESS * straight_gain:
            return share
        share *= 0.5
    _solve_leaning(goal, memory, 0.0)
    return 0.0


@kernel
def _solve_leaning(goal: Record, memory: Record, share: float) -> None:
    assign(memory.leaning_goal.direction, 1.0, goal.direction)
    if share > 0.0:
        accumulate(memory.leaning_goal.direction, share, memory.drift.lean)
    assign(memory.plan.costate, 1.0, memory.costate)
    solve_problem(memory.steering, memory.leaning_goal, memory.work, memory.plan)


LAW = Law(
    "per-orbit", SETTINGS, _MEMORY, reset, guide, ("planned_rate", "gain", "gap", "evaluations")
)
