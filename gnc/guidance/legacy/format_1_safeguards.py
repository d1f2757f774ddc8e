"""Tables of format 1 with `safeguards` of version 1, and the earlier ones too.

They take none of the short cuts, which change the last digits of a command. Most also end before
`field`: their board knows J2 alone, and does not plan for its drift.
"""

import math

from gnc.guidance import holding, replanning
from gnc.guidance.drag import look_ahead, pilot, planning, search
from gnc.guidance.drag.gain import pose_gain
from gnc.guidance.drag.look_ahead import Forecast
from gnc.guidance.drag.planning import (
    DragNodes,
    begin_solve,
    end_solve,
    evaluate_nodes,
    is_finished,
    move_origin,
    try_step,
)
from gnc.guidance.drag.scan import scan_attitudes
from gnc.guidance.drag.situation import Situation
from gnc.guidance.planner import newton
from gnc.guidance.planner.basis import start_from
from gnc.guidance.planner.records import Goal, Plan, Workspace
from gnc.guidance.planning_memory import PlanningCore, PlanningMemory
from gnc.guidance.safeguards import is_within
from gnc.jit import kernel
from gnc.jit.substitution import Replacements
from gnc.physics.elements import ElementWeights, Frames
from gnc.physics.kepler import Ellipse
from gnc.physics.linear import accumulate, assign
from gnc.physics.vectors import Vector, out_of_axes

_ITERATIONS = 12
_PROBE = 0.04  # wide enough to span several of the gradient's jumps


@kernel
def attitude_by_scan(situation: Situation, wanted: Vector, max_cone: float) -> Vector:
    gain, axes = pose_gain(situation, wanted, max_cone)
    return out_of_axes(axes, scan_attitudes(gain))


@kernel
def _solve_by_differences(nodes: DragNodes, goal: Goal, work: Workspace, plan: Plan) -> None:
    """A damped Newton method, with the Hessian from finite differences."""
    if not begin_solve(goal, work, plan):
        return
    start_from(plan.costate, goal, work)
    value, damping = evaluate_nodes(nodes, work, plan), 0.1
    for _ in range(_ITERATIONS):
        residual = move_origin(work)
        if is_finished(value, residual, damping):
            break
        _difference_hessian(nodes, work, plan)
        for _ in range(8):
            trial = try_step(nodes, work, plan, damping * residual)
            if trial < value:
                break
            damping = 4.0 * damping + 1.0
        value, damping = trial, 0.3 * damping
    end_solve(work, plan, value)


@kernel
def _difference_hessian(nodes: DragNodes, work: Workspace, plan: Plan) -> None:
    for j in range(work.size):
        assign(work.unknowns, 1.0, work.origin)
        work.unknowns[j] += _PROBE
        evaluate_nodes(nodes, work, plan)
        assign(work.hessian[j], 1.0 / _PROBE, work.gradient)
        accumulate(work.hessian[j], -1.0 / _PROBE, work.origin_gradient)
        for k in range(j):
            work.hessian[j, k] = 0.5 * (work.hessian[j, k] + work.hessian[k, j])


@kernel
def _same_tolerance(tolerance: float, blur: float) -> float:
    return tolerance


@kernel
def _never_holds(
    forecast: Forecast, orbit: Ellipse, regular_weights: ElementWeights, r: Vector, stride: float
) -> bool:
    return False


@kernel
def _any_loss(by_leader: float) -> float:
    return math.inf


WITHOUT_SHORT_CUTS: Replacements = {
    search.search_attitude: attitude_by_scan,
    planning.solve_with_drag: _solve_by_differences,
    newton.finer_tolerance: _same_tolerance,
    pilot.forecast_holds: _never_holds,
    look_ahead.allowed_loss: _any_loss,
}


@kernel
def _is_within_half(core: PlanningCore, orbit: Ellipse, frames: Frames) -> bool:
    tolerance = core.settings.safeguards.tolerance
    return is_within(core.memory.local.objective, orbit, frames, 0.5, tolerance)


@kernel
def _foresee_nothing(memory: PlanningMemory, gain_unit: float, nodes: DragNodes | None) -> None:
    pass


WITHOUT_FIELD: Replacements = {
    holding.cancel_drift: holding.undo_drift,
    replanning.is_too_near_to_plan: _is_within_half,
    replanning.warn_local_law_of_drift: _foresee_nothing,
}
