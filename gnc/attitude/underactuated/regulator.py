"""The linear-quadratic problem over the horizon.

The state is the attitude error φ and the momentum H, both inertial. The controls are the rods'
dipole m and the wheels' momentum h, since a wheel is quick. About a node's R, φ̄ and H̄,

    R I Rᵀ φ̇ = H + H̄ × (φ − φ̄) − R (h + stranded + I ω_ref),    Ḣ = R m × B + d.

The Riccati recursion takes one control at a time, so it inverts no matrix. A limit |u| ≤ 1 is kept
by a Lagrange multiplier on u², which each step moves on from the last step's solution.
"""

from gnc.attitude.records import Loop
from gnc.attitude.rotations import out_of_body, times
from gnc.attitude.underactuated.authority import beyond_wheels
from gnc.attitude.underactuated_records import CONTROLS, NODES, RODS, SIZE, Node, Workspace
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import into_body, load_quaternion
from gnc.physics.vectors import (
    Axes,
    Vector,
    add,
    combine,
    cross,
    dot,
    into_axes,
    load,
    norm,
    scale,
    store,
)
from gnc.records import Array

PLANNED_FILL = 0.85  # of a wheel's limit


_FREE_ROLL, _WISHED_ROLL = 0.01, 0.03  # the weights of an error in a roll that is free
_UNLOADING_TIME = 5000.0  # s
# Momentum that would fill a wheel costs as much as a rod at this many times its limit.
_FULL_WHEEL, _FULL_ON_COMMAND = 2.5, 12.0
_TERMINAL = 3.0  # the last node stands for all that follows it
_LARGEST_MULTIPLIER = 1e5
_AXES = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


@kernel
def regulate(loop: Loop, error: Vector, momentum: Vector, is_roll_free: bool) -> None:
    """From this state, leave the first node's controls in the workspace."""
    work, multipliers = loop.workspace, loop.actuator_memory.multipliers
    for i in range(SIZE):
        for j in range(SIZE):
            work.cost[i, j] = 0.0
    for k in range(NODES - 1, -1, -1):
        node = work.nodes[k]
        add_cost(loop, node, k == NODES - 1, is_roll_free)
        linearise(loop, node)
        for control in range(CONTROLS - 1, -1, -1):
            _minimise(work, node, control, multipliers[k, control])
        _step_back(work)
    state = work.product[0]
    store(state, error)
    store(state[3:], momentum)
    for k in range(NODES):
        linearise(loop, work.nodes[k])
        _step_forward(work, work.nodes[k], multipliers[k], k == 0)


@inlined
def _rod_error(loop: Loop) -> float:
    """The pointing error that costs as much as a rod at its limit. It bounds their bandwidth."""
    settings = loop.settings
    acceleration = loop.workspace.authority.rod_torque * settings.inverse_inertia[0, 0]
    return max(loop.actuators.magnetic.full_error, acceleration / (0.25 * settings.bandwidth) ** 2)


@kernel
def add_cost(loop: Loop, node: Node, is_last: bool, is_roll_free: bool) -> None:
    """Of the error, and of the momentum that the slew does not need, at the node's end."""
    cost, authority, normal = loop.workspace.cost, loop.workspace.authority, load(node.normal)
    span = node.span * (_TERMINAL if is_last else 1.0)
    full = _FULL_ON_COMMAND if loop.goal.unloads else _FULL_WHEEL
    weight = span * (_rod_error(loop) / (authority.rod_torque * _UNLOADING_TIME)) ** 2
    needed = add(load(loop.memory.cluster.stranded), beyond_wheels(authority, load(node.slew)))
    needed = out_of_body(load_quaternion(node.attitude), needed)
    roll = _WISHED_ROLL if norm(load(loop.wish.axis)) else _FREE_ROLL
    spared = span * (1.0 - roll) if is_roll_free else 0.0
    for i in range(3):
        for j in range(3):
            cost[i, j] -= spared * normal[i] * normal[j]
        cost[i, i] += span
        cost[i, 6] -= (span - spared) * node.roll * normal[i]
        cost[6, i] = cost[i, 6]
        _add_square(cost, weight, _AXES[i], needed)
    for direction in authority.wheels:
        if direction.max_momentum:
            weight = span * (full * _rod_error(loop) / direction.max_momentum) ** 2
            along = out_of_body(load_quaternion(node.attitude), load(direction.dual))
            _add_square(cost, weight, along, needed)


@inlined
def _add_square(cost: Array, weight: float, along: Vector, needed: Vector) -> None:
    """The cost weight × (along · (H − needed))²."""
    for i in range(3):
        for j in range(3):
            cost[3 + i, 3 + j] += weight * (along[i] * along[j])
        cost[3 + i, 6] -= weight * along[i] * dot(along, needed)
        cost[6, 3 + i] = cost[3 + i, 6]


@kernel
def linearise(loop: Loop, node: Node) -> None:
    """By the implicit midpoint rule, which a nutation quicker than the node cannot upset."""
    settings, work, span = loop.settings, loop.workspace, node.span
    attitude, momentum = load_quaternion(node.attitude), load(node.momentum)
    response, field, torque = _response(loop, node), load(node.field), load(node.disturbance)
    carried = out_of_body(attitude, add(load(loop.memory.cluster.stranded), load(node.slew)))
    constant = combine(0.5 * span, torque, -1.0, add(carried, cross(momentum, load(node.error))))
    _set_column(work.transition, 6, into_axes(response, constant), scale(span, torque))
    for i in range(3):
        axis = _AXES[i]
        coupled = into_axes(response, cross(momentum, axis))
        _set_column(work.transition, i, add(axis, coupled), (0.0, 0.0, 0.0))
        _set_column(work.transition, 3 + i, into_axes(response, axis), axis)
        impulse = scale(span * settings.max_dipole[i], cross(out_of_body(attitude, axis), field))
        store(work.effects[i], into_axes(response, scale(0.5, impulse)))
        store(work.effects[i, 3:], impulse)
        work.weights[i], work.centres[i] = span * _rod_error(loop) ** 2, 0.0
    work.transition[6, 6] = 1.0
    for j in range(2):
        direction, control = work.authority.wheels[j], RODS + j
        axis, most = load(direction.axis), PLANNED_FILL * direction.max_momentum
        store(work.effects[control], into_axes(response, scale(-most, out_of_body(attitude, axis))))
        work.weights[control], work.centres[control] = 1.0, 0.0
        if most > 0.0:
            # No quicker than the wheel can stop the turn that it starts.
            gain = min(0.5 * settings.bandwidth, direction.max_torque / most)
            rate = most * norm(times(settings.inverse_inertia, axis))
            work.weights[control] = span * (rate / gain) ** 2
            work.centres[control] = -dot(load(direction.dual), load(node.slew)) / most


@inlined
def _response(loop: Loop, node: Node) -> Axes:
    """The rows of Δt (R I Rᵀ − ½ Δt [H̄×])⁻¹: the turn that a momentum gives over the node."""
    x, y, z = _column(loop, node, 0), _column(loop, node, 1), _column(loop, node, 2)
    factor = node.span / dot(x, cross(y, z))
    return scale(factor, cross(y, z)), scale(factor, cross(z, x)), scale(factor, cross(x, y))


@kernel
def _column(loop: Loop, node: Node, i: int) -> Vector:
    attitude, axis = load_quaternion(node.attitude), _AXES[i]
    inertia = out_of_body(attitude, times(loop.settings.inertia, into_body(attitude, axis)))
    return combine(1.0, inertia, -0.5 * node.span, cross(load(node.momentum), axis))


@inlined
def _set_column(matrix: Array, j: int, error: Vector, momentum: Vector) -> None:
    for i in range(3):
        matrix[i, j], matrix[3 + i, j] = error[i], momentum[i]


@inlined
def _minimise(work: Workspace, node: Node, control: int, multiplier: float) -> None:
    """Over one control. Its gains act on the state that the controls before it have left."""
    cost, effect, slope = work.cost, work.effects[control], work.product[0]
    curvature = work.weights[control] * (1.0 + multiplier)
    for i in range(SIZE):
        total = 0.0
        for j in range(SIZE - 1):
            total += cost[i, j] * effect[j]
        slope[i] = total
        curvature += effect[i] * total
    slope[6] -= work.weights[control] * work.centres[control]
    shrink = 1.0 / curvature
    for i in range(SIZE):
        node.gains[control, i] = -shrink * slope[i]
        for j in range(SIZE):
            cost[i, j] -= shrink * (slope[i] * slope[j])


@inlined
def _step_back(work: Workspace) -> None:
    """P ← Fᵀ P F."""
    cost, transition, product = work.cost, work.transition, work.product
    for i in range(SIZE):
        for j in range(SIZE):
            total = 0.0
            for k in range(SIZE):
                total += cost[i, k] * transition[k, j]
            product[i, j] = total
    for i in range(SIZE):
        for j in range(i + 1):
            total = 0.0
            for k in range(SIZE):
                total += transition[k, i] * product[k, j]
            cost[i, j] = cost[j, i] = total


@inlined
def _step_forward(work: Workspace, node: Node, multipliers: Array, is_first: bool) -> None:
    state, moved = work.product[0], work.product[1]
    state[6] = 1.0
    for i in range(SIZE):
        total = 0.0
        for j in range(SIZE):
            total += work.transition[i, j] * state[j]
        moved[i] = total
    for control in range(CONTROLS):
        value = 0.0
        for i in range(SIZE):
            value += node.gains[control, i] * moved[i]
        for i in range(SIZE):
            state[i] = moved[i] = moved[i] + value * work.effects[control, i]
        if is_first:
            work.first[control] = value
        excess = min(max(abs(value), 0.5), 2.0) if value == value else 0.5
        multiplier = (1.0 + multipliers[control]) * excess - 1.0
        multipliers[control] = min(max(multiplier, 0.0), _LARGEST_MULTIPLIER)
