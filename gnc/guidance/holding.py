"""Plan an orbit that moves along the goal's direction, and cancels any drift across it.

Each function here starts from the plan that is straight along that direction, and leaves the one
to fly. `gain_unit` is ε a²/μ. `nodes` is as in `replanning`.
"""

from gnc.events import Event
from gnc.guidance.drag.planning import DragNodes, solve_with_drag
from gnc.guidance.feedback import find_drift_correction
from gnc.guidance.planner.records import Goal, Status
from gnc.guidance.planner.solve import solve_problem
from gnc.guidance.planning_memory import PlanningMemory
from gnc.jit import kernel
from gnc.physics.linear import accumulate, assign, inner

_TRIES = 5
_LEAST_PROGRESS = 0.5  # feedback may cost this share of an orbit's gain, and no more
_LEAST_WITH_DRIFT = 0.05  # a hold that would leave less than this share is given up
_REFINEMENTS = 4
_CLOSE_ENOUGH = 0.97  # of the offset that is wanted; feedback takes up the rest


@kernel
def solve_plan(memory: PlanningMemory, nodes: DragNodes | None) -> bool:
    """For the memory's goal, from the costate of the last straight plan."""
    assign(memory.plan.costate, 1.0, memory.costate)
    return _solve_again(memory, nodes)


@kernel
def cancel_drift(
    goal: Goal, memory: PlanningMemory, gain_unit: float, nodes: DragNodes | None
) -> int:
    """Cancel the drift that is foreseen, and as much of the past drift as feedback may afford."""
    straight = memory.plan.gain
    size = find_drift_correction(goal, memory.work.rows, straight * gain_unit, memory.drift)
    share = 1.0 / max(size, 1.0)
    if offset_plan(goal, memory, gain_unit, share, _LEAST_PROGRESS * straight, nodes):
        return 0 if share == 1.0 else Event.FEEDBACK_LIMITED.value
    _straighten(goal, memory, nodes)
    if not offset_plan(goal, memory, gain_unit, 0.0, _LEAST_WITH_DRIFT * straight, nodes):
        _straighten(goal, memory, nodes)
        return Event.FEEDBACK_LIMITED.value | undo_drift(goal, memory, gain_unit, nodes)
    least = _LEAST_PROGRESS * memory.plan.gain
    for _ in range(_TRIES):
        if offset_plan(goal, memory, gain_unit, share, least, nodes):
            return 0 if share == 1.0 else Event.FEEDBACK_LIMITED.value
        _straighten(goal, memory, nodes)
        share *= 0.5
    offset_plan(goal, memory, gain_unit, 0.0, 0.0, nodes)
    return Event.FEEDBACK_LIMITED.value


@kernel
def offset_plan(
    goal: Goal,
    memory: PlanningMemory,
    gain_unit: float,
    share: float,
    least: float,
    nodes: DragNodes | None,
) -> bool:
    """Maximise λ in the change λ d + w, where w undoes the foreseen drift and a share of the past.

    Any costate p bounds it by λ ≤ (F(p) − p·w) / p·d. Planning along d + w/λ for that bound gives a
    better costate, and the bounds fall to the answer. False if that is below `least`.
    """
    plan, drift, offset = memory.plan, memory.drift, memory.drift.drift_correction
    assign(offset, -1.0 / gain_unit, drift.foreseen)
    accumulate(offset, -share / gain_unit, drift.moved)
    accumulate(offset, -inner(offset, goal.direction), goal.direction)
    if inner(offset, offset) < 1e-18 * plan.gain**2:
        return plan.gain > least
    for _ in range(_REFINEMENTS):
        along = inner(plan.costate, goal.direction)
        bound = (plan.gain - inner(plan.costate, offset)) / along
        if not (along > 0.0 and bound > least):
            return False
        assign(memory.goal.direction, 1.0, goal.direction)
        accumulate(memory.goal.direction, 1.0 / bound, offset)
        if not _solve_again(memory, nodes):
            return False
        if plan.gain > _CLOSE_ENOUGH * bound:
            break
    return plan.gain > least


@kernel
def undo_drift(
    goal: Goal, memory: PlanningMemory, gain_unit: float, nodes: DragNodes | None
) -> int:
    """By feedback alone: halve the correction until the plan keeps enough of its gain."""
    straight = memory.plan.gain
    size = find_drift_correction(goal, memory.work.rows, straight * gain_unit, memory.drift)
    if not size > 1e-9:
        return 0
    share = min(1.0, 1.0 / size)
    for _ in range(_TRIES):
        accumulate(memory.goal.direction, share, memory.drift.drift_correction)
        if solve_plan(memory, nodes) and memory.plan.gain >= _LEAST_PROGRESS * straight:
            return 0 if share == 1.0 else Event.FEEDBACK_LIMITED.value
        assign(memory.goal.direction, 1.0, goal.direction)
        share *= 0.5
    solve_plan(memory, nodes)
    return Event.FEEDBACK_LIMITED.value


@kernel
def _straighten(goal: Goal, memory: PlanningMemory, nodes: DragNodes | None) -> None:
    assign(memory.goal.direction, 1.0, goal.direction)
    solve_plan(memory, nodes)


@kernel
def _solve_again(memory: PlanningMemory, nodes: DragNodes | None) -> bool:
    if nodes is not None:
        solve_with_drag(nodes, memory.goal, memory.work, memory.plan)
    else:
        solve_problem(memory.steering, memory.goal, memory.work, memory.plan)
    return memory.plan.status == Status.OPTIMAL
