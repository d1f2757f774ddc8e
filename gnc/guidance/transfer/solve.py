"""Begin a solve, and carry it on a segment at a time, so that it can be spread over many steps."""

import math

from gnc.guidance.transfer.backward import sweep_segment
from gnc.guidance.transfer.coordinates import place_orbit
from gnc.guidance.transfer.dynamics import find_sail_rates, scene_at
from gnc.guidance.transfer.forward import accept_trial, fly_segment, start_trial
from gnc.guidance.transfer.levels import (
    end_distance,
    is_feasible,
    is_last_level,
    next_level,
    reset_multipliers,
    set_weights,
)
from gnc.guidance.transfer.penalties import END, PATH, add_penalty_model, find_errors
from gnc.guidance.transfer.records import FLOOR, LOG_A, STRETCH, THROUGHOUT, VARIABLES, Phase, World
from gnc.guidance.transfer.segments import copy_plan, first_period, keeping_horizon, lay_out
from gnc.jit import kernel
from gnc.physics.kepler import Ellipse
from gnc.physics.linear import assign, fill, inner
from gnc.physics.vectors import Vector, store_axes
from gnc.records import Record

AIM = 0.25  # of the tolerances, which leaves the rest for errors in flight
COLD_ITERATIONS, WARM_ITERATIONS = 600, 150

_PRECISION = 1e-3  # of the distance to go: a tighter tolerance can wait until the target is nearer
_SETTLED, _ROUGHLY_SETTLED = 2e-4, 2e-3  # the promised fall in cost, over the duration
_LEVEL_ITERATIONS = 12
_MOST_STRETCH = 0.3
_THRUST_PRICE = 0.01  # of a force of ε along the sunlight; an error of one tolerance costs 0.5


@kernel
def pose_start(
    world: World, solver: Record, plan: Record, time: float, orbit: Ellipse, position: Vector
) -> None:
    """Start from this mean orbit, in the coordinates of `plan`. The rows must have been posed."""
    best, rows = solver.best.plan, solver.rows
    copy_plan(plan, best)
    if not plan.count:
        store_axes(best.axes, orbit.axes)
    place_orbit(world.settings.body, best, time, orbit, position, solver.origin)
    best.times[0] = time
    solver.push, solver.area_to_mass = world.vehicle.push, world.settings.aero.area_to_mass
    find_errors(world, solver, solver.origin, time, True, rows.first_errors)
    tightest = math.inf
    for row in range(rows.count):
        tightest = min(tightest, rows.tolerances[row] if rows.kinds[row] < FLOOR else math.inf)
    solver.least_slack = max(_PRECISION * end_distance(rows, rows.first_errors), tightest)
    solver.aim, solver.keeps, solver.thrust_price = AIM, 0, 0.0
    solver.damping = solver.least_duration = solver.dead_end_miss = 0.0
    solver.iterations = solver.stalls = solver.is_warm = 0
    solver.last_miss, solver.settled = math.inf, _SETTLED


@kernel
def start_warm(world: World, solver: Record, plan: Record, duration: float) -> None:
    """After `pose_start`, from what is left of the plan."""
    solver.is_warm = 1
    lay_out(world, solver, plan, solver.best.plan.times[0], duration)
    solver.slack, solver.most_iterations = solver.least_slack, WARM_ITERATIONS
    start_level(world, solver)


@kernel
def start_cold(world: World, solver: Record, lengthening: float) -> None:
    """After `pose_start`, from a costate straight at the target and the time that it would take."""
    plan, rows, guess = solver.best.plan, solver.rows, solver.trial.plan
    plan.count, plan.has_arcs, solver.first_stretched = 0, 0, 0
    assign(solver.best.states[0], 1.0, solver.origin)
    distance = end_distance(rows, rows.first_errors)
    for row in range(rows.count):
        rows.weights[END, row], rows.weights[PATH, row] = rows.kinds[row] < FLOOR, 0.0
    _clear_cost_to_go(solver)
    add_penalty_model(world, solver, 0)
    costate, rates = guess.costates[0], solver.vectors[0]
    assign(costate, -1.0, solver.riccati.gradient)
    assign(costate, 1.0 / math.sqrt(inner(costate, costate) + 1e-300), costate)
    scene = scene_at(world, solver, solver.origin, plan.times[0], 0.0)
    find_sail_rates(world, solver, scene, solver.origin, costate, rates)
    speed = max(inner(costate, rates), 0.1 * solver.push / (scene.motion * scene.a))
    duration = max(lengthening * distance / speed, 0.25 * first_period(world, solver))
    duration = min(duration, world.settings.transfer.longest)
    assign(costate, duration / max(distance, 1e-9), costate)
    guess.count, guess.times[0], guess.times[1] = 1, 0.0, 1.0
    lay_out(world, solver, guess, 0.0, duration)
    reset_multipliers(solver, rows.first_errors, duration)
    solver.slack = max(0.2 * distance / solver.aim, solver.least_slack)
    solver.most_iterations = COLD_ITERATIONS
    start_level(world, solver)


@kernel
def start_keeping(world: World, solver: Record, plan: Record) -> None:
    """After `pose_start`: the least mean square of error/tolerance over the coming seasons.

    A small price on thrust makes the sail turn edge-on when it has authority to spare.
    """
    rows, start = solver.rows, solver.best.plan.times[0]
    solver.keeps, solver.most_iterations, solver.best.plan.has_arcs = 1, _LEVEL_ITERATIONS, 0
    for row in range(rows.count):
        rows.kinds[row] = max(rows.kinds[row], THROUGHOUT)
        rows.weights[END, row], rows.weights[PATH, row] = 0.0, rows.tolerances[row] ** -2
    horizon = keeping_horizon(world, solver)
    speed = math.sqrt(world.settings.body.mu * math.exp(-solver.origin[LOG_A]))
    solver.thrust_price = _THRUST_PRICE * speed / (solver.push * horizon)
    if plan.count:
        solver.is_warm = 1
        lay_out(world, solver, plan, start, horizon)
    else:
        guess = solver.trial.plan
        guess.count, guess.times[0], guess.times[1] = 1, 0.0, 1.0
        fill(guess.costates[0], 0.0)
        lay_out(world, solver, guess, 0.0, horizon)
    start_level(world, solver)


@kernel
def start_level(world: World, solver: Record) -> None:
    """Fly the costates as they are, for their cost with the present weights."""
    if not solver.keeps:
        set_weights(solver)
    solver.step_share, solver.level_iterations, solver.phase = 0.0, 0, Phase.FORWARD.value
    start_trial(world, solver)


@kernel
def advance(world: World, solver: Record, work: int) -> None:
    """Go on until the solve ends, or this much work is done and the segment in hand is finished."""
    solver.work = 0
    while solver.work < work:
        if solver.phase == Phase.FORWARD:
            is_sound = fly_segment(world, solver)
            solver.segment += 1
            if not is_sound or solver.segment == solver.best.plan.count:
                _judge_trial(world, solver, is_sound)
        elif solver.phase == Phase.BACKWARD:
            add_penalty_model(world, solver, solver.segment + 1)
            sweep_segment(world, solver)
            solver.segment -= 1
            if solver.segment < 0:
                _choose_step(world, solver)
        else:
            return


@kernel
def _judge_trial(world: World, solver: Record, is_sound: bool) -> None:
    share, plan = solver.step_share, solver.best.plan
    fall = solver.best.cost - solver.trial.cost
    if share == 0.0 and not (is_sound and solver.trial.cost < math.inf):
        _start_shorter(world, solver)
        return
    if share == 0.0 or (is_sound and fall > 0.02 * share * solver.promise):
        accept_trial(solver)
        if share == 1.0 and fall > 0.5 * solver.promise:
            solver.damping *= 0.3
        elif 0.0 < share < 1.0:
            solver.damping = 2.0 * solver.damping + 0.2
    elif share > 0.02:
        solver.step_share *= 0.4
        start_trial(world, solver)
        return
    else:
        solver.damping = 5.0 * solver.damping + 1.0
        solver.level_iterations += _LEVEL_ITERATIONS // 3
    solver.iterations += 1
    solver.level_iterations += 1
    solver.phase, solver.segment, solver.promise = Phase.BACKWARD.value, plan.count - 1, 0.0
    _clear_cost_to_go(solver)


@kernel
def _start_shorter(world: World, solver: Record) -> None:
    """The costates lose the orbit before their end, so begin with those that come before that."""
    plan, flown = solver.best.plan, solver.segment * 2 // 3
    solver.iterations += 1
    if flown == 0 or solver.iterations > solver.most_iterations:
        solver.phase = Phase.FAILED.value
        return
    plan.count, solver.least_duration = flown, 0.0
    copy_plan(plan, solver.trial.plan)
    lay_out(world, solver, solver.trial.plan, plan.times[0], plan.times[flown] - plan.times[0])
    start_level(world, solver)


@kernel
def _choose_step(world: World, solver: Record) -> None:
    plan = solver.best.plan
    duration = plan.times[plan.count] - plan.times[0]
    solver.stretch = 0.0
    if not solver.keeps:
        _choose_stretch(solver, duration)
    settled = solver.settled if is_last_level(solver) else _ROUGHLY_SETTLED
    scale = solver.best.cost if solver.keeps else max(duration, 10 * first_period(world, solver))
    promise = solver.promise * (1.0 + solver.damping)
    if solver.iterations > solver.most_iterations:
        is_fit = solver.keeps or is_feasible(solver)
        solver.phase = Phase.SOLVED.value if is_fit else Phase.FAILED.value
    elif promise > settled * scale and solver.level_iterations <= _LEVEL_ITERATIONS:
        solver.step_share, solver.phase = 1.0, Phase.FORWARD.value
        start_trial(world, solver)
    else:
        solver.damping = min(solver.damping, 1.0)
        solver.phase = Phase.SOLVED.value if solver.keeps else next_level(world, solver)
        if solver.phase == Phase.FORWARD:
            start_level(world, solver)


@kernel
def _choose_stretch(solver: Record, duration: float) -> None:
    plan, riccati = solver.best.plan, solver.riccati
    stretched = plan.times[plan.count] - plan.times[solver.first_stretched]
    slope = riccati.gradient[STRETCH] + stretched
    bend = max(riccati.hessian[STRETCH, STRETCH], 0.0) + stretched * (1.0 + solver.damping)
    least = math.log(max(1.0 + (solver.least_duration - duration) / stretched, 1e-9))
    solver.stretch = min(max(-slope / bend, -_MOST_STRETCH, min(least, 0.0)), _MOST_STRETCH)
    solver.promise -= solver.stretch * (slope + 0.5 * bend * solver.stretch)


@kernel
def _clear_cost_to_go(solver: Record) -> None:
    fill(solver.riccati.gradient, 0.0)
    for i in range(VARIABLES):
        fill(solver.riccati.hessian[i], 0.0)
