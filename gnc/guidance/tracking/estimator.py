"""A disturbance observer: estimate the state and the unmodelled acceleration, and move the trim.

Each step predicts the position and velocity, and corrects them and the disturbance d with the fixed
gains L of `settings.observer`, on each axis alike:

    (r, v, d) ← (r, v, d) + L (r_measured − r, v_measured − v).

When the estimator is on, the ground sets L to the steady-state Kalman gains. With noisy states
it also sets a gate on the innovation, and the prediction stands in for a state outside it.
"""

from gnc.guidance.tracking.records import (
    CANCEL,
    CONTROL,
    CONTROLS,
    EFFECT,
    STATE,
    THIRD_BODY,
    TrackingCore,
    TrackingMemory,
    TrackingSettings,
)
from gnc.guidance.tracking.reference import read_reference
from gnc.jit import kernel
from gnc.messages.step import Command, State
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.three_body import natural_acceleration, sail_acceleration
from gnc.physics.vectors import Vector, add, combine, dot, load, norm, scale, store, subtract, unit
from gnc.records import Array
from gnc.vehicle import Vehicle, film_coefficients

_TRIM_SHARE = 0.6  # of each control's range that the trim may take; feedback keeps the rest
_MOST_REJECTED = 3  # in a row; more are a real change, and the estimate starts again from them


@kernel
def update_estimate(core: TrackingCore, grid: Array) -> None:
    """Set the reference row, the trim and the error. `command` still holds the last step's."""
    vehicle, settings = core.vehicle, core.settings
    memory, state, command = core.memory, core.state, core.command
    if memory.started and state.time == memory.time:
        return
    position = scale(1.0 / settings.length_unit, load(state.position))
    velocity = scale(settings.time_unit / settings.length_unit, load(state.velocity))
    step = vehicle.step / settings.time_unit
    if is_next_step(vehicle, memory, state):
        r, v = _predict(vehicle, settings, memory, state, command, step)
        position, velocity = correct(settings, memory, position, velocity, r, v)
    memory.started, memory.time = 1, state.time
    store(memory.position, position)
    store(memory.velocity, velocity)
    x, y, z = combine(1.0, position, step / 2, velocity)
    store(memory.sunlight, unit((x + settings.mu, y, z)))
    read_reference(grid, settings.loop_start, state.time / settings.time_unit, step, memory.row)
    move_trim(settings, memory)


@kernel
def is_next_step(vehicle: Vehicle, memory: TrackingMemory, state: State) -> bool:
    """Whether the estimate is of one step before this state."""
    gap = abs(state.time - memory.time - vehicle.step)
    return memory.started != 0 and gap < 1e-3 * vehicle.step


@kernel
def correct(
    settings: TrackingSettings,
    memory: TrackingMemory,
    position: Vector,
    velocity: Vector,
    r: Vector,
    v: Vector,
) -> tuple[Vector, Vector]:
    """The estimate, from the measured state and the predicted r and v. It moves the disturbance."""
    dr, dv, gains = subtract(position, r), subtract(velocity, v), settings.observer
    disturbance = add(load(memory.disturbance), combine(gains[2, 0], dr, gains[2, 1], dv))
    gate = settings.outlier_gate
    is_outlier = 0.0 < gate[0] < norm(dr) or 0.0 < gate[1] < norm(dv)
    memory.outliers = memory.outliers + 1 if is_outlier else 0
    if 0 < memory.outliers <= _MOST_REJECTED:
        return r, v
    # More than the sail's whole acceleration is a jump in the state, not a modelling error.
    if memory.outliers != _MOST_REJECTED + 1 and norm(disturbance) < settings.lightness:
        position = add(r, combine(gains[0, 0], dr, gains[0, 1], dv))
        velocity = add(v, combine(gains[1, 0], dr, gains[1, 1], dv))
        store(memory.disturbance, disturbance)
    return position, velocity


@kernel
def _predict(
    vehicle: Vehicle,
    settings: TrackingSettings,
    memory: TrackingMemory,
    state: State,
    command: Command,
    step: float,
) -> tuple[Vector, Vector]:
    """Propagate over the last step by a three-stage Runge-Kutta method with Simpson's weights.

    The sail's acceleration, for that step's attitude and actuators, and the disturbance are held.
    """
    b = film_coefficients(vehicle, command.reflectivity)
    normal = body_z(load_quaternion(state.quaternion))
    mu = settings.mu
    r, v = load(memory.position), load(memory.velocity)
    acceleration = sail_acceleration(
        mu, settings.lightness * command.lightness, b, combine(1.0, r, step / 2, v), normal
    )
    unmodelled = add(load(memory.disturbance), load(memory.row[THIRD_BODY:]))
    acceleration = add(acceleration, unmodelled)
    first = add(acceleration, _natural(mu, r, v))
    midway = combine(1.0, r, step / 2, combine(1.0, v, step / 4, first))
    middle = add(acceleration, _natural(mu, midway, combine(1.0, v, step / 2, first)))
    end = combine(1.0, r, step, combine(1.0, v, step / 6, combine(1.0, first, 2.0, middle)))
    end_velocity = combine(1.0, v, step, combine(-1.0, first, 2.0, middle))
    last = add(acceleration, _natural(mu, end, end_velocity))
    return end, combine(1.0, v, step / 6, combine(4.0, middle, 1.0, add(first, last)))


@kernel
def _natural(mu: float, r: Vector, v: Vector) -> Vector:
    """With no planet there is only the Sun's gravity, and the frame does not turn."""
    return natural_acceleration(mu, r, v) if mu else scale(-1.0 / (dot(r, r) * norm(r)), r)


@kernel
def move_trim(settings: TrackingSettings, memory: TrackingMemory) -> None:
    """Feed the disturbance forward to the trim, as far as the actuators can cancel it.

    The remainder shifts the set point to where the natural acceleration balances it.
    """
    row, left = memory.row, load(memory.disturbance)
    for j in range(CONTROLS):
        offset = dot(load(row[CANCEL + 3 * j :]), load(memory.disturbance))
        offset = min(max(offset, _TRIM_SHARE * settings.low[j]), _TRIM_SHARE * settings.high[j])
        memory.trim[j] = row[CONTROL + j] + offset
        effect = row[EFFECT + j], row[EFFECT + CONTROLS + j], row[EFFECT + 2 * CONTROLS + j]
        left = combine(1.0, left, offset, effect)
    for axis in range(3):
        shift = dot(load(settings.compliance[axis]), left)
        memory.error[axis] = memory.position[axis] - row[STATE + axis] - shift
        memory.error[3 + axis] = memory.velocity[axis] - row[STATE + 3 + axis]
