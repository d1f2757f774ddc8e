"""One step of the orbit filter: decide between the state and the prediction.

A state that fails the gate is an outlier, unless the estimate is what is wrong. So rejected states
start a candidate estimate, which takes over once it has explained several in a row. An estimate
that is not confirmed, or that has predicted for too long, restarts from any state that the monitor
passes.
"""

from gnc.events import Event
from gnc.jit import kernel
from gnc.messages.step import State
from gnc.monitor import steps_since
from gnc.navigation.kalman import copy_estimate, has_diverged, match_noise, start_estimate, take_in
from gnc.navigation.prediction import LONGEST_REWIND, Model, predict
from gnc.navigation.records import CONFIRMED, DRAG, THRUST, Estimate, FilterTuning, Navigation
from gnc.physics.density import fitted_density
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, load, norm
from gnc.records import Array

_LARGEST_ERROR = 0.01  # of the radius: three standard deviations of a position fit to steer by
_LEAST_SCALE, _MOST_SCALE = 0.01, 1000.0
_MOST_WIDENINGS = 9  # each restart in a row doubles the scales' errors
_UNUSABLE = Event.BAD_STATE.value | Event.IMPOSSIBLE_STATE.value


@kernel
def navigate(
    model: Model,
    grid: Array,
    navigation: Navigation,
    state: State,
    fault: int,
    normal: Vector,
    normal_is_known: bool,
) -> tuple[bool, int]:
    """Whether the estimate is fit to steer by, and the events raised.

    `fault` is the monitor's event for this state, and `normal` the sail's since the last one.
    """
    estimate, candidate = navigation.estimate, navigation.candidate
    had_estimate, is_usable = estimate.agreed > 0, not fault & _UNUSABLE
    if _follows(model, grid, navigation, estimate, state, fault, normal, normal_is_known):
        candidate.agreed = 0
        match_noise(navigation)
        if has_diverged(estimate):
            restart(model.tuning, navigation, estimate, state)
        return True, adopt(model, grid, navigation, state)

    events = fault or had_estimate * Event.STATE_REJECTED.value
    is_confirmed = estimate.agreed >= CONFIRMED
    if not (is_confirmed and _is_good(model, estimate)):
        if fault:
            return False, events | is_confirmed * Event.NAVIGATION_LOST.value
        restart(model.tuning, navigation, estimate, state)
        navigation.restarts *= had_estimate
        return True, events | adopt(model, grid, navigation, state)

    if not is_usable or fault & Event.STALE_STATE.value:
        candidate.agreed = 0
    elif not _follows(model, grid, navigation, candidate, state, fault, normal, normal_is_known):
        restart(model.tuning, navigation, candidate, state)
    elif candidate.agreed >= CONFIRMED:
        copy_estimate(estimate, candidate)
        candidate.agreed = 0
        return True, adopt(model, grid, navigation, state)
    return normal_is_known, events | normal_is_known * Event.PREDICTING.value


@kernel
def estimated_density(model: Model, grid: Array, navigation: Navigation) -> float:
    """What a state would carry at the estimate's time and place."""
    return navigation.density_ratio * _model_density(model, grid, navigation.estimate)


@kernel
def _follows(
    model: Model,
    grid: Array,
    navigation: Navigation,
    estimate: Estimate,
    state: State,
    fault: int,
    normal: Vector,
    normal_is_known: bool,
) -> bool:
    """Carry the estimate to this step, and take the state in if it agrees."""
    step = model.step
    steps, is_next = steps_since(estimate.step, state.step)
    is_overdue = not is_next and (steps - 1.0) * step > model.tuning.longest_outage
    if not estimate.agreed or is_overdue:
        estimate.agreed = 0
        return False
    due = estimate.time + steps * step
    is_overtaken = max(estimate.measured_at, due - LONGEST_REWIND) < state.time < due
    is_timely = not fault & _UNUSABLE and (
        abs(state.time - due) <= 0.5 * step
        or (is_overtaken and not fault & Event.STALE_STATE.value)
    )
    end, normal_held = state.time if is_timely else due, normal_is_known and is_next
    predict(model, grid, estimate, end, normal, normal_held, navigation.density_ratio)
    estimate.step = state.step
    return is_timely and take_in(model.tuning, navigation, estimate, state)


@kernel
def _is_good(model: Model, estimate: Estimate) -> bool:
    """Whether a prediction is within its limits. Each comparison is false for NaN."""
    p, radius = estimate.covariance, norm(load(estimate.mean))
    outage = estimate.time - estimate.measured_at
    return (
        outage < model.tuning.longest_outage + 0.5 * model.step
        and model.vehicle.least_radius < radius
        and 0.0 < 9.0 * (p[0, 0] + p[1, 1] + p[2, 2]) < (_LARGEST_ERROR * radius) ** 2
    )


@kernel
def restart(tuning: FilterTuning, navigation: Navigation, estimate: Estimate, state: State) -> None:
    """A sail that is far from its model fails the gate until the scales' errors are wide enough."""
    widening = 1 << min(navigation.restarts, _MOST_WIDENINGS)
    start_estimate(tuning, navigation, estimate, state, float(widening))
    navigation.restarts += 1


@kernel
def adopt(model: Model, grid: Array, navigation: Navigation, state: State) -> int:
    """After the estimate has taken this state in. Returns the events raised."""
    estimate = navigation.estimate
    navigation.density_ratio = 1.0
    if model.tuning.reads_density:
        navigation.density_ratio = state.density / _model_density(model, grid, estimate)
    if estimate.agreed < CONFIRMED:
        return 0
    navigation.thrust_scale = min(max(estimate.mean[THRUST], _LEAST_SCALE), _MOST_SCALE)
    navigation.drag_scale = min(max(estimate.mean[DRAG], _LEAST_SCALE), _MOST_SCALE)
    is_new = estimate.agreed == CONFIRMED and navigation.restarts > 0
    navigation.restarts = 0
    return is_new * Event.FILTER_RESTARTED.value


@kernel
def _model_density(model: Model, grid: Array, estimate: Estimate) -> float:
    sun, position = sun_position(model.vehicle.sun, estimate.time), load(estimate.mean)
    return max(fitted_density(model.aero, model.body, grid, estimate.time, sun, position), 1e-200)
