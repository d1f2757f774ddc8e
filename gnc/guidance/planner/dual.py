"""The dual function F = ∫ max ψ·u dE over the lit orbit, with its gradient and Hessian.

F is convex in the costate and bounds every control's gain from above. Its gradient is the
displacement that the maximising control u produces.
"""

import math

from gnc.guidance.planner.arcs import cut_orbit
from gnc.guidance.planner.records import MAX_DEPTH, MAX_UNKNOWNS
from gnc.guidance.planner.series import Terms, deposit, evaluate, term_slopes, terms_at, terms_from
from gnc.guidance.steering import EDGE_ON, FREE, best_cone
from gnc.jit import inlined, kernel
from gnc.physics.linear import accumulate, assign, fill, inner
from gnc.physics.quadrature import GAUSS_WEIGHTS, KRONROD_WEIGHTS, NODE_COUNT, NODES
from gnc.physics.sail import force_profile
from gnc.physics.vectors import Vector, combine, dot, load, norm, scale
from gnc.records import Array, Record

_MAX_PANELS = 200  # for one piece of the orbit
_ZERO = (0.0, 0.0, 0.0)


@kernel
def evaluate_dual(steering: Record, work: Record, tolerance: float) -> float:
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


@inlined
def _respond(
    steering: Record, branch: int, psi: Vector, curved: bool
) -> tuple[Vector, Vector, Vector]:
    """The best force u, and if `curved` two vectors whose outer products sum to ∂u/∂ψ."""
    sideways = math.sqrt(psi[1] * psi[1] + psi[2] * psi[2])
    y, z = (psi[1] / sideways, psi[2] / sideways) if sideways > 0.0 else (1.0, 0.0)
    cos, sin = best_cone(steering, branch, psi[0], sideways)
    axial, lateral = force_profile(load(steering.b), cos, sin)
    force = axial[0], lateral[0] * y, lateral[0] * z
    if not curved:
        return force, _ZERO, _ZERO
    floor = 1e-12 * abs(psi[0]) + 1e-100
    bend = -(psi[0] * axial[2] + sideways * lateral[2])
    nod = 1.0 / math.sqrt(bend) if steering.kind[branch] == FREE and bend > floor else 0.0
    swing = math.sqrt(max(lateral[0], 0.0) / (sideways + floor))
    return (
        force,
        scale(nod, (axial[1], lateral[1] * y, lateral[1] * z)),
        (0.0, -swing * z, swing * y),
    )


@kernel
def _integrate_piece(steering: Record, work: Record, piece: int, tolerance: float) -> None:
    """Adaptive Gauss-Kronrod, halving panels from a fixed stack."""
    panels, depth = work.panels, 1
    panels[0, 0], panels[0, 1] = work.breaks[piece], work.breaks[piece + 1]
    for used in range(_MAX_PANELS + MAX_DEPTH + 1):
        if depth == 0:
            break
        depth -= 1
        low, high = panels[depth, 0], panels[depth, 1]
        error = _integrate_panel(steering, work, work.branches[piece], low, high)
        if error > tolerance and depth < MAX_DEPTH and used < _MAX_PANELS:
            middle = 0.5 * (low + high)
            panels[depth, 1], panels[depth + 1, 0], panels[depth + 1, 1] = middle, middle, high
            depth += 2
        else:
            work.error += error
            accumulate(work.moments, 1.0, work.panel_moments)
            for j in range(MAX_UNKNOWNS):
                accumulate(work.hessian[j], 1.0, work.panel_hessian[j])


@kernel
def _integrate_panel(steering: Record, work: Record, branch: int, low: float, high: float) -> float:
    """Fill in the panel's moments and Hessian; estimate the moments' error."""
    fill(work.panel_moments, 0.0)
    for j in range(MAX_UNKNOWNS):
        fill(work.panel_hessian[j], 0.0)
    middle, half_width = 0.5 * (low + high), 0.5 * (high - low)
    difference, total, least, most = _ZERO, 0.0, math.inf, 0.0
    cos, sin, turn_cos, turn_sin = math.cos(middle), math.sin(middle), 1.0, 0.0
    for i in range(NODE_COUNT):
        # Nodes are taken in mirrored pairs, from the middle out, and a pair shares one sine.
        node = NODE_COUNT // 2 + ((i + 1) // 2 if i % 2 else -(i // 2))
        if i % 2:
            turn_sin = math.sin(half_width * NODES[node])
            turn_cos = math.sqrt(1.0 - turn_sin * turn_sin)  # a panel is at most half a turn
        else:
            turn_sin = -turn_sin
        terms = terms_from(cos * turn_cos - sin * turn_sin, sin * turn_cos + cos * turn_sin)
        psi = evaluate(work.primer, terms)
        force, nod, swing = _respond(steering, branch, psi, GAUSS_WEIGHTS[node] > 0.0)
        least, most = min(least, dot(psi, psi)), max(most, dot(psi, psi))
        weight, coarse = half_width * KRONROD_WEIGHTS[node], half_width * GAUSS_WEIGHTS[node]
        deposit(work.panel_moments, terms, weight, force)
        difference = combine(1.0, difference, weight - coarse, force)
        total += weight * force[0]
        if coarse > 0.0:  # Newton's method does not need the Hessian as exactly
            _add_curvature(work, work.panel_hessian, terms, coarse, nod, swing)
    coarse_error = norm(difference)
    if least < 1e-3 * most:  # near a zero of ψ, the attitude can swing between two nodes
        return coarse_error
    # Otherwise the 15-point rule's error is about the 3/2 power of the 7-point rule's.
    return coarse_error * min(1.0, 30.0 * math.sqrt(coarse_error / (abs(total) + 1e-100)))


@kernel
def _add_jump(steering: Record, work: Record, piece: int) -> None:
    """A jump Δu at the piece's start moves with the costate, adding Δu Δuᵀ / |Δu·ψ′|."""
    before = piece - 1 if piece > 0 else work.break_count - 1
    if work.branches[before] < 0:
        return
    terms = terms_at(work.breaks[piece])
    psi, slope = evaluate(work.primer, terms), evaluate(work.primer, term_slopes(terms))
    if work.branches[before] == work.branches[piece] and psi[1] ** 2 + psi[2] ** 2 > 1e-6:
        return
    # A hair to each side, which also catches ψ passing straight through zero.
    left = _respond(steering, work.branches[before], combine(1.0, psi, -1e-9, slope), False)[0]
    right = _respond(steering, work.branches[piece], combine(1.0, psi, 1e-9, slope), False)[0]
    jump = combine(1.0, right, -1.0, left)
    if norm(jump) > 1e-6:
        weight = 1.0 / (abs(dot(jump, slope)) + 1e-12 * norm(jump))
        _add_curvature(work, work.hessian, terms, weight, jump, _ZERO)


@inlined
def _add_curvature(
    work: Record, hessian: Array, terms: Terms, weight: float, u: Vector, v: Vector
) -> None:
    parts = work.projections
    for i in range(work.size):
        axis = evaluate(work.basis[i + 1], terms)
        parts[0, i], parts[1, i] = dot(axis, u), dot(axis, v)
        for j in range(i + 1):
            hessian[i, j] += weight * (parts[0, i] * parts[0, j] + parts[1, i] * parts[1, j])
