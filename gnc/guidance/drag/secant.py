"""The Hessian of the dual with drag, learnt from its gradients and carried from solve to solve.

An orbit's plan takes a few solves along different directions, and the next orbit's takes nearly the
same ones. So each starts from the costate and Hessian of the recent solve that is most like it.
"""

import math

from gnc.guidance.planner.records import MAX_UNKNOWNS, Goal, Workspace
from gnc.jit import kernel
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.physics.linear import accumulate, assign, fill, inner
from gnc.records import Array, Struct, array

_KEPT = 6


class RecentSolves(Struct):
    next: int  # the row that holds the oldest
    unknowns: Array = array(_KEPT, dtype="<i8")  # how many; −1 once forgotten
    direction: Array = array((_KEPT, ELEMENT_COUNT))  # a unit vector
    costate: Array = array((_KEPT, ELEMENT_COUNT))
    hessian: Array = array((_KEPT, MAX_UNKNOWNS, MAX_UNKNOWNS))


@kernel
def recall_solve(recent: RecentSolves, goal: Goal, work: Workspace, costate: Array) -> bool:
    """Set `costate` and the workspace's Hessian. False if no solve is like this one."""
    nearest, most = -1, 0.0
    for age in range(_KEPT):
        row = (recent.next + age) % _KEPT
        likeness = inner(recent.direction[row], goal.direction)
        if recent.unknowns[row] == work.size and likeness > 0.0 and likeness >= most:
            nearest, most = row, likeness
    if nearest < 0:
        return False
    assign(costate, 1.0, recent.costate[nearest])
    for j in range(MAX_UNKNOWNS):
        assign(work.hessian[j], 1.0, recent.hessian[nearest, j])
    return True


@kernel
def remember_solve(recent: RecentSolves, goal: Goal, work: Workspace, costate: Array) -> None:
    row = recent.next % _KEPT
    recent.next, recent.unknowns[row] = (row + 1) % _KEPT, work.size
    length = math.sqrt(inner(goal.direction, goal.direction))
    assign(recent.direction[row], 1.0 / length, goal.direction)
    assign(recent.costate[row], 1.0, costate)
    for j in range(MAX_UNKNOWNS):
        assign(recent.hessian[row, j], 1.0, work.hessian[j])


@kernel
def guess_hessian(work: Workspace, value: float) -> None:
    """A multiple of I, since the basis is orthonormal."""
    for j in range(MAX_UNKNOWNS):
        fill(work.hessian[j], 0.0)
        work.hessian[j, j] = value + math.sqrt(inner(work.gradient, work.gradient))


@kernel
def update_hessian(work: Workspace) -> None:
    """BFGS, from the origin to the last evaluation, with Powell's damping to keep it positive."""
    step, foreseen, seen = work.step, work.factor[0], work.factor[1]  # all spare between solves
    for j in range(MAX_UNKNOWNS):
        step[j] = work.unknowns[j] - work.origin[j]
        seen[j] = work.gradient[j] - work.origin_gradient[j]
    for j in range(MAX_UNKNOWNS):
        foreseen[j] = inner(work.hessian[j], step)
    bend, true_bend = inner(foreseen, step), inner(seen, step)
    if not 1e-300 < bend < math.inf:
        return
    if true_bend < 0.2 * bend:
        share = 0.8 * bend / (bend - true_bend)
        assign(seen, share, seen)
        accumulate(seen, 1.0 - share, foreseen)
        true_bend = 0.2 * bend
    for j in range(work.size):
        accumulate(work.hessian[j], seen[j] / true_bend, seen)
        accumulate(work.hessian[j], -foreseen[j] / bend, foreseen)
