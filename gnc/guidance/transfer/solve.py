"""Carry a solve on a segment at a time, so that it can be shared among many steps."""

import math

from gnc.guidance.transfer.backward import sweep_segment
from gnc.guidance.transfer.forward import accept_trial, fly_segment, start_trial
from gnc.guidance.transfer.levels import is_feasible, is_last_level, next_level, set_weights
from gnc.guidance.transfer.penalties import add_penalty_model
from gnc.guidance.transfer.records import STRETCH, VARIABLES, Phase, Solver, World
from gnc.guidance.transfer.segments import copy_plan, first_period, lay_out
from gnc.jit import kernel
from gnc.physics.linear import fill

LEVEL_ITERATIONS = 12

_ROUGHLY_SETTLED = 2e-3  # the predicted reduction in cost, over the duration
_MOST_STRETCH = 0.3


@kernel
def start_level(world: World, solver: Solver) -> None:
    """Fly the costates as they are, for their cost with the present weights."""
    set_weights(solver)
    solver.step_share, solver.level_iterations, solver.phase = 0.0, 0, Phase.FORWARD.value
    start_trial(world, solver)


@kernel
def advance(world: World, solver: Solver, work: int) -> None:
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
def _judge_trial(world: World, solver: Solver, is_sound: bool) -> None:
    share, plan = solver.step_share, solver.best.plan
    reduction = solver.best.cost - solver.trial.cost
    if share == 0.0 and not (is_sound and solver.trial.cost < math.inf):
        _start_shorter(world, solver, solver.cut or solver.segment * 2 // 3)
        return
    if share == 0.0 and _has_overshot(solver):
        _start_shorter(world, solver, solver.cut)
        return
    if share == 0.0 or (is_sound and reduction > 0.02 * share * solver.predicted_reduction):
        accept_trial(solver)
        if share == 1.0 and reduction > 0.5 * solver.predicted_reduction:
            solver.damping *= 0.3
        elif 0.0 < share < 1.0:
            solver.damping = 2.0 * solver.damping + 0.2
    elif share > 0.02:
        solver.step_share *= 0.4
        start_trial(world, solver)
        return
    else:
        solver.damping = 5.0 * solver.damping + 1.0
        solver.level_iterations += LEVEL_ITERATIONS // 3
    solver.iterations += 1
    solver.level_iterations += 1
    solver.phase, solver.segment = Phase.BACKWARD.value, plan.count - 1
    solver.predicted_reduction = 0.0
    clear_cost_to_go(solver)


@kernel
def _has_overshot(solver: Solver) -> bool:
    """Whether to end earlier by more than a stretch would."""
    count = solver.best.plan.count
    is_far_back = count - solver.cut > max(2, (count - solver.first_stretched) // 4)
    is_allowed = solver.iterations < solver.most_iterations // 2
    return is_allowed and is_far_back and solver.cut_cost < solver.trial.cost


@kernel
def _start_shorter(world: World, solver: Solver, flown: int) -> None:
    """With the costates of so many segments, since the rest overshoot or lose the orbit."""
    plan = solver.best.plan
    solver.iterations += 1
    if flown == 0 or solver.iterations > solver.most_iterations:
        solver.phase = Phase.FAILED.value
        return
    plan.count = flown
    if plan.times[flown] - plan.times[0] < solver.least_duration:
        solver.least_duration = 0.0
    copy_plan(plan, solver.trial.plan)
    lay_out(world, solver, solver.trial.plan, plan.times[0], plan.times[flown] - plan.times[0])
    start_level(world, solver)


@kernel
def _choose_step(world: World, solver: Solver) -> None:
    plan = solver.best.plan
    duration = plan.times[plan.count] - plan.times[0]
    solver.stretch = 0.0
    if not solver.keeps:
        _choose_stretch(solver, duration)
    settled = solver.settled if is_last_level(solver) else _ROUGHLY_SETTLED
    scale = solver.best.cost if solver.keeps else max(duration, 10 * first_period(world, solver))
    undamped_reduction = solver.predicted_reduction * (1.0 + solver.damping)
    if solver.iterations > solver.most_iterations:
        is_fit = solver.keeps or is_feasible(solver)
        solver.phase = Phase.SOLVED.value if is_fit else Phase.FAILED.value
    elif undamped_reduction > settled * scale and solver.level_iterations <= LEVEL_ITERATIONS:
        solver.step_share, solver.phase = 1.0, Phase.FORWARD.value
        start_trial(world, solver)
    else:
        solver.damping = min(solver.damping, 1.0)
        solver.phase = next_level(world, solver)
        if solver.phase == Phase.FORWARD:
            start_level(world, solver)


@kernel
def _choose_stretch(solver: Solver, duration: float) -> None:
    plan, riccati = solver.best.plan, solver.riccati
    stretched = plan.times[plan.count] - plan.times[solver.first_stretched]
    slope = riccati.gradient[STRETCH] + stretched
    bend = max(riccati.hessian[STRETCH, STRETCH], 0.0) + stretched * (1.0 + solver.damping)
    least = math.log(max(1.0 + (solver.least_duration - duration) / stretched, 1e-9))
    solver.stretch = min(max(-slope / bend, -_MOST_STRETCH, min(least, 0.0)), _MOST_STRETCH)
    solver.predicted_reduction -= solver.stretch * (slope + 0.5 * bend * solver.stretch)


@kernel
def clear_cost_to_go(solver: Solver) -> None:
    fill(solver.riccati.gradient, 0.0)
    for i in range(VARIABLES):
        fill(solver.riccati.hessian[i], 0.0)
