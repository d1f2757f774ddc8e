"""Osculating and mean elements of a true state.

Mean ones are a numerical average over a coast, under the large part of gravity and any third
bodies. The rest of a real field has terms that last days, so `periodic_terms` takes it off.
"""

import math
from collections.abc import Callable
from functools import cache

from gnc.jit import inlined, kernel, specialise
from gnc.records import Array, Records
from hil.truth.algebra import ZERO, Triple, cross, dot, length, minus, plus, times, triple
from hil.truth.forces import third_bodies
from hil.truth.forces.force import Instant
from hil.truth.inertial.coast import coast
from hil.truth.inertial.model import Inertial, move_pole, time_scale
from hil.truth.inertial.periodic_terms import Shape, periodic_part
from hil.truth.parts import UNBOUND, nothing, zero

# Each way. With third bodies or a real field, a slower orbit is given its osculating elements.
LONGEST_COAST = 30 * 86_400.0
_STEP_ANGLE = 0.012  # rad of a circular orbit at this radius

averaged = perturbation = field_terms = follow_pole = UNBOUND


@cache
def compile_mean_shape(
    has_smooth_forces: bool,
) -> Callable[[Records[Inertial], Array, float, Array, Array], Shape]:
    if has_smooth_forces:
        averaged = specialise(_averaged, perturbation=third_bodies.acceleration)
        return specialise(
            _mean_shape, averaged=averaged, field_terms=periodic_part, follow_pole=move_pole
        )
    averaged = specialise(_averaged, perturbation=zero)
    return specialise(_mean_shape, averaged=averaged, field_terms=_no_terms, follow_pole=nothing)


@kernel
def osculating(mu: float, r: Triple, v: Triple) -> Shape:
    """a = μ/(2μ/r − v²) by vis-viva, e = (v²/μ − 1/r) r − (r·v) v/μ, and h = r × v."""
    eccentricity = plus(times(dot(v, v) / mu - 1.0 / length(r), r), -dot(r, v) / mu, v)
    return mu / (2.0 * mu / length(r) - dot(v, v)), eccentricity, cross(r, v)


def _mean_shape(
    models: Records[Inertial], track: Array, epoch: float, position: Array, velocity: Array
) -> Shape:
    """It moves the pole, so give it a model that is not flying."""
    model, r, v = models[0], triple(position), triple(velocity)
    shape = now = osculating(model.mu, r, v)
    if model.is_keplerian or not _is_bound(model, now):
        return now
    follow_pole(model, track, epoch)
    is_limited = model.forces.third_bodies.count or model.forces.harmonics.degree
    for _ in range(2):  # the second pass has the mean period
        period = math.tau * math.sqrt(shape[0] ** 3 / model.mu)
        if is_limited and period > LONGEST_COAST:
            return now
        shape = averaged(model, track, epoch, r, v, period)
        if not _is_bound(model, shape):
            return now
    a, eccentricity, momentum = field_terms(model, track, epoch, r, shape)
    return shape[0] - a, minus(shape[1], eccentricity), minus(shape[2], momentum)


@kernel
def _is_bound(model: Inertial, shape: Shape) -> bool:
    return 0.0 < shape[0] < 1e4 * model.radius and length(shape[1]) < 1.0


def _averaged(
    model: Inertial, track: Array, epoch: float, position: Triple, velocity: Triple, period: float
) -> Shape:
    """By the trapezoidal rule over a period T each way. Its a is zero if the coast escapes.

    The weight 1 − |t|/T falls to zero at the ends, so a period slightly off does no harm.
    """
    total = a = 0.0
    eccentricity = momentum = ZERO
    for way in (-1.0, 1.0):
        r, v, time, behind = position, velocity, 0.0, 0.0
        while time < period:
            ahead = min(_STEP_ANGLE * time_scale(model, r), period - time + 1e-6)
            weight = (1.0 - time / period) * (behind + ahead)
            now = osculating(model.mu, r, v)
            if not now[0] > 0.0:
                return 0.0, ZERO, ZERO
            total += weight
            a += weight * now[0]
            eccentricity = plus(eccentricity, weight, now[1])
            momentum = plus(momentum, weight, now[2])
            t, h = epoch + way * time, way * ahead
            middle = Instant(t + h / 2, plus(r, h / 2, v), v, ZERO, ZERO)
            tide = perturbation(model.forces.third_bodies, model, track, middle)
            r, v = coast(model, track, t, r, v, h, tide)
            time, behind = time + ahead, ahead
    return a / total, times(1 / total, eccentricity), times(1 / total, momentum)


@inlined
def _no_terms(model: Inertial, track: Array, epoch: float, position: Triple, mean: Shape) -> Shape:
    return 0.0, ZERO, ZERO
