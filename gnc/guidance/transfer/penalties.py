"""The target and the limits on the path, as quadratic penalties on rows of errors.

The rows at the end share one weight, which is the multiplier of the constraint ‖error/tolerance‖ ≤
aim. Each limit on the path has a weight of its own. `levels` adjusts them.
"""

import math

from gnc.guidance.objective import Objective
from gnc.guidance.transfer.coordinates import ellipse_of
from gnc.guidance.transfer.records import (
    AT_END,
    CEILING,
    FLOOR,
    LOG_A,
    LONGITUDE,
    MAX_ROWS,
    STRETCH,
    THROUGHOUT,
    VARIABLES,
    F,
    G,
    LeastTimeSettings,
    Rows,
    Solver,
    World,
)
from gnc.jit import kernel
from gnc.physics import element_names as names
from gnc.physics.central_body import frames_at
from gnc.physics.elements import element_difference, element_value
from gnc.physics.vectors import wrap
from gnc.records import Array

END, PATH = range(2)
MOST_ELEMENTS = MAX_ROWS - 4  # e and i may take two rows each, and the limits take two

_STATE_F, _STATE_G = names.BOARD_ELEMENT_COUNT, names.BOARD_ELEMENT_COUNT + 1
_PROBE = 1e-7
_CEILING_TOLERANCE = 0.02


@kernel
def pose_rows(settings: LeastTimeSettings, objective: Objective, rows: Rows) -> None:
    """An e or i of zero becomes its vector, because its length has no slope there."""
    transfer, sense = settings.transfer, settings.body.sense
    rows.count = 0
    for i in range(objective.goal.count):
        element, target = objective.goal.elements[i], objective.target[i]
        size, tolerance = transfer.sizes[i], settings.safeguards.tolerance[i]
        kind = THROUGHOUT if transfer.is_held[i] else AT_END
        tilt = target if sense > 0.0 else math.pi - target
        if element == names.E and target < 0.25 * tolerance:
            _add_row(rows, _STATE_F, kind, 0.0, 1.0, tolerance - target)
            _add_row(rows, _STATE_G, kind, 0.0, 1.0, tolerance - target)
        elif element == names.INCLINATION and tilt < 0.25 * tolerance:
            _add_row(rows, names.IX, kind, 0.0, 0.5, tolerance - tilt)
            _add_row(rows, names.IY, kind, 0.0, 0.5, tolerance - tilt)
        else:
            _add_row(rows, element, kind, target, size, tolerance / size)
    _add_row(rows, names.PERIAPSIS, FLOOR, transfer.floor[0], 1.0, transfer.floor[1])
    _add_row(rows, names.A, CEILING, transfer.ceiling, 1.0, _CEILING_TOLERANCE)


@kernel
def find_errors(
    world: World, solver: Solver, state: Array, time: float, is_end: bool, errors: Array
) -> None:
    """Each row's element less its target. A limit that is kept has no error."""
    rows, body, series = solver.rows, world.settings.body, world.vehicle.sun
    log_periapsis = state[LOG_A] + math.log(1.0 - math.hypot(state[F], state[G]))
    has_others = False
    for row in range(rows.count):
        kind, target = rows.kinds[row], rows.targets[row]
        errors[row] = 0.0
        if kind == FLOOR:
            errors[row] = min(log_periapsis - target, 0.0)
        elif kind == CEILING:
            errors[row] = max(state[LOG_A] - target, 0.0)
        has_others |= kind == THROUGHOUT
    if not (is_end or has_others):
        return
    orbit = ellipse_of(body, solver.best.plan, state)
    frames = frames_at(body, series, time)
    solver.work += 30 + 10 * rows.count
    for row in range(rows.count):
        element = rows.elements[row]
        if rows.kinds[row] == THROUGHOUT or (is_end and rows.kinds[row] == AT_END):
            if element >= _STATE_F:
                errors[row] = state[F + element - _STATE_F]
            else:
                value = element_value(element, orbit, frames)
                error = element_difference(element, value, rows.targets[row])
                errors[row] = error / rows.sizes[row]


@kernel
def end_distance(rows: Rows, errors: Array) -> float:
    total = 0.0
    for row in range(rows.count):
        total += errors[row] ** 2 if rows.kinds[row] < FLOOR else 0.0
    return math.sqrt(total)


@kernel
def row_weight(rows: Rows, row: int, is_end: bool, segments: int) -> float:
    return rows.weights[PATH, row] / max(segments, 1) + rows.weights[END, row] * is_end


@kernel
def add_penalty_model(world: World, solver: Solver, k: int) -> None:
    """Add the gradient and the Gauss-Newton Hessian at the start of segment k to the cost to go."""
    rows, riccati, plan = solver.rows, solver.riccati, solver.best.plan
    state, time, is_end = solver.best.states[k], plan.times[k], k == plan.count
    find_errors(world, solver, state, time, is_end, rows.errors)
    largest = 0.0
    for row in range(rows.count):
        largest = max(largest, abs(rows.errors[row]))
    if largest == 0.0:
        return
    for i in range(LONGITUDE):
        value = state[i]
        state[i] = value + _PROBE
        find_errors(world, solver, state, time, is_end, rows.slopes[i])
        state[i] = value
    later = time + _PROBE * max(time - plan.times[solver.first_stretched], 0.0)
    find_errors(world, solver, state, later, is_end, rows.slopes[STRETCH])
    for row in range(rows.count):
        weight, error = row_weight(rows, row, is_end, plan.count), rows.errors[row]
        rows.slopes[LONGITUDE, row] = error
        for i in range(VARIABLES):
            rows.slopes[i, row] = wrap(rows.slopes[i, row] - error) / _PROBE
        for i in range(VARIABLES):
            riccati.gradient[i] += weight * error * rows.slopes[i, row]
            for j in range(VARIABLES):
                riccati.hessian[i, j] += weight * rows.slopes[i, row] * rows.slopes[j, row]


@kernel
def _add_row(
    rows: Rows, element: int, kind: int, target: float, size: float, tolerance: float
) -> None:
    row = rows.count
    rows.elements[row], rows.kinds[row], rows.targets[row] = element, kind, target
    rows.sizes[row], rows.tolerances[row] = size, tolerance
    rows.count += 1
