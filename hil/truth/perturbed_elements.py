"""Mean elements under a gravity field and third bodies.

J2 and the third bodies are averaged over a coast. The rest of the field has terms that last days,
so its periodic part is found to first order from Gauss's equations, and taken off.
SI units. Vectors are in the axes of EME2000, from the central body.
"""

import math

import numpy as np

from gnc.jit import kernel
from gnc.jit.lanes import WIDTH
from hil.truth.algebra import Floats, Struct, Triple, inner, length, outer, plus, put, times, triple
from hil.truth.elements import Shape, osculating
from hil.truth.forces import third_bodies
from hil.truth.forces.force import NO_FORCE
from hil.truth.forces.harmonics import degree_at, group_sums, order_sums
from hil.truth.perturbed_orbiter import glide, time_scale
from hil.truth.track import SPIN, axes_at, vector_at

LONGEST_COAST = 30 * 86_400.0  # each way. A slower orbit is averaged without its third bodies.
_STEP_ANGLE = 0.012  # rad of a circular orbit at this radius
_CUT = math.tau / (5 * 86_400)  # rad/s. A term of the field that turns more slowly is drift.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_WAVES_IN_A_PANEL = 4.0


@kernel
def mean_shape(
    models: Struct, track: Floats, epoch: float, position: Floats, velocity: Floats
) -> Shape:
    """As `elements.mean_shape`. It moves the pole, so give it a model that is not flying."""
    model, r, v = models[0], triple(position), triple(velocity)
    shape = osculating(model.mu, r, v)
    if model.is_keplerian:
        return shape
    if model.harmonics.degree:
        put(model.pole, axes_at(model, track, epoch)[2])
    for _ in range(2):  # the second pass has the mean period
        if not _is_bound(model, shape):
            return osculating(model.mu, r, v)
        period = math.tau * math.sqrt(shape[0] ** 3 / model.mu)
        if period > LONGEST_COAST:
            return osculating(model.mu, r, v)
        shape = _averaged(model, track, epoch, r, v, period)
    if not _is_bound(model, shape):
        return osculating(model.mu, r, v)
    a, eccentricity, momentum = _periodic_part(model, track, epoch, r, shape)
    return shape[0] - a, plus(shape[1], -1.0, eccentricity), plus(shape[2], -1.0, momentum)


@kernel
def _is_bound(model: Struct, shape: Shape) -> bool:
    return 0.0 < shape[0] < 1e4 * model.radius and length(shape[1]) < 1.0


@kernel
def _averaged(
    model: Struct, track: Floats, epoch: float, position: Triple, velocity: Triple, period: float
) -> Shape:
    """Over a period each way, with the weight 1 − |t|/T. Its a is zero if the coast escapes."""
    total = a = 0.0
    eccentricity = momentum = NO_FORCE
    for way in (-1.0, 1.0):
        r, v, time, behind = position, velocity, 0.0, 0.0
        while time < period:
            ahead = min(_STEP_ANGLE * time_scale(model, r), period - time + 1e-6)
            weight = (1.0 - time / period) * (behind + ahead)
            now = osculating(model.mu, r, v)
            if not now[0] > 0.0:
                return 0.0, NO_FORCE, NO_FORCE
            total += weight
            a += weight * now[0]
            eccentricity = plus(eccentricity, weight, now[1])
            momentum = plus(momentum, weight, now[2])
            t, h = epoch + way * time, way * ahead
            pull = third_bodies.acceleration(model, track, t + h / 2, plus(r, h / 2, v))
            r, v = glide(model, t, r, v, h, pull)
            time, behind = time + ahead, ahead
    return a / total, times(1 / total, eccentricity), times(1 / total, momentum)


@kernel
def _periodic_part(
    model: Struct, track: Floats, epoch: float, position: Triple, mean: Shape
) -> Shape:
    """What the field adds to the mean elements now, by terms that cancel within about 5 days.

    On the mean ellipse, the rates that order m gives are e^(iνt) p(t). p has the orbit's period T,
    and ν is how far m turns of the body under the node are from a whole number of orbits. So one
    orbit gives every term: the periodic part is the integral of its rates times `_kernel`.
    """
    field, mu, a, e = model.harmonics, model.mu, mean[0], length(mean[1])
    lowest = max(a * (1.0 - e), model.radius)
    top = degree_at(field, lowest)
    if top < 2:
        return 0.0, NO_FORCE, NO_FORCE
    x, y, z = axes_at(model, track, epoch)
    normal = times(1.0 / length(mean[2]), mean[2])
    start = plus(position, -inner(position, normal), normal)
    start = times(1.0 / length(start), start)
    beyond = outer(normal, start)
    semi_latus, root = a * (1.0 - e * e), math.sqrt(1.0 - e * e)
    momentum, e_cos, e_sin = (
        math.sqrt(mu * semi_latus),
        inner(mean[1], start),
        inner(mean[1], beyond),
    )

    # J2 turns the node, and changes the time from one node to the next.
    keplerian, tilt = math.sqrt(mu / a**3), inner(normal, z)
    oblateness = 0.75 * keplerian * model.zonal.j2 * (model.radius / semi_latus) ** 2
    motion = keplerian + oblateness * (root * (3.0 * tilt**2 - 1.0) + 5.0 * tilt**2 - 1.0)
    spin = inner(vector_at(model, track, SPIN, epoch), z) + 2.0 * oblateness * tilt
    period = math.tau / motion

    waves = (top + 3) * (1.0 + e) + min(top, field.order) * abs(spin) / motion
    panels = min(math.ceil(waves / _WAVES_IN_A_PANEL), 200)
    first_lag = _lag(e_cos, -e_sin, root)
    change, eccentricity, turning = 0.0, NO_FORCE, NO_FORCE
    for point in range(panels * len(_NODES)):
        panel, node = divmod(point, len(_NODES))
        angle = math.tau * (panel + 0.5 + 0.5 * _NODES[node]) / panels
        cos, sin = math.cos(angle), math.sin(angle)
        outward = plus(times(cos, start), sin, beyond)
        along, across = e_cos * cos + e_sin * sin, e_cos * sin - e_sin * cos
        radius = semi_latus / (1.0 + along)
        time = (angle + _lag(along, across, root) - first_lag) / motion
        duration = math.pi * _WEIGHTS[node] / panels * radius**2 / momentum * keplerian / motion

        direction = inner(outward, x), inner(outward, y), inner(outward, z)
        pull = _weighted_pull(model, direction, max(radius, lowest), spin, period, time)
        kick = times(duration, plus(plus(times(pull[0], x), pull[1], y), pull[2], z))

        # Gauss's equations, as vectors.
        r, v = (
            times(radius, outward),
            times(mu / momentum, outer(normal, plus(outward, 1.0, mean[1]))),
        )
        torque = outer(r, kick)
        change += 2.0 * a * a / mu * inner(v, kick)
        eccentricity = plus(eccentricity, momentum / mu, outer(kick, normal))
        eccentricity = plus(eccentricity, 1.0 / mu, outer(v, torque))
        turning = plus(turning, 1.0, torque)
    return change, eccentricity, turning


@kernel
def _weighted_pull(
    model: Struct, outward: Triple, radius: float, spin: float, period: float, time: float
) -> Triple:
    """The field's pull with each order times its `_kernel`, in the body's axes at time zero."""
    field, ratio = model.harmonics, model.radius / radius
    degree = degree_at(field, radius)
    around, turned = ratio * complex(outward[0], outward[1]), _turn(-spin * time)
    power, slope_of_power = 1 + 0j, 0j  # (ρ (s + i t))ᵐ with the body turned, and its derivative
    sideways = radial = polar = 0j
    for group in range(min(field.order, degree) // WIDTH + 1):
        found = group_sums(field, group, degree, ratio, outward[2])
        for index in range(WIDTH):
            order, sums = group * WIDTH + index, order_sums(found, index)
            weight = _kernel(order, spin, period, time)
            sideways += weight * slope_of_power * sums[0]
            radial += weight * power * sums[1]
            polar += weight * power * sums[2]
            slope_of_power, power = (order + 1) * power * turned, power * around * turned
    slope = ratio * sideways.real, -ratio * sideways.imag, polar.real
    return times(model.mu / radius**2, plus(slope, -radial.real - inner(slope, outward), outward))


@kernel
def _lag(along: float, across: float, root: float) -> float:
    """The mean anomaly less the true one f, from e cos f, e sin f and √(1 − e²)."""
    return -2.0 * math.atan(across / (1.0 + root + along)) - root * across / (1.0 + along)


@kernel
def _kernel(order: int, spin: float, period: float, time: float) -> complex:
    """K(t) = 1/(e^(iνT) − 1) − D e^(−iνt)/(iνT), at this time of the coming orbit.

    The first part alone would give every term. The second takes out the only one that may be slow,
    of frequency ν, by the share D of it that is drift: 1/(1 + (ν/`_CUT`)⁴). On a body that turns as
    slowly as the Moon nothing is daily, and D is 1.
    """
    turns = -order * spin * period / math.tau
    phase = math.tau * (turns - np.rint(turns))  # νT
    if abs(phase) < 1e-6:
        return complex(time / period - 0.5, 0.0)
    drift = 1.0 if abs(spin) < _CUT else 1.0 / (1.0 + (phase / (_CUT * period)) ** 4)
    whole = complex(-0.5, -0.5 / math.tan(phase / 2))
    return whole + complex(0.0, drift / phase) * _turn(-phase * time / period)


@kernel
def _turn(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))
