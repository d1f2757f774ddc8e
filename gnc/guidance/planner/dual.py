"""The dual function F = ∫ max ψ·u dE outside eclipse, with its gradient and Hessian.

F is convex in the costate and bounds every control's gain from above. Its gradient is the
displacement that the maximising control u produces.
"""

from gnc.guidance.planner.arcs import cut_orbit
from gnc.guidance.planner.panel import (
    add_panel_curvature,
    force_at,
    integrate_panel,
    sun_line_parts,
)
from gnc.guidance.planner.records import MAX_DEPTH, MAX_UNKNOWNS, Workspace
from gnc.guidance.planner.series import evaluate, load_series, term_slopes, terms_at
from gnc.guidance.steering import EDGE_ON, Steering, best_cone
from gnc.jit import kernel
from gnc.physics.linear import accumulate, assign, fill, inner
from gnc.physics.vectors import Vector, combine, dot, load, norm, subtract

_MAX_PANELS = 200  # for one piece of the orbit


@kernel
def evaluate_dual(steering: Steering, work: Workspace, tolerance: float) -> float:
    """F at `work.unknowns`. Sets the gradient, the Hessian and the quadrature's `error`."""
    assign(work.primer, 1.0, work.basis[0])
    for j in range(work.size):
        accumulate(work.primer, work.unknowns[j], work.basis[j + 1])
    cut_orbit(steering, work)
    fill(work.moments, 0.0)
    for j in range(MAX_UNKNOWNS):
        fill(work.hessian[j], 0.0)
    work.error = 0.0
    for piece in range(work.break_count):
        branch = work.branches[piece]
        if branch >= 0:
            if steering.kind[branch] != EDGE_ON:
                _integrate_piece(steering, work, piece, tolerance)
            _add_jump(steering, work, piece)
    fill(work.gradient, 0.0)
    for j in range(work.size):
        work.gradient[j] = inner(work.basis[j + 1], work.moments)
    return inner(work.primer, work.moments)


@kernel
def _integrate_piece(steering: Steering, work: Workspace, piece: int, tolerance: float) -> None:
    """Adaptive Gauss-Kronrod (7, 15) quadrature, halving panels from a fixed stack."""
    panels, depth = work.pending, 1
    panels[0, 0] = work.breaks[piece]
    panels[0, 1] = work.breaks[piece + 1]
    for used in range(_MAX_PANELS + MAX_DEPTH + 1):
        if depth == 0:
            break
        depth -= 1
        low, high = panels[depth, 0], panels[depth, 1]
        error = integrate_panel(steering, work, work.branches[piece], low, high)
        if error > tolerance and depth < MAX_DEPTH and used < _MAX_PANELS:
            middle = 0.5 * (low + high)
            panels[depth, 1] = middle
            panels[depth + 1, 0] = middle
            panels[depth + 1, 1] = high
            depth += 2
        else:
            work.error += error
            accumulate(work.moments, 1.0, work.panel.moments)
            add_panel_curvature(steering, work, work.branches[piece])


@kernel
def _add_jump(steering: Steering, work: Workspace, piece: int) -> None:
    """A jump Δu at the piece's start moves with the costate, adding Δu Δuᵀ / |Δu·ψ′|."""
    before = piece - 1 if piece > 0 else work.break_count - 1
    if work.branches[before] < 0:
        return
    terms = terms_at(work.breaks[piece])
    psi = evaluate(load_series(work.primer), terms)
    slope = evaluate(load_series(work.primer), term_slopes(terms))
    if work.branches[before] == work.branches[piece] and psi[1] ** 2 + psi[2] ** 2 > 1e-6:
        return
    # Sample just to each side, which also catches ψ passing straight through zero.
    left = _best_force(steering, work.branches[before], combine(1.0, psi, -1e-9, slope))
    right = _best_force(steering, work.branches[piece], combine(1.0, psi, 1e-9, slope))
    jump = subtract(right, left)
    if norm(jump) > 1e-6:
        weight = 1.0 / (abs(dot(jump, slope)) + 1e-12 * norm(jump))
        parts = work.jump_parts
        for j in range(work.size):
            parts[j] = dot(evaluate(load_series(work.basis[j + 1]), terms), jump)
            for k in range(j + 1):
                work.hessian[j, k] += weight * parts[j] * parts[k]


@kernel
def _best_force(steering: Steering, branch: int, psi: Vector) -> Vector:
    along, sideways, y, z = sun_line_parts(psi)
    cos, sin = best_cone(steering, branch, along, sideways)
    return force_at(load(steering.b), cos, sin, y, z)
