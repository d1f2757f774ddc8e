"""Minimise the dual function by Newton's method, damped and with a line search."""

import math

from gnc.guidance.planner.dual import evaluate_dual
from gnc.guidance.planner.records import Status
from gnc.jit import kernel
from gnc.physics.linear import accumulate, assign, inner, solve_damped
from gnc.records import Record

MAX_EVALUATIONS = 200
_AIM, _ACCEPTED = 2e-9, 1e-8  # gaps: stop at the first; at the limit, settle for the second
_NOTHING = 1e-10  # an upper bound this low means that the direction is unreachable
_FINEST = 1e-11


@kernel
def minimise_dual(model: Record, work: Record, plan: Record) -> None:
    """From `work.unknowns`, set the plan's status, gain and gap, and add to its evaluations."""
    tolerance, damping, fraction = 1e-6, 0.3, 1.0
    base = slope = steepness = math.inf
    value = 0.0
    for evaluation in range(MAX_EVALUATIONS):
        value = evaluate_dual(model, work, tolerance)
        plan.evaluations += 1
        reach = 1.0 + math.sqrt(inner(work.unknowns, work.unknowns))
        miss = math.sqrt(inner(work.gradient, work.gradient))
        noise = reach * (work.error + 1e-15)
        plan.gain, plan.gap = work.scale * value, _gap(work, value, miss, noise)
        if value + noise < _NOTHING:
            plan.status, plan.gain, plan.gap = Status.UNREACHABLE, 0.0, max(plan.gain, 0.0)
            return
        if plan.gap < _AIM or evaluation == MAX_EVALUATIONS - 1:
            break
        end_slope = inner(work.gradient, work.step)
        # Near the minimum F changes by less than its noise, but its slope still tells.
        descended = value < base + 1e-4 * fraction * slope
        flattened = value < base + 10.0 * noise and end_slope < -0.5 * slope
        if evaluation == 0 or descended or flattened:
            if evaluation > 0:
                damping = max(damping * 0.2, 1e-12) if fraction == 1.0 else damping / fraction
                damping = min(damping, 1e3)
            base, steepness, fraction = value, miss, 1.0
            slope = _newton_step(work, damping * miss / reach, value, reach)
            tolerance = max(min(tolerance, 1e-3 * steepness**2, 1e-3 * value), _FINEST) / reach**0
        else:
            fraction *= _shortening(base, fraction * slope, value, fraction * end_slope)
        assign(work.unknowns, 1.0, work.origin)
        accumulate(work.unknowns, fraction, work.step)
    plan.status = Status.OPTIMAL if plan.gap < _ACCEPTED else Status.NOT_CONVERGED


@kernel
def _gap(work: Record, value: float, miss: float, noise: float) -> float:
    """The bound less what this control gains, or its miss of the held elements if that is more."""
    shortfall = abs(inner(work.unknowns, work.gradient)) + noise
    return max(work.scale * shortfall / max(1.0, work.scale * value), miss + work.error)


@kernel
def _newton_step(work: Record, damping: float, value: float, reach: float) -> float:
    """Set `origin` and `step`; return F's slope along the step."""
    assign(work.origin, 1.0, work.unknowns)
    assign(work.step, -1.0, work.gradient)
    solve_damped(work.hessian, damping, work.step, work.size, work.factor)
    slope = inner(work.gradient, work.step)
    # F is flat along rays, so Newton's step can be endless. Nothing lies much beyond F = 0.
    length = math.sqrt(inner(work.step, work.step))
    cut = min(1.0, 2.0 * value / (abs(slope) + 1e-300), 10.0 * reach / (length + 1e-300))
    assign(work.step, cut, work.step)
    return cut * slope


@kernel
def _shortening(start: float, start_slope: float, end: float, end_slope: float) -> float:
    """Where the tangents at a rejected step's two ends meet: the minimum of a parabola or a V."""
    meeting = (start - end + end_slope) / (end_slope - start_slope)
    by_slopes = start_slope / (start_slope - end_slope)
    if not 0.0 < meeting < 1.0:
        return 0.5
    return min(max(by_slopes if abs(meeting - 0.5) < 0.1 else meeting, 0.01), 0.9)
