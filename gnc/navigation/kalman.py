"""The covariance's arithmetic, written out for its structure: the states measure six of eight."""

import math

from gnc.jit import inlined, kernel
from gnc.messages.step import State
from gnc.navigation.records import (
    DRAG,
    MEASURED,
    SIZE,
    THRUST,
    Estimate,
    FilterTuning,
    Navigation,
    Update,
)
from gnc.physics.linear import assign, fill
from gnc.physics.vectors import Axes, Vector, combine, into_axes, load
from gnc.records import Array

_GATE = 50.0  # χ² with six degrees of freedom passes this five times in a billion
_BIAS_WEIGHT = 1 / 32
_BIAS_GATE = 80.0
_VARIANCE_GATE = 2.5  # a sound filter's whitened innovations have a variance of 1 ± 0.1
_MOST_NOISE_SCALE = 1000.0


@kernel
def carry_covariance(
    estimate: Estimate, span: float, gradient: Axes, thrust: Vector, drag: Vector
) -> None:
    """P ← Φ P Φᵀ, where Φ is a leapfrog step of δr̈ = G δr + thrust δk_thrust + drag δk_drag.

    The leapfrog is symplectic, so the covariance neither swells nor shrinks over many orbits.
    """
    p = estimate.covariance
    for j in range(SIZE):
        r, v = (p[0, j], p[1, j], p[2, j]), (p[3, j], p[4, j], p[5, j])
        r, v = _leapfrog(r, v, span, gradient, combine(p[THRUST, j], thrust, p[DRAG, j], drag))
        p[0, j], p[1, j], p[2, j] = r
        p[3, j], p[4, j], p[5, j] = v
    for i in range(SIZE):
        r, v = (p[i, 0], p[i, 1], p[i, 2]), (p[i, 3], p[i, 4], p[i, 5])
        r, v = _leapfrog(r, v, span, gradient, combine(p[i, THRUST], thrust, p[i, DRAG], drag))
        p[i, 0], p[i, 1], p[i, 2] = r
        p[i, 3], p[i, 4], p[i, 5] = v


@inlined
def _leapfrog(
    r: Vector, v: Vector, span: float, gradient: Axes, forced: Vector
) -> tuple[Vector, Vector]:
    r = combine(1.0, r, 0.5 * span, v)
    v = combine(1.0, v, span, combine(1.0, into_axes(gradient, r), 1.0, forced))
    return combine(1.0, r, 0.5 * span, v), v


@kernel
def add_process_noise(
    estimate: Estimate, span: float, even: float, first: Vector, second: Vector
) -> None:
    """For white acceleration with the spectral density even I + first firstᵀ + second secondᵀ."""
    p = estimate.covariance
    for i in range(3):
        for j in range(3):
            gained = span * (first[i] * first[j] + second[i] * second[j] + (i == j) * even)
            p[i, j] += gained * span * span * (1 / 3)
            p[i, j + 3] += gained * span * 0.5
            p[i + 3, j] += gained * span * 0.5
            p[i + 3, j + 3] += gained


@kernel
def take_in(tuning: FilterTuning, navigation: Navigation, estimate: Estimate, state: State) -> bool:
    """Update by the state, one number at a time. False, with no update, if it fails the gate."""
    update = navigation.update
    covariance, mean, gain = update.covariance, update.mean, update.gain
    _begin_update(update, estimate)
    measured = load(state.position) + load(state.velocity)
    total = 0.0
    for k in range(MEASURED):
        noise = _noise(tuning, navigation, k)
        weight = 1.0 / math.sqrt(covariance[k, k] + noise * noise)
        whitened = weight * (measured[k] - mean[k])
        total += whitened * whitened
        if k < 3:
            estimate.position_innovation = total
        for i in range(SIZE):
            gain[i] = weight * covariance[max(i, k), min(i, k)]
        _apply_gain(update, whitened)
        # Once the state has failed the gate, the rest of it says nothing of a bias.
        if total < _GATE:
            estimate.bias[k] += _BIAS_WEIGHT * (whitened - estimate.bias[k])
    return _end_update(update, estimate, total)


@kernel
def take_in_correlated(update: Update, estimate: Estimate, state: State, rows: Array) -> bool:
    """The same for errors that are correlated. The six `rows` make them independent, of size 1."""
    covariance, gain = update.covariance, update.gain
    _begin_update(update, estimate)
    measured = load(state.position) + load(state.velocity)
    total = 0.0
    for k in range(MEASURED):
        fill(gain, 0.0)
        innovation, variance = 0.0, 1.0
        for j in range(MEASURED):
            innovation += rows[k, j] * (measured[j] - update.mean[j])
            for i in range(SIZE):
                gain[i] += rows[k, j] * covariance[max(i, j), min(i, j)]
        for j in range(MEASURED):
            variance += rows[k, j] * gain[j]
        weight = 1.0 / math.sqrt(variance)
        assign(gain, weight, gain)
        _apply_gain(update, weight * innovation)
        total += (weight * innovation) ** 2
    return _end_update(update, estimate, total)


@inlined
def _begin_update(update: Update, estimate: Estimate) -> None:
    p = estimate.covariance
    for i in range(SIZE):
        update.mean[i] = estimate.mean[i]
        for j in range(i + 1):  # the lower triangle is enough
            update.covariance[i, j] = 0.5 * (p[i, j] + p[j, i])


@inlined
def _apply_gain(update: Update, whitened: float) -> None:
    covariance, mean, gain = update.covariance, update.mean, update.gain
    for i in range(SIZE):
        mean[i] += gain[i] * whitened
        for j in range(i + 1):
            covariance[i, j] -= gain[i] * gain[j]


@inlined
def _end_update(update: Update, estimate: Estimate, total: float) -> bool:
    p = estimate.covariance
    estimate.innovation = total
    if not total < _GATE:
        return False
    for i in range(SIZE):
        estimate.mean[i] = update.mean[i]
        for j in range(i + 1):
            p[i, j] = p[j, i] = update.covariance[i, j]
    estimate.agreed += 1
    estimate.measured_at = estimate.time
    return True


@inlined
def _noise(tuning: FilterTuning, navigation: Navigation, index: int) -> float:
    if index < 3:
        return tuning.position_noise * navigation.noise_scale[0]
    return tuning.velocity_noise * navigation.noise_scale[1]


@kernel
def match_noise(navigation: Navigation) -> None:
    """Once the states prove noisier than the table says, steer the innovations' variance to 1.

    Only for a state that the estimate has taken in, since outliers must not open the gate.
    """
    total, of_position = navigation.estimate.innovation, navigation.estimate.position_innovation
    variance = navigation.innovation_variance
    for part in range(2):
        square = (total - of_position if part else of_position) / 3
        variance[part] += _BIAS_WEIGHT * (square - variance[part])
        scale = navigation.noise_scale[part]
        if scale > 1.0 or variance[part] > _VARIANCE_GATE:
            scale *= 1.0 + 0.5 * _BIAS_WEIGHT * (square - 1.0)
            navigation.noise_scale[part] = min(max(scale, 1.0), _MOST_NOISE_SCALE)


@kernel
def has_diverged(estimate: Estimate) -> bool:
    """Whether the recent innovations are biased, though each has passed the gate."""
    total = 0.0
    for k in range(MEASURED):
        total += estimate.bias[k] ** 2
    return total * (2.0 - _BIAS_WEIGHT) > _BIAS_GATE * _BIAS_WEIGHT


@kernel
def start_estimate(
    tuning: FilterTuning, navigation: Navigation, estimate: Estimate, state: State, widening: float
) -> None:
    """From this state alone, and the last scales with their first errors times `widening`."""
    estimate.agreed, estimate.innovation = 1, 0.0
    estimate.step, estimate.time, estimate.measured_at = state.step, state.time, state.time
    fill(estimate.bias, 0.0)
    estimate.held.span, estimate.held.until = 0.0, state.time
    scales = navigation.thrust_scale, navigation.drag_scale
    mean = load(state.position) + load(state.velocity) + scales
    for i in range(SIZE):
        error = _noise(tuning, navigation, i)
        if i >= MEASURED:
            error = widening * tuning.scale_error[i - MEASURED] * max(mean[i], 1.0)
        fill(estimate.covariance[i], 0.0)
        estimate.mean[i], estimate.covariance[i, i] = mean[i], error * error


@kernel
def copy_estimate(target: Estimate, source: Estimate) -> None:
    target.agreed, target.step, target.time = source.agreed, source.step, source.time
    target.measured_at, target.innovation = source.measured_at, source.innovation
    target.position_innovation = source.position_innovation
    target.held.span, target.held.until = 0.0, source.time
    assign(target.mean, 1.0, source.mean)
    assign(target.bias, 1.0, source.bias)
    for i in range(SIZE):
        assign(target.covariance[i], 1.0, source.covariance[i])
