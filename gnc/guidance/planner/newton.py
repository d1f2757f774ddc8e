"""Minimise the dual function by a damped Newton method with secant updates from failed steps.

A coast arc adds nothing to the Hessian H, so a step can cross a wall: a sharp rise in curvature
where a new thrust arc appears. Shortening that step would only creep along the wall. Instead, the
change y in the gradient g over the failed step s is kept as extra curvature W:

    (H + W + λI) s = −g,   W ← W + y yᵀ / (y·s).

W turns the next step aside, and is quartered at each accepted step. λ is the damping.
"""

import math

from gnc.guidance.planner.dual import evaluate_dual
from gnc.guidance.planner.records import Plan, Status, Workspace
from gnc.guidance.steering import Steering
from gnc.jit import kernel
from gnc.physics.linear import accumulate, assign, fill, inner, solve_damped

_MAX_EVALUATIONS = 150
_AIM = 2e-9  # the gap to stop at
_ACCEPTED = 1e-8  # the gap to settle for when the evaluations run out
_NOTHING = 1e-9  # an upper bound this low means that the direction is unreachable
_COARSEST, _FINEST = 1e-4, 2e-10  # errors allowed on a quadrature panel
_ROUNDING = 1e-14


@kernel
def minimise_dual(steering: Steering, work: Workspace, plan: Plan) -> None:
    """From `work.unknowns`, set the plan's status, gain and gap, and add to its evaluations."""
    tolerance, damping, overshoot = _COARSEST, 0.5, 2.0
    base = slope = steepness = math.inf
    was_cut, floor = False, _FINEST
    for j in range(work.size):
        fill(work.walls[j], 0.0)
    for evaluation in range(_MAX_EVALUATIONS):
        value = evaluate_dual(steering, work, tolerance)
        plan.evaluations += 1
        reach = 1.0 + math.sqrt(inner(work.unknowns, work.unknowns))
        residual = math.sqrt(inner(work.gradient, work.gradient))
        noise = reach * (work.error + 1e-15)
        if value + noise < _NOTHING:
            plan.status = Status.UNREACHABLE
            plan.gain = 0.0
            plan.gap = max(value + noise, 0.0)
            return
        # The duality gap, or the residual in the held elements if that is larger.
        shortfall = work.scale * (abs(inner(work.unknowns, work.gradient)) + noise)
        plan.gain = work.scale * value
        plan.gap = max(shortfall / max(1.0, plan.gain), residual + work.error)
        if plan.gap < _AIM or evaluation == _MAX_EVALUATIONS - 1:
            break
        # No step can close the part of the gap that is the quadrature's own error.
        blur = max(work.scale * noise / max(1.0, plan.gain), work.error)
        if blur > 0.5 * max(_AIM, 0.1 * plan.gap) and tolerance <= floor:
            tolerance = floor = finer_tolerance(floor, blur)
        # Near the minimum F changes by less than its noise, so test its slope instead.
        flattened = value < base + 10.0 * noise and inner(work.gradient, work.step) < -0.5 * slope
        if evaluation == 0 or value < base + 1e-4 * slope or flattened:
            base = value
            steepness = residual
            damping = max(0.2 * damping, 1e-12)
            _accept(work)
        else:
            overshoot = 1.0 if was_cut else overshoot
            if not _remember_wall(work):
                base += 10.0 * noise
                damping *= 10.0
        tolerance = max(min(tolerance, 1e-3 * steepness**2, 1e-3 * base), floor)
        slope, was_cut = _take_step(work, damping * steepness, overshoot * base)
    plan.status = Status.OPTIMAL if plan.gap < _ACCEPTED else Status.NOT_CONVERGED


@kernel
def finer_tolerance(tolerance: float, blur: float) -> float:
    """For the quadrature, when its error makes this much of the gap."""
    return max(0.2 * tolerance * _AIM / blur, _ROUNDING)


@kernel
def _accept(work: Workspace) -> None:
    assign(work.origin, 1.0, work.unknowns)
    assign(work.origin_gradient, 1.0, work.gradient)
    for j in range(work.size):
        assign(work.origin_hessian[j], 1.0, work.hessian[j])
        assign(work.walls[j], 0.25, work.walls[j])


@kernel
def _remember_wall(work: Workspace) -> bool:
    """Add the secant curvature across the failed step. False if noise hides it."""
    change = work.gradient
    accumulate(change, -1.0, work.origin_gradient)
    rise = inner(change, work.step)
    if not rise > 1e-200:
        return False
    for j in range(work.size):
        accumulate(work.walls[j], change[j] / rise, change)
    return True


@kernel
def _take_step(work: Workspace, damping: float, greatest_fall: float) -> tuple[float, bool]:
    """Move the unknowns from the origin. Returns F's slope along the step, and if that was cut."""
    reach = 1.0 + math.sqrt(inner(work.origin, work.origin))
    for j in range(work.size):
        assign(work.hessian[j], 1.0, work.origin_hessian[j])
        accumulate(work.hessian[j], 1.0, work.walls[j])
    assign(work.step, -1.0, work.origin_gradient)
    solve_damped(work.hessian, damping / reach, work.step, work.size, work.factor)
    slope = inner(work.origin_gradient, work.step)
    length = math.sqrt(inner(work.step, work.step))
    # F is flat along rays, so Newton's step can be endless; but nothing lies far beyond F = 0.
    cut = min(1.0, greatest_fall / (abs(slope) + 1e-300), 10.0 * reach / (length + 1e-300))
    assign(work.step, cut, work.step)
    assign(work.unknowns, 1.0, work.origin)
    accumulate(work.unknowns, 1.0, work.step)
    return cut * slope, cut < 1.0
