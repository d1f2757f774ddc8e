"""Control allocation: feedback asks for an acceleration, and least squares finds the controls.

    minimise |f(u) − (f(trim) − K e)|²   over the controls u, within their limits,

where f is the sail's acceleration and e is the error in position and velocity.

Two angles cannot give three components, so the gains are designed on the accelerations that the
controls can make (Piccirillo, 2019, chapter 5, corrected).
"""

from gnc.guidance.law import Law
from gnc.guidance.tracking.demand import demand, feedback, within_limits
from gnc.guidance.tracking.estimator import update_estimate
from gnc.guidance.tracking.records import (
    CONTROLS,
    FIRST_ADDED,
    LIGHTNESS,
    REFLECTIVITY,
    TELEMETRY,
    TrackingCore,
    TrackingMemory,
    TrackingSettings,
    reset,
)
from gnc.jit import kernel
from gnc.physics.linear import assign, solve_damped
from gnc.physics.three_body import normal_from, sail_acceleration
from gnc.physics.vectors import Vector, add, combine, dot, load, store, subtract
from gnc.records import Array
from gnc.vehicle import Vehicle, film_coefficients

_ITERATIONS, _NUDGE = 8, 1e-6


@kernel
def guide(core: TrackingCore, grid: Array, sunlight: Vector) -> Vector:
    vehicle, settings = core.vehicle, core.settings
    memory, command = core.memory, core.command
    update_estimate(core, grid)
    assign(memory.controls, 1.0, memory.trim)
    acceleration = _acceleration_for(vehicle, settings, memory, memory.controls)
    correction = feedback(memory, 0), feedback(memory, 1), feedback(memory, 2)
    wanted = add(acceleration, correction)
    residual = correction
    damping = 1e-9
    for _ in range(_ITERATIONS):
        if _newton_step(vehicle, settings, memory, acceleration, residual, damping) < 1e-20:
            break
        trial_acceleration = _acceleration_for(vehicle, settings, memory, memory.trial)
        trial_residual = subtract(wanted, trial_acceleration)
        if dot(trial_residual, trial_residual) < dot(residual, residual):
            acceleration, residual = trial_acceleration, trial_residual
            assign(memory.controls, 1.0, memory.trial)
        elif dot(residual, residual) < 1e-12 * dot(acceleration, acceleration):
            break
        else:
            damping = max(10.0 * damping, 0.03)
    return demand(settings, memory, command)


@kernel
def _acceleration_for(
    vehicle: Vehicle, settings: TrackingSettings, memory: TrackingMemory, controls: Array
) -> Vector:
    b = film_coefficients(vehicle, controls[REFLECTIVITY] - settings.reflectivity)
    normal = normal_from(settings.chart, controls[0], controls[1], load(memory.sunlight))
    return sail_acceleration(settings.mu, controls[LIGHTNESS], b, load(memory.position), normal)


@kernel
def _newton_step(
    vehicle: Vehicle,
    settings: TrackingSettings,
    memory: TrackingMemory,
    acceleration: Vector,
    residual: Vector,
    damping: float,
) -> float:
    """One damped Gauss-Newton (Levenberg-Marquardt) step: (JᵀJ + damping β² I) δ = Jᵀ residual.

    J is by forward differences, β is the lightness number, and δ is in shares of the controls'
    ranges. Sets `memory.trial` and returns |δ|².
    """
    controls, trial, jacobian = memory.controls, memory.trial, memory.jacobian
    for j in range(CONTROLS):
        assign(trial, 1.0, controls)
        trial[j] += _NUDGE * (settings.high[j] - settings.low[j])
        moved = (
            _acceleration_for(vehicle, settings, memory, trial)
            if trial[j] != controls[j]
            else acceleration
        )
        slope = combine(1.0 / _NUDGE, moved, -1.0 / _NUDGE, acceleration)
        # A control that is saturated, and would be driven further, takes no part.
        nudged = controls[j] + (1e-9 if dot(slope, residual) > 0.0 else -1e-9)
        blocked = within_limits(settings, memory, j, nudged) == controls[j]
        store(jacobian[j], (0.0, 0.0, 0.0) if blocked else slope)
        memory.step[j] = dot(load(jacobian[j]), residual)
        for k in range(j + 1):
            memory.normal_matrix[j, k] = dot(load(jacobian[j]), load(jacobian[k]))
    solve_damped(
        memory.normal_matrix, damping * settings.lightness**2, memory.step, CONTROLS, memory.factor
    )
    size = 0.0
    for j in range(CONTROLS):
        moved_to = controls[j] + memory.step[j] * (settings.high[j] - settings.low[j])
        trial[j] = within_limits(settings, memory, j, moved_to)
        size += memory.step[j] ** 2
    return size


LAW = Law(
    "mapping",
    guide,
    TrackingSettings.dtype,
    TrackingMemory.dtype,
    reset,
    TELEMETRY,
    first_added=FIRST_ADDED,
)
