"""The outer loop: after each minimum of the penalised cost, the weights for the next.

The tolerances begin wide and narrow by levels, which is the continuation that needs no guess. If
more weight brings the end no nearer, the duration is at a local minimum of the end's error. The
solver then jumps to a longer one, and is held there until it has done better.
"""

import math

from gnc.guidance.transfer.penalties import END, PATH, end_distance
from gnc.guidance.transfer.records import AT_END, FLOOR, STEERED, VARIABLES, Phase, Solver, World
from gnc.guidance.transfer.segments import copy_plan, first_period, lay_out, segment_count
from gnc.jit import kernel
from gnc.physics.linear import assign
from gnc.records import Array

_NARROWING, _KEEPING_NARROWING = 0.3, 0.5
_PATH_AIM, _ARC_PATH_AIM = 0.3, 0.7  # of a tolerance; arcs show the swing that averages hide
_JUMP = 1.35
_FEASIBLE = 0.9


@kernel
def set_weights(solver: Solver) -> None:
    """So that the multipliers are reached with the errors at their aims."""
    rows, multipliers = solver.rows, solver.best.plan.multipliers
    size = 0.0
    for row in range(rows.count):
        if rows.kinds[row] < FLOOR:
            size += (multipliers[END, row] * _width(solver, row)) ** 2
    for row in range(rows.count):
        at_end = math.sqrt(size) / (solver.aim * _width(solver, row) ** 2)
        rows.weights[END, row] = at_end if rows.kinds[row] < FLOOR else 0.0
        along = multipliers[PATH, row] / _path_allowance(solver, row)
        rows.weights[PATH, row] = along if rows.kinds[row] != AT_END else 0.0
        if solver.keeps:
            width = rows.tolerances[row] * solver.slack / solver.least_slack
            rows.weights[END, row], rows.weights[PATH, row] = 0.0, 1.0 / width**2


@kernel
def _end_error(solver: Solver, errors: Array) -> float:
    """‖error/tolerance‖, with the tolerances of this level."""
    total = 0.0
    for row in range(solver.rows.count):
        if solver.rows.kinds[row] < FLOOR:
            total += (errors[row] / _width(solver, row)) ** 2
    return math.sqrt(total)


@kernel
def is_last_level(solver: Solver) -> bool:
    return solver.slack <= solver.least_slack and solver.least_duration == 0.0


@kernel
def is_feasible(solver: Solver) -> bool:
    """Whether the best plan is fit to fly, though it may not be the quickest."""
    ends_well = _end_error(solver, solver.best.errors[END]) < _FEASIBLE
    return (
        solver.slack <= solver.least_slack and ends_well and _path_excess(solver) < 1.0 / _PATH_AIM
    )


@kernel
def next_level(world: World, solver: Solver) -> int:
    """Returns the phase to go on in."""
    if solver.keeps:
        is_last = is_last_level(solver)
        solver.slack = max(_KEEPING_NARROWING * solver.slack, solver.least_slack)
        return Phase.SOLVED.value if is_last else Phase.FORWARD.value
    best, rows, plan = solver.best, solver.rows, solver.best.plan
    error, excess = _end_error(solver, best.errors[END]) / solver.aim, _path_excess(solver)
    distance = end_distance(rows, best.errors[END])
    duration = plan.times[plan.count] - plan.times[0]
    is_settled = is_last_level(solver) and 0.5 < error < 1.2 and excess < 1.3
    growth = min(max(error, 0.3), 4.0) / max(error, 1e-9)
    for row in range(rows.count):
        plan.multipliers[END, row] = growth * rows.weights[END, row] * best.errors[END, row]
        used = best.errors[PATH, row] / _path_allowance(solver, row)
        plan.multipliers[PATH, row] *= min(max(used, 0.7), 4.0) if used > 0.0 else 1.0
    if duration > world.settings.transfer.longest:
        return Phase.FAILED.value
    if is_settled and not _turn_reversed_costates(solver):
        return Phase.SOLVED.value
    is_stalled = error > 1.5 and distance > 0.8 * solver.last_distance
    if is_stalled and plan.has_arcs and is_feasible(solver):  # better than another orbit
        return Phase.SOLVED.value
    solver.stalls = solver.stalls + 1 if is_stalled else 0
    solver.last_distance = distance
    if distance < 0.5 * solver.dead_end_distance:
        solver.least_duration = 0.0
    if error < 2.0 and excess < 3.0:
        solver.slack = max(_NARROWING * solver.slack, solver.least_slack)
    longer = duration
    if solver.stalls >= 2:
        longer = duration + max(0.5 * first_period(world, solver), 0.1 * duration)
        longer = longer if plan.has_arcs else _JUMP * duration
        solver.least_duration, solver.dead_end_distance = longer, distance
        solver.stalls, solver.last_distance = 0, math.inf
        solver.slack = max(0.25 * distance / solver.aim, solver.least_slack)
        reset_multipliers(solver, best.errors[END], duration)
    if longer != duration or _needs_new_segments(world, solver, duration):
        copy_plan(plan, solver.trial.plan)
        lay_out(world, solver, solver.trial.plan, plan.times[0], longer)
    return Phase.FORWARD.value


@kernel
def reset_multipliers(solver: Solver, errors: Array, duration: float) -> None:
    """As if the duration were in proportion to the distance, in the direction of these errors."""
    rows, multipliers = solver.rows, solver.best.plan.multipliers
    distance = max(end_distance(rows, errors), 1e-12)
    for row in range(rows.count):
        multipliers[END, row] = errors[row] / distance * duration / solver.reach
        multipliers[PATH, row] = duration / solver.reach


@kernel
def _turn_reversed_costates(solver: Solver) -> bool:
    """A costate opposite to the one asked for is at the Hamiltonian's minimum, with no slope."""
    plan, reversed_count = solver.best.plan, 0
    for is_turning in range(2):
        for k in range(plan.count):
            along = present = asked = 0.0
            for i in range(STEERED):
                old = plan.costates[k, i]
                new = old + (1.0 + solver.damping) * solver.gains[k, i, VARIABLES]
                along, present, asked = along + old * new, present + old * old, asked + new * new
            if along < -0.9 * math.sqrt(present * asked):
                reversed_count += 1 - is_turning
                assign(plan.costates[k], 1.0 - 2.0 * is_turning, plan.costates[k])
        if not 0 < 2 * reversed_count < plan.count:
            return False
    return True


@kernel
def _needs_new_segments(world: World, solver: Solver, duration: float) -> bool:
    plan = solver.best.plan
    count, has_arcs = segment_count(world, solver, duration)
    stretched = (plan.times[plan.count] - plan.times[plan.count - 1]) * plan.count / duration
    fits = 0.8 * count <= plan.count <= 2 * count and 0.5 < stretched < 1.5
    return has_arcs != plan.has_arcs or not fits


@kernel
def _width(solver: Solver, row: int) -> float:
    return max(solver.rows.tolerances[row], solver.slack)


@kernel
def _path_allowance(solver: Solver, row: int) -> float:
    """An error that the orbit already has cannot be undone at once."""
    aim = _ARC_PATH_AIM if solver.best.plan.has_arcs else _PATH_AIM
    return max(aim * _width(solver, row), abs(solver.rows.first_errors[row]))


@kernel
def _path_excess(solver: Solver) -> float:
    worst = 0.0
    for row in range(solver.rows.count):
        if solver.rows.kinds[row] != AT_END:
            worst = max(worst, solver.best.errors[PATH, row] / _path_allowance(solver, row))
    return worst
