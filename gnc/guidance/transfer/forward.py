"""DDP's forward sweep: fly one segment of a trial, with the feedback of the last backward sweep."""

import math

from gnc.guidance.transfer.dynamics import THRUST_COST, find_rates, scene_at, sky_at
from gnc.guidance.transfer.penalties import END, PATH, end_distance, find_errors, row_weight
from gnc.guidance.transfer.records import (
    LOG_A,
    LONGITUDE,
    NODE_TURN,
    STATES,
    STEERED,
    STRETCH,
    VARIABLES,
    F,
    G,
    H,
    K,
    Solver,
    World,
)
from gnc.jit import kernel
from gnc.physics.linear import assign, fill
from gnc.records import Array

_MOST_E, _MOST_TILT = 0.995, 30.0


@kernel
def start_trial(world: World, solver: Solver) -> None:
    best, trial, count = solver.best, solver.trial, solver.best.plan.count
    pivot = best.plan.times[solver.first_stretched]
    growth = math.expm1(solver.step_share * solver.stretch)
    for k in range(count + 1):
        time = best.plan.times[k]
        trial.plan.times[k] = time + growth * max(time - pivot, 0.0)
    assign(trial.states[0], 1.0, best.states[0])
    fill(trial.errors[PATH], 0.0)
    trial.cost = 0.0 if solver.keeps else trial.plan.times[count] - trial.plan.times[0]
    rates = solver.differences.rates
    fill(rates, 0.0)
    rates[LONGITUDE] = math.sqrt(world.settings.body.mu) * math.exp(-1.5 * best.states[0, LOG_A])
    solver.segment, solver.cut, solver.cut_cost = 0, 0, math.inf


@kernel
def fly_segment(world: World, solver: Solver) -> bool:
    """By the implicit midpoint rule, from the last segment's rates. False if the orbit is lost."""
    best, trial, rows, k = solver.best, solver.trial, solver.rows, solver.segment
    costate, state, count = trial.plan.costates[k], trial.states[k], best.plan.count
    for i in range(STEERED):
        costate[i] = best.plan.costates[k, i]
        if solver.step_share > 0.0:
            gains = solver.gains[k, i]
            costate[i] += solver.step_share * (gains[VARIABLES] + gains[STRETCH] * solver.stretch)
            for j in range(STATES):
                costate[i] += gains[j] * (state[j] - best.states[k, j])
    rates, middle = solver.differences.rates, solver.differences.midpoint
    end = trial.plan.times[k + 1]
    duration = end - trial.plan.times[k]
    sky = sky_at(world, end - 0.5 * duration)
    for _ in range(2):
        if not _advance(state, rates, 0.5 * duration, middle):
            return False
        scene = scene_at(world, solver, middle, sky, duration * best.plan.has_arcs)
        find_rates(world, solver, scene, middle, costate, rates)
    if not _advance(state, rates, duration, trial.states[k + 1]):
        return False
    trial.cost += duration * rates[THRUST_COST]
    is_end = k + 1 == count
    if solver.step_share == 0.0 and not (is_end or solver.keeps):
        _try_ending(world, solver, k + 1)
    find_errors(world, solver, trial.states[k + 1], end, is_end, trial.errors[END])
    for row in range(rows.count):
        error = trial.errors[END, row]
        trial.cost += 0.5 * row_weight(rows, row, is_end, count) * error * error
        trial.errors[PATH, row] = max(trial.errors[PATH, row], abs(error))
    return True


@kernel
def accept_trial(solver: Solver) -> None:
    best, trial = solver.best, solver.trial
    for k in range(best.plan.count + 1):
        best.plan.times[k] = trial.plan.times[k]
        assign(best.states[k], 1.0, trial.states[k])
        assign(best.plan.turns[k], 1.0, trial.states[k, NODE_TURN:])
    for k in range(best.plan.count):
        assign(best.plan.costates[k], 1.0, trial.plan.costates[k])
    for i in range(2):
        assign(best.errors[i], 1.0, trial.errors[i])
    best.cost = trial.cost


@kernel
def _try_ending(world: World, solver: Solver, k: int) -> None:
    """Note the best place to stop. Small steps cannot undo a pass through the target and back."""
    trial, rows, times = solver.trial, solver.rows, solver.trial.plan.times
    find_errors(world, solver, trial.states[k], times[k], True, rows.errors)
    cost = trial.cost - (times[solver.best.plan.count] - times[k])
    for row in range(rows.count):
        cost += 0.5 * rows.weights[END, row] * rows.errors[row] ** 2
    is_dead_end = end_distance(rows, rows.errors) > 0.5 * solver.dead_end_distance
    if cost < solver.cut_cost and not (is_dead_end and times[k] - times[0] < solver.least_duration):
        solver.cut, solver.cut_cost = k, cost


@kernel
def _advance(state: Array, rates: Array, duration: float, later: Array) -> bool:
    for i in range(STATES):
        later[i] = state[i] + duration * rates[i]
    is_ellipse = later[F] ** 2 + later[G] ** 2 < _MOST_E**2 and abs(later[LOG_A] - state[LOG_A]) < 1
    return is_ellipse and abs(later[H]) + abs(later[K]) < _MOST_TILT
