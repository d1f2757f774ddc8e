"""Mean elements: the osculating ones x, averaged over a coast of a period T each way.

The weight 1 − |t|/T falls to zero at the ends, so a period slightly off does no harm. With X the
double integral of x from t = 0, that average is [X(−T) + X(T)]/T². The coast has the large part of
gravity and any third bodies. The rest of a real field has terms that last days, so
`periodic_terms` takes it off.

Four states coast at once, in `Lanes`. A lane whose state has no average becomes NaN.
"""

import math
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from gnc.jit import inlined, kernel, specialise
from gnc.jit.lanes import WIDTH, Lanes, lane, lanes, larger, loaded, root, summed
from gnc.records import Array, Records
from hil.truth import parts
from hil.truth.algebra import ZERO, Triple, cross, dot, plus, times
from hil.truth.forces import third_bodies, zonal
from hil.truth.forces.force import Instant, Kind
from hil.truth.forces.registry import FORCES
from hil.truth.inertial.model import Inertial, move_pole
from hil.truth.parts import UNBOUND, Kernel, nothing

Vector: TypeAlias = tuple[Lanes, Lanes, Lanes]
Shape: TypeAlias = tuple[Lanes, Vector, Vector]  # a, the eccentricity vector, angular momentum

# A table has these rows for each group of `WIDTH` states.
TIME, POSITION, VELOCITY, _POLE, MEAN, ROWS = 0, 1, 4, 7, 10, 17

_STEP_ANGLE = 0.2  # rad of a circular orbit at this radius
_LEAST_SHARE = 0.1  # of that, however quickly the perturbation changes
# Blanes and Moan's SRKN₁₁ᵇ (2002), a symmetric splitting of order 6: the shares of a step.
_DRIFTS = np.array([0.123229775946271, 0.290553797799558, -0.127049212625417,
                    -0.246331761062075, 0.357208872795928])  # fmt: skip
_KICKS = np.array([0.0414649985182624, 0.198128671918067, -0.0400061921041533,
                   0.0752539843015807, -0.0115113874206879])  # fmt: skip
_DRIFTS = np.array([*_DRIFTS, 1 - 2 * _DRIFTS.sum(), *_DRIFTS[::-1]])
_KICKS = np.array([*_KICKS, *[0.5 - _KICKS.sum()] * 2, *_KICKS[::-1]])

_other_gravity = parts.summed(
    {f.name: f.kernel for f in FORCES if f.kind is Kind.GRAVITY and f is not zonal.FORCE}
)
perturbation = coasted = follow_pole = UNBOUND


class _Centre(NamedTuple):
    mu: float
    radius: float
    j2: float
    pole: Vector
    epoch: Lanes
    longest_step: float  # that follows the perturbation's changes


class _Coast(NamedTuple):
    time: Lanes  # since the state
    position: Vector
    velocity: Vector
    integral: Shape
    double_integral: Shape


@cache
def compile_averages(is_perturbed: bool) -> Kernel:
    """If the coast is perturbed, that is by the third bodies and by gravity other than J2."""
    coasted = specialise(_coasted, perturbation=_perturbation if is_perturbed else _none)
    follow_pole = move_pole if is_perturbed else nothing
    return specialise(_averages, coasted=coasted, follow_pole=follow_pole)


def _averages(
    models: Records[Inertial], track: Array, longest: tuple[float, float], table: Array
) -> None:
    """Fill in the rows from `MEAN` on, given the longest step and the longest period.

    It moves the pole, so give it a model that is not flying.
    """
    model, zero = models[0], lanes(0.0, 0.0, 0.0, 0.0)
    empty = zero, (zero, zero, zero), (zero, zero, zero)
    for group in range(len(table)):
        rows = table[group]
        for index in range(WIDTH):
            follow_pole(model, track, rows[TIME, index])
            for axis in range(3):
                rows[_POLE + axis, index] = model.pole[axis]
        pole, j2, epoch = _vector(rows, _POLE), model.forces.zonal.j2, loaded(rows[TIME])
        centre = _Centre(model.mu, model.radius, j2, pole, epoch, longest[0])
        r, v = _vector(rows, POSITION), _vector(rows, VELOCITY)
        mean = _osculating(centre, r, v)[0]
        angle = _STEP_ANGLE * (1.0 - 0.6 * root(dot(mean[1], mean[1])))
        behind = ahead = _Coast(zero, r, v, empty, empty)
        for _ in range(2):  # the second pass moves the ends to the mean period
            period = math.tau * mean[0] * root(mean[0] / model.mu)
            period, mean = _if_positive(longest[1] - period, period), empty
            for way in (-1.0, 1.0):
                behind, ahead = ahead, coasted(model, track, centre, angle, behind, way * period)
                mean = _plus(mean, 1.0 / (period * period), ahead.double_integral)
        values = (mean[0],) + mean[1] + mean[2]
        for row in range(len(values)):
            for index in range(WIDTH):
                rows[MEAN + row, index] = lane(values[row], index)


def _coasted(
    model: Inertial, track: Array, centre: _Centre, angle: Lanes, coast: _Coast, end: Lanes
) -> _Coast:
    """By pairs of steps. The perturbation acts as impulses, with the weights of Simpson's rule."""
    time, r, v, once, twice = coast
    small = perturbation(model, track, centre.epoch + time, r)
    while True:
        left = end - time + 0.0 * once[0]  # a coast that has escaped is NaN, and ends there
        if not summed(larger(left * left, 0.0)):
            return _Coast(time, r, v, once, twice)
        radius = larger(root(dot(r, r)), centre.radius)
        longest = larger(angle, 0.1 * _STEP_ANGLE) * radius * root(radius / centre.mu)
        longest = larger(_clipped(longest, centre.longest_step), _LEAST_SHARE * longest)
        h = _clipped(0.5 * left, longest)
        for half in (1.0, 2.0):
            v = plus(v, half / 3.0 * h, small)
            r, v, once, twice = _step(centre, r, v, once, twice, h)
            small = perturbation(model, track, centre.epoch + time + half * h, r)
            v = plus(v, (1.0 - half / 3.0) * h, small)
        time = time + 2.0 * h


@inlined
def _step(
    centre: _Centre, r: Vector, v: Vector, once: Shape, twice: Shape, h: Lanes
) -> tuple[Vector, Vector, Shape, Shape]:
    """Under J2. The integrals are those of the cubic that has x and its rate at both ends."""
    first, first_rate = _osculating(centre, r, v)
    for stage in range(len(_KICKS)):
        if stage:
            r = plus(r, _DRIFTS[stage - 1] * h, v)
        central, oblate = _gravity(centre, r)
        v = plus(v, _KICKS[stage] * h, plus(oblate, central, r))
    last, last_rate = _osculating(centre, r, v)
    twice, squared = _plus(twice, h, once), h * h
    twice = _plus(_plus(twice, 0.35 * squared, first), 0.15 * squared, last)
    twice = _plus(twice, 0.05 * h * squared, _plus(first_rate, -2.0 / 3.0, last_rate))
    once = _plus(once, 0.5 * h, _plus(first, 1.0, last))
    return r, v, _plus(once, 1.0 / 12.0 * squared, _plus(first_rate, -1.0, last_rate)), twice


@inlined
def _gravity(centre: _Centre, r: Vector) -> tuple[Lanes, Vector]:
    """−μ/r³, and the acceleration that J2 adds."""
    squared, z = dot(r, r), dot(r, centre.pole)
    inverse = 1.0 / squared
    central = -centre.mu * inverse * inverse * root(squared)
    oblate = plus(times(1.0 - 5.0 * z * z * inverse, r), 2.0 * z, centre.pole)
    return central, times(1.5 * centre.j2 * centre.radius**2 * inverse * central, oblate)


@kernel
def _osculating(centre: _Centre, r: Vector, v: Vector) -> tuple[Shape, Shape]:
    """The elements, and their rates under J2 by Gauss's equations."""
    (central, oblate), per_mu = _gravity(centre, r), 1.0 / centre.mu
    potential, momentum, torque = central * dot(r, r), cross(r, v), cross(r, oblate)
    a = -centre.mu / (dot(v, v) + 2.0 * potential)
    eccentricity = times(per_mu, plus(cross(v, momentum), potential, r))
    turning = times(per_mu, plus(cross(oblate, momentum), 1.0, cross(v, torque)))
    rates = 2.0 * per_mu * a * a * dot(v, oblate), turning, torque
    return (_if_positive(a, a), eccentricity, momentum), rates


@kernel
def _perturbation(model: Inertial, track: Array, time: Lanes, r: Vector) -> Vector:
    a, b = _in_lane(model, track, time, r, 0), _in_lane(model, track, time, r, 1)
    c, d = _in_lane(model, track, time, r, 2), _in_lane(model, track, time, r, 3)
    return (
        lanes(a[0], b[0], c[0], d[0]),
        lanes(a[1], b[1], c[1], d[1]),
        lanes(a[2], b[2], c[2], d[2]),
    )


@kernel
def _in_lane(model: Inertial, track: Array, time: Lanes, r: Vector, index: int) -> Triple:
    position = lane(r[0], index), lane(r[1], index), lane(r[2], index)
    instant = Instant(lane(time, index), position, ZERO, ZERO, ZERO)
    tide = third_bodies.acceleration(model.forces.third_bodies, model, track, instant)
    return plus(tide, 1.0, _other_gravity(model.forces, model, track, instant))


@inlined
def _none(model: Inertial, track: Array, time: Lanes, r: Vector) -> Vector:
    zero = lanes(0.0, 0.0, 0.0, 0.0)
    return zero, zero, zero


@inlined
def _vector(rows: Array, first: int) -> Vector:
    return loaded(rows[first]), loaded(rows[first + 1]), loaded(rows[first + 2])


@inlined
def _plus(x: Shape, k: Lanes, y: Shape) -> Shape:
    return x[0] + k * y[0], plus(x[1], k, y[1]), plus(x[2], k, y[2])


@inlined
def _clipped(x: Lanes, size: Lanes) -> Lanes:
    return -1.0 * larger(-1.0 * larger(x, -1.0 * size), -1.0 * size)


@inlined
def _if_positive(margin: Lanes, x: Lanes) -> Lanes:
    """x, or else NaN."""
    return x + 0.0 * root(margin)
