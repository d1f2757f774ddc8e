"""The per-orbit planner's dual, when the force set holds drag and lift too.

That set has no symmetry to give the switches, so the integral is a sum over even nodes. Its
gradient jumps a little at each switch, which bounds the gap at about one node's worth.
"""

import math

import numpy as np

from gnc.guidance.drag.pilot import PilotCore, density_correction
from gnc.guidance.drag.search import search_attitude
from gnc.guidance.drag.secant import (
    RecentSolves,
    guess_hessian,
    recall_solve,
    remember_solve,
    update_hessian,
)
from gnc.guidance.drag.situation import Situation, model_density, situation_at, total_force
from gnc.guidance.planner.basis import build_basis, read_costate, start_from
from gnc.guidance.planner.records import MAX_UNKNOWNS, THRUST, Goal, Plan, Status, Workspace
from gnc.guidance.planner.series import deposit, evaluate, load_series, terms_from
from gnc.jit import kernel
from gnc.physics.kepler import Ellipse, eccentric_anomaly, state_at
from gnc.physics.linear import accumulate, assign, fill, inner, solve_damped
from gnc.physics.vectors import Vector, into_axes, load, load_axes, store
from gnc.records import Array, Struct, array
from gnc.vehicle import radiation_acceleration

NODES = 180
_CIRCLE = np.array([(math.cos(x), math.sin(x)) for x in np.arange(NODES) * math.tau / NODES])


class DragNodes(Struct):
    b: Array = array(3)
    plate: Array = array(3)
    max_cone: float
    unused: int
    recent: RecentSolves
    wind: Array = array((NODES, 3))  # in the sunlight's axes
    accelerations: Array = array((NODES, 2))  # in units of ε


_ITERATIONS = 40
_ACCEPTED = 0.03
_STALL = 1e-5


@kernel
def sample_atmosphere(
    core: PilotCore, grid: Array, sun: Vector, orbit: Ellipse, plan: Plan, nodes: DragNodes
) -> None:
    """Fill `nodes` with the wind and both accelerations, at even steps of eccentric anomaly."""
    vehicle, settings, state = core.vehicle, core.settings, core.state
    correction = density_correction(settings, grid, state, sun)
    per_epsilon = 1.0 / radiation_acceleration(vehicle, sun)
    for i in range(NODES):
        r, v = state_at(settings.body.mu, orbit, eccentric_anomaly(-orbit.e, i * math.tau / NODES))
        density = correction * model_density(settings, grid, state.time, sun, r)
        there = situation_at(vehicle, settings, sun, r, v, density, core.navigation.drag_scale)
        store(nodes.wind[i], into_axes(load_axes(plan.sunlight_axes), there.wind))
        nodes.accelerations[i, 0] = per_epsilon * there.radiation
        nodes.accelerations[i, 1] = per_epsilon * there.aerodynamic
    store(nodes.b, load(vehicle.b))
    store(nodes.plate, load(settings.aero.plate))
    nodes.max_cone = vehicle.max_cone


@kernel
def solve_with_drag(nodes: DragNodes, goal: Goal, work: Workspace, plan: Plan) -> None:
    """As `solve_problem`, by a damped quasi-Newton method that starts from a recent solve."""
    if not begin_solve(goal, work, plan):
        return
    is_warm = recall_solve(nodes.recent, goal, work, plan.costate)
    start_from(plan.costate, goal, work)
    value, damping = evaluate_nodes(nodes, work, plan), 0.1
    if not is_warm:
        guess_hessian(work, value)
    for _ in range(_ITERATIONS):
        residual = move_origin(work)
        if is_finished(value, residual, damping):
            break
        for _ in range(8):
            trial = try_step(nodes, work, plan, damping * residual)
            update_hessian(work)
            if trial < value:
                break
            damping = 4.0 * damping + 1.0
        # At a jump of the gradient the least value is found, but the residual falls no further.
        stalls = value - trial < _STALL * value and residual < _ACCEPTED * value
        value, damping = trial, 0.3 * damping
        if stalls:
            break
    end_solve(work, plan, value)
    if plan.status == Status.OPTIMAL:
        remember_solve(nodes.recent, goal, work, plan.costate)
    elif plan.status == Status.NOT_CONVERGED:  # do not start from the same place again
        nodes.recent.unknowns[:] = -1


@kernel
def begin_solve(goal: Goal, work: Workspace, plan: Plan) -> bool:
    """False if the goal is unreachable on the face of it."""
    plan.status, plan.gain, plan.gap = Status.UNREACHABLE, 0.0, 0.0
    plan.arcs, plan.arc_start[0], plan.arc_kind[0] = 1, 0.0, THRUST
    return build_basis(goal, work)


@kernel
def move_origin(work: Workspace) -> float:
    """To the last evaluation. Returns the residual there, which is the gradient's length."""
    assign(work.origin, 1.0, work.unknowns)
    assign(work.origin_gradient, 1.0, work.gradient)
    return math.sqrt(inner(work.gradient, work.gradient))


@kernel
def is_finished(value: float, residual: float, damping: float) -> bool:
    return residual < 0.1 * _ACCEPTED * value or value < 1e-6 or damping > 1e3


@kernel
def try_step(nodes: DragNodes, work: Workspace, plan: Plan, damping: float) -> float:
    """The dual's value after a damped Newton step from the origin, of length 2 at most."""
    assign(work.step, -1.0, work.origin_gradient)
    solve_damped(work.hessian, damping, work.step, work.size, work.factor)
    assign(work.unknowns, 1.0, work.origin)
    accumulate(work.unknowns, min(1.0, 2.0 / math.sqrt(inner(work.step, work.step))), work.step)
    return evaluate_nodes(nodes, work, plan)


@kernel
def end_solve(work: Workspace, plan: Plan, value: float) -> None:
    read_costate(work, plan.costate)
    if value >= 1e-6:
        plan.gain = work.scale * value
        plan.gap = math.sqrt(inner(work.gradient, work.gradient))
        is_optimal = plan.gap < _ACCEPTED * (1.0 + value)
        plan.status = Status.OPTIMAL if is_optimal else Status.NOT_CONVERGED


@kernel
def evaluate_nodes(nodes: DragNodes, work: Workspace, plan: Plan) -> float:
    """The dual at `work.unknowns`. It sets the gradient too."""
    plan.evaluations += 1
    assign(work.primer, 1.0, work.basis[0])
    for j in range(work.size):
        accumulate(work.primer, work.unknowns[j], work.basis[j + 1])
    fill(work.moments, 0.0)
    primer, b, plate = load_series(work.primer), load(nodes.b), load(nodes.plate)
    for i in range(NODES):
        terms = terms_from(_CIRCLE[i, 0], _CIRCLE[i, 1])
        radiation, aerodynamic = nodes.accelerations[i, 0], nodes.accelerations[i, 1]
        there = Situation((1.0, 0.0, 0.0), radiation, load(nodes.wind[i]), aerodynamic, b, plate)
        normal = search_attitude(there, evaluate(primer, terms), nodes.max_cone)
        deposit(work.moments, terms, math.tau / NODES, total_force(there, normal))
    for j in range(MAX_UNKNOWNS):
        work.gradient[j] = inner(work.basis[j + 1], work.moments) if j < work.size else 0.0
    return inner(work.primer, work.moments)
