"""Begin a solve: from a plan in hand, from no guess at all, or to keep the target."""

import math

from gnc.guidance.transfer.coordinates import base_axes, place_orbit
from gnc.guidance.transfer.dynamics import find_rates, scene_at, sky_at
from gnc.guidance.transfer.levels import reset_multipliers
from gnc.guidance.transfer.penalties import END, PATH, add_penalty_model, end_distance, find_errors
from gnc.guidance.transfer.records import (
    APSIS_TURN,
    FLOOR,
    LOG_A,
    NODE_TURN,
    THROUGHOUT,
    Solver,
    TransferPlan,
    World,
)
from gnc.guidance.transfer.segments import copy_plan, first_period, keeping_horizon, lay_out
from gnc.guidance.transfer.solve import LEVEL_ITERATIONS, clear_cost_to_go, start_level
from gnc.jit import kernel
from gnc.physics.kepler import Ellipse
from gnc.physics.linear import assign, fill, inner
from gnc.physics.vectors import Vector, store_axes, wrap
from gnc.records import Array

AIM = 0.25  # of the tolerances, which leaves the rest for errors in flight
_COLD_ITERATIONS, _WARM_ITERATIONS = 600, 150

_PRECISION = 1e-3  # of the distance to go: a tighter tolerance can wait until the target is nearer
_SETTLED = 2e-4  # the predicted reduction in cost, over the duration
_MOST_STRIDES = 300
_THRUST_PRICE = 0.01  # thrust throughout costs this share of what an error of one tolerance does


@kernel
def pose_start(
    world: World, solver: Solver, plan: TransferPlan, time: float, orbit: Ellipse, position: Vector
) -> None:
    """Start from this mean orbit, in the coordinates of `plan`. The rows must have been posed."""
    best, rows = solver.best.plan, solver.rows
    copy_plan(plan, best)
    if not plan.count:
        store_axes(best.axes, base_axes(world.settings.body, rows, orbit))
    place_orbit(world.settings.body, best, time, orbit, position, solver.origin)
    best.times[0] = time
    solver.acceleration, solver.area_to_mass = world.vehicle.push, world.settings.aero.area_to_mass
    find_errors(world, solver, solver.origin, time, True, rows.first_errors)
    solver.aim, solver.keeps, solver.thrust_price = AIM, 0, 0.0
    solver.damping = solver.least_duration = solver.dead_end_distance = 0.0
    solver.iterations = solver.stalls = solver.is_warm = 0
    solver.last_distance, solver.settled = math.inf, _SETTLED


@kernel
def start_warm(world: World, solver: Solver, plan: TransferPlan, duration: float) -> None:
    """After `pose_start`, from what is left of the plan."""
    solver.is_warm = 1
    lay_out(world, solver, plan, solver.best.plan.times[0], duration)
    _set_reach(world, solver, end_distance(solver.rows, solver.rows.first_errors), duration)
    solver.slack, solver.most_iterations = solver.least_slack, _WARM_ITERATIONS
    start_level(world, solver)


@kernel
def start_cold(world: World, solver: Solver, lengthening: float) -> None:
    """After `pose_start`, from a costate straight at the target and the time that it would take."""
    plan, rows, guess = solver.best.plan, solver.rows, solver.trial.plan
    plan.count, plan.has_arcs, solver.first_stretched = 0, 0, 0
    start, costate, rates = plan.times[0], guess.costates[0], solver.differences.rates
    assign(solver.best.states[0], 1.0, solver.origin)
    _aim_straight(world, solver, costate)
    scene = scene_at(world, solver, solver.origin, sky_at(world, start), 0.0)
    find_rates(world, solver, scene, solver.origin, costate, rates)
    speed = max(inner(costate, rates), 0.1 * solver.acceleration / (scene.motion * scene.a))
    duration = _coast_until_in_reach(world, solver, speed / lengthening)
    plan.times[0] = start + duration
    _aim_straight(world, solver, costate)
    plan.times[0], duration = start, max(duration, 0.25 * first_period(world, solver))
    _set_reach(world, solver, end_distance(rows, rows.errors), duration)
    assign(costate, duration / solver.reach, costate)
    reset_multipliers(solver, rows.errors, duration)
    guess.count, guess.times[0], guess.times[1] = 1, 0.0, 1.0
    lay_out(world, solver, guess, 0.0, duration)
    solver.slack = max(0.2 * solver.reach / solver.aim, solver.least_slack)
    solver.most_iterations = _COLD_ITERATIONS
    start_level(world, solver)


@kernel
def _aim_straight(world: World, solver: Solver, costate: Array) -> None:
    """The unit costate that most quickly lessens the distance from the best path's first state."""
    rows = solver.rows
    for row in range(rows.count):
        rows.weights[END, row], rows.weights[PATH, row] = rows.kinds[row] < FLOOR, 0.0
    clear_cost_to_go(solver)
    add_penalty_model(world, solver, 0)
    assign(costate, -1.0, solver.riccati.gradient)
    assign(costate, 1.0 / math.sqrt(inner(costate, costate) + 1e-300), costate)


@kernel
def _coast_until_in_reach(world: World, solver: Solver, speed: float) -> float:
    """The first time by which this speed covers the distance, as J2 and the Sun turn the angles.

    Each stride is one that cannot pass that time. The best path's first state is left there.
    """
    rows, state, rates = solver.rows, solver.best.states[0], solver.differences.rates
    time, stride, closing = 0.0, 1.0, speed
    last_errors = rows.slopes[LOG_A]  # spare until the first backward sweep
    assign(last_errors, 1.0, rows.first_errors)
    for _ in range(_MOST_STRIDES):
        time = min(time + stride, world.settings.transfer.longest)
        for i in (NODE_TURN, APSIS_TURN):
            state[i] = solver.origin[i] + time * rates[i]
        find_errors(world, solver, state, solver.best.plan.times[0] + time, True, rows.errors)
        for row in range(rows.count):
            last_errors[row] = wrap(last_errors[row] - rows.errors[row])
        closing = max(closing, speed + end_distance(rows, last_errors) / stride)
        assign(last_errors, 1.0, rows.errors)
        stride = (end_distance(rows, rows.errors) - speed * time) / closing
        if stride * closing < 0.02 * speed * time or time == world.settings.transfer.longest:
            break
    return time


@kernel
def _set_reach(world: World, solver: Solver, distance: float, duration: float) -> None:
    """A distance that the sail could not cover in this time is mostly covered by drift."""
    rows, body = solver.rows, world.settings.body
    most = (
        4.0 * solver.acceleration * duration * math.sqrt(math.exp(solver.origin[LOG_A]) / body.mu)
    )
    solver.reach, tightest = max(min(distance, most), 1e-9), math.inf
    for row in range(rows.count):
        tightest = min(tightest, rows.tolerances[row] if rows.kinds[row] < FLOOR else math.inf)
    solver.least_slack = max(_PRECISION * solver.reach, tightest)


@kernel
def start_keeping(world: World, solver: Solver, plan: TransferPlan) -> None:
    """After `pose_start`: the least mean square of error/tolerance over the coming seasons.

    A small price on thrust makes the sail rest when it has authority to spare. With no plan in
    hand the errors weigh little at first, since the response to a costate near zero is far from
    linear.
    """
    rows, start, guess = solver.rows, solver.best.plan.times[0], solver.trial.plan
    solver.keeps, solver.best.plan.has_arcs, solver.is_warm = 1, 0, plan.count > 0
    for row in range(rows.count):
        rows.kinds[row] = max(rows.kinds[row], THROUGHOUT)
    horizon = keeping_horizon(world, solver)
    speed = math.sqrt(world.settings.body.mu * math.exp(-solver.origin[LOG_A]))
    can_coast = world.vehicle.max_cone >= 0.5 * math.pi
    solver.thrust_price = can_coast * _THRUST_PRICE * speed / horizon
    _set_reach(world, solver, 0.0, horizon)
    if plan.count:
        solver.slack, solver.most_iterations = solver.least_slack, LEVEL_ITERATIONS
        lay_out(world, solver, plan, start, horizon)
    else:
        solver.slack = max(solver.acceleration * horizon / speed, solver.least_slack)
        solver.most_iterations = _WARM_ITERATIONS
        guess.count, guess.times[0], guess.times[1] = 1, 0.0, 1.0
        fill(guess.costates[0], 1e-6)
        lay_out(world, solver, guess, 0.0, horizon)
    start_level(world, solver)
