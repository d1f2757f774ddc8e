"""DDP's backward sweep over one segment, with the costate q as the control.

The segment's change of state responds to q by G = Δt ∂²H/∂q², which is also the curvature of the
Hamiltonian about its maximum. With p the costate that the cost to go asks for, S its curvature and
C its coupling to the state, the step is

    δq = −((1 + damping) I + S G)⁻¹ (q − p + C δx).

G is singular along q, and is never inverted.
"""

import math

from gnc.guidance.transfer.dynamics import (
    THRUST_COST,
    Scene,
    find_rates,
    find_sail_rates,
    scene_at,
    sky_at,
)
from gnc.guidance.transfer.records import (
    LONGITUDE,
    STATES,
    STEERED,
    STRETCH,
    VARIABLES,
    G,
    Riccati,
    Solver,
    World,
)
from gnc.jit import kernel
from gnc.physics.linear import accumulate, assign, fill, inner, solve_damped
from gnc.records import Array

# Differences are wide, because with drag the best attitude at a node may jump.
_SHAPE_PROBE, _ANGLE_PROBE, _STRETCH_PROBE, _COSTATE_PROBE = 1e-4, 1e-3, 1e-5, 0.02
_RICCATI_WORK = 300


@kernel
def sweep_segment(world: World, solver: Solver) -> None:
    """Carry the cost to go to the segment's start, and store its gains."""
    riccati, k = solver.riccati, solver.segment
    _linearise(world, solver)
    gradient, hessian, influence = riccati.gradient, riccati.hessian, riccati.influence
    coupling, transition = riccati.coupling, riccati.transition
    ahead, across = riccati.products.by_transition, riccati.products.by_influence
    _multiply(hessian, transition, ahead, False)
    _multiply(hessian, influence, across, False)
    for i in range(STEERED):
        coupling[i, VARIABLES] = solver.best.plan.costates[k, i] + _column(influence, i, gradient)
        for j in range(VARIABLES):
            coupling[i, j] = _columns(influence, i, ahead, j)
        for j in range(STEERED):
            riccati.curvature[i, j] = _columns(influence, i, across, j)
    _solve_step(riccati, 1.0 + solver.damping, solver.gains[k])
    _multiply(transition, ahead, hessian, True)
    carried = riccati.products.gradient
    for i in range(VARIABLES):
        carried[i] = _column(transition, i, gradient) + solver.differences.cost_slopes[i]
    for i in range(VARIABLES):
        gradient[i] = carried[i] - _columns(coupling, i, riccati.solved, VARIABLES)
        for j in range(i + 1):
            hessian[i, j] = hessian[j, i] = hessian[i, j] - _columns(coupling, i, riccati.solved, j)
    solver.predicted_reduction += 0.5 * _columns(coupling, VARIABLES, riccati.solved, VARIABLES)
    solver.work += _RICCATI_WORK


@kernel
def _linearise(world: World, solver: Solver) -> None:
    """Fill in the transition, influence and response; and the slopes of the thrust's cost."""
    best, riccati, k = solver.best, solver.riccati, solver.segment
    work, costate = solver.differences, best.plan.costates[k]
    rates, middle, moved = work.rates, work.midpoint, work.probed_rates
    slopes, cost_slopes = riccati.products.by_transition, work.cost_slopes
    duration = best.plan.times[k + 1] - best.plan.times[k]
    time, span = best.plan.times[k] + 0.5 * duration, duration * best.plan.has_arcs
    for i in range(STATES):
        middle[i] = 0.5 * (best.states[k, i] + best.states[k + 1, i])
    scene = scene_at(world, solver, middle, sky_at(world, time), span)
    find_sail_rates(world, solver, scene, middle, costate, rates)
    _find_response(world, solver, scene, duration)
    find_rates(world, solver, scene, middle, costate, rates)
    for j in range(VARIABLES):
        probe, value = _SHAPE_PROBE if j <= G else _ANGLE_PROBE, middle[j]
        is_idle = (j == LONGITUDE and span == 0.0) or (j == STRETCH and k < solver.first_stretched)
        assign(moved, 1.0, rates)
        if not is_idle:
            sky, longer = scene.sky, 1.0
            if j == STRETCH:
                probe, longer = _STRETCH_PROBE, 1.0 + _STRETCH_PROBE
                sky = sky_at(world, time + probe * (time - best.plan.times[solver.first_stretched]))
            middle[j] = value + probe
            there = scene_at(world, solver, middle, sky, span * longer)
            find_rates(world, solver, there, middle, costate, moved)
            middle[j] = value
            assign(moved, longer, moved)
        for i in range(STATES):
            slopes[i, j] = duration * (moved[i] - rates[i]) / probe
        cost_slopes[j] = duration * (moved[THRUST_COST] - rates[THRUST_COST]) / probe
        slopes[STRETCH, j] = 0.0
    for i in range(VARIABLES):
        assign(riccati.influence[i], 0.5, slopes[i])
        riccati.influence[i, i] += 1.0
    _multiply(riccati.influence, slopes, riccati.transition, False)
    for i in range(VARIABLES):
        riccati.transition[i, i] += 1.0


@kernel
def _find_response(world: World, solver: Solver, scene: Scene, duration: float) -> None:
    """G, by differences along the axes of a reflection that takes the first axis to q."""
    work = solver.differences
    rates, middle, moved = work.rates, work.midpoint, work.probed_rates
    costate, response = solver.best.plan.costates[solver.segment], solver.riccati.response
    probed, mirror = work.probed_costate[:STEERED], work.householder[:STEERED]
    length = math.sqrt(inner(costate, costate)) + 1e-100
    assign(mirror, 1.0 / length, costate)
    mirror[0] += math.copysign(1.0, mirror[0])
    assign(mirror, math.sqrt(2.0 / inner(mirror, mirror)), mirror)
    probe = _COSTATE_PROBE * max(length, 0.2 * solver.thrust_price / solver.acceleration)
    first = 0 if solver.thrust_price > 0.0 else 1  # with no price, only q's direction counts
    fill(response[0], 0.0)
    for j in range(first, STEERED):
        signed = probe if (j + solver.segment) % 2 else -probe  # so that the biases cancel
        assign(probed, 1.0, costate)
        accumulate(probed, -signed * mirror[j], mirror)
        probed[j] += signed
        find_sail_rates(world, solver, scene, middle, probed, moved)
        for i in range(STEERED):
            response[j, i] = duration * (moved[i] - rates[i]) / signed
        accumulate(response[j], -inner(response[j], mirror), mirror)
        response[j, 0] *= 1 - first
    root = solver.riccati.root
    _positive_root(response, root)
    for i in range(STEERED):
        accumulate(root[i], -inner(root[i], mirror), mirror)


@kernel
def _positive_root(matrix: Array, root: Array) -> None:
    """Rows whose outer products add up to the positive part of the matrix, which is used up.

    This is Cholesky's method, taking the largest pivot each time.
    """
    for i in range(STEERED):
        for j in range(i):
            matrix[i, j] = matrix[j, i] = 0.5 * (matrix[i, j] + matrix[j, i])
    for row in range(STEERED):
        pivot = 0
        for i in range(STEERED):
            pivot = i if matrix[i, i] > matrix[pivot, pivot] else pivot
        size = math.sqrt(max(matrix[pivot, pivot], 0.0))
        for i in range(STEERED):
            root[row, i] = min(max(matrix[pivot, i] / size, -size), size) if size > 0.0 else 0.0
        for i in range(STEERED):
            accumulate(matrix[i], -root[row, i], root[row])


@kernel
def _solve_step(riccati: Riccati, stiffness: float, gains: Array) -> None:
    """With N = stiffness I + S G and G = RᵀR: `solved` = G N⁻¹ coupling, gains = −N⁻¹ coupling."""
    root, curvature, coupling = riccati.root, riccati.curvature, riccati.coupling
    reduced, factor, column = riccati.response, riccati.products.factor, riccati.products.column
    for i in range(STEERED):
        for j in range(STEERED):
            column[j] = inner(curvature[j], root[i])
        for j in range(STEERED):
            reduced[i, j] = inner(column, root[j])
    for j in range(VARIABLES + 1):
        for i in range(STEERED):
            column[i] = _column(coupling, j, root[i])
        solve_damped(reduced, stiffness, column, STEERED, factor)
        for i in range(STEERED):
            riccati.solved[i, j] = _column(root, i, column)
        for i in range(STEERED):
            gains[i, j] = (_column(riccati.solved, j, curvature[i]) - coupling[i, j]) / stiffness


@kernel
def _multiply(left: Array, right: Array, product: Array, transposed: bool) -> None:
    for i in range(VARIABLES):
        fill(product[i], 0.0)
        for j in range(VARIABLES):
            accumulate(product[i], left[j, i] if transposed else left[i, j], right[j])


@kernel
def _column(matrix: Array, j: int, vector: Array) -> float:
    total = 0.0
    for i in range(len(vector)):
        total += matrix[i, j] * vector[i]
    return total


@kernel
def _columns(left: Array, i: int, right: Array, j: int) -> float:
    total = 0.0
    for row in range(len(left)):
        total += left[row, i] * right[row, j]
    return total
