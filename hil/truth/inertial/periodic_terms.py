"""The periodic part that a real field adds to the mean elements, to first order."""

import math
from typing import TypeAlias

import numpy as np

from gnc.jit import kernel
from gnc.jit.lanes import WIDTH
from gnc.records import Array, Records, Struct
from hil.truth.algebra import (
    ZERO,
    Triple,
    add,
    cross,
    dot,
    length,
    minus,
    plus,
    put,
    times,
    triple,
    unit,
)
from hil.truth.forces.harmonics import Harmonics, degree_at, group_sums, order_sums
from hil.truth.forces.zonal import Zonal
from hil.truth.inertial.model import Inertial
from hil.truth.rotations import from_body, to_body
from hil.truth.track import SPIN, axes_at, vector_at

Shape: TypeAlias = tuple[float, Triple, Triple]  # a, the eccentricity vector, angular momentum

_CUT = math.tau / (5 * 86_400)  # rad/s. A term of the field that turns more slowly is drift.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_WAVES_IN_A_PANEL = 8.5


class Weight(Struct):
    """An order's K(t), which is `ramp` t/T − ½ + i (`whole` + `slow` e^(−iνt))."""

    ramp: float
    whole: float
    slow: float
    wraps: int  # whether the next order's νT is a whole turn further on


Weights: TypeAlias = Records[Weight]  # by order


@kernel
def take_off_periodic_parts(
    models: Records[Inertial], track: Array, weights: Weights, states: Array, means: Array
) -> None:
    """From rows of mean elements, given rows of time and position. `weights` is scratch."""
    for row in range(len(means)):
        mean, state = means[row], states[row]
        shape = mean[0], triple(mean[1:]), triple(mean[4:])
        if mean[0] > 0.0:
            a, e, h = _periodic_part(models[0], track, weights, state[0], triple(state[1:]), shape)
            mean[0] -= a
            put(mean[1:], minus(shape[1], e))
            put(mean[4:], minus(shape[2], h))


@kernel
def _periodic_part(
    model: Inertial,
    track: Array,
    weights: Weights,
    epoch: float,
    position: Triple,
    mean: Shape,
) -> Shape:
    """What the field adds to the mean elements now, by terms that cancel within about 5 days.

    On the mean ellipse, the rates that order m gives are e^(iνt) p(t). p has the orbit's period T,
    and ν is how far m turns of the body under the node are from a whole number of orbits. So one
    orbit gives every term: the periodic part is the integral of its rates times K of `_weigh`.
    """
    field: Harmonics = model.forces.harmonics
    zonal: Zonal = model.forces.zonal
    mu, a, e = model.mu, mean[0], length(mean[1])
    lowest = max(a * (1.0 - e), model.radius)
    top = degree_at(field, lowest)
    if top < 2:
        return 0.0, ZERO, ZERO
    x, y, z = axes_at(model, track, epoch)
    normal = unit(mean[2])
    start = unit(plus(position, -dot(position, normal), normal))
    beyond = cross(normal, start)
    semi_latus, root = a * (1.0 - e * e), math.sqrt(1.0 - e * e)
    momentum, e_cos, e_sin = math.sqrt(mu * semi_latus), dot(mean[1], start), dot(mean[1], beyond)

    # J2 turns the node, and changes the time from one node to the next.
    keplerian, tilt = math.sqrt(mu / a**3), dot(normal, z)
    oblateness = 0.75 * keplerian * zonal.j2 * (model.radius / semi_latus) ** 2
    motion = keplerian + oblateness * (root * (3.0 * tilt**2 - 1.0) + 5.0 * tilt**2 - 1.0)
    spin = dot(vector_at(model, track, SPIN, epoch), z) + 2.0 * oblateness * tilt
    period, turns = math.tau / motion, spin / motion
    for order in range((min(top, field.order) // WIDTH + 1) * WIDTH):
        _weigh(weights[order], order, turns, period)

    waves = (top + 3) * (1.0 + e) + min(top, field.order) * abs(turns)
    panels = min(math.ceil(waves / _WAVES_IN_A_PANEL), 200)
    first_lag = _lag(e_cos, -e_sin, root)
    change, eccentricity, turning = 0.0, ZERO, ZERO
    for point in range(panels * len(_NODES)):
        panel, node = divmod(point, len(_NODES))
        angle = math.tau * (panel + 0.5 + 0.5 * _NODES[node]) / panels
        cos, sin = math.cos(angle), math.sin(angle)
        outward = plus(times(cos, start), sin, beyond)
        along, across = e_cos * cos + e_sin * sin, e_cos * sin - e_sin * cos
        radius = semi_latus / (1.0 + along)
        share = (angle + _lag(along, across, root) - first_lag) / math.tau
        duration = math.pi * _WEIGHTS[node] / panels * radius**2 / momentum * keplerian / motion

        direction, distance = to_body((x, y, z), outward), max(radius, lowest)
        in_body = _weighted_acceleration(model, direction, distance, weights, turns, share)
        impulse = times(duration, from_body((x, y, z), in_body))

        # Gauss's equations, as vectors.
        r, v = times(radius, outward), times(mu / momentum, cross(normal, add(outward, mean[1])))
        torque = cross(r, impulse)
        change += 2.0 * a * a / mu * dot(v, impulse)
        eccentricity = plus(eccentricity, momentum / mu, cross(impulse, normal))
        eccentricity = plus(eccentricity, 1.0 / mu, cross(v, torque))
        turning = add(turning, torque)
    return change, eccentricity, turning


@kernel
def _weighted_acceleration(
    model: Inertial,
    outward: Triple,
    radius: float,
    weights: Weights,
    turns: float,
    share: float,
) -> Triple:
    """The field's, with each order times its K, in the body's axes at time zero.

    The body makes `turns` in an orbit, and `share` of the orbit has passed.
    """
    field: Harmonics = model.forces.harmonics
    ratio = model.radius / radius
    degree = degree_at(field, radius)
    around, turned = ratio * complex(outward[0], outward[1]), _turn(-math.tau * turns * share)
    # From one order to the next, νT changes by one of two angles that are a whole turn apart.
    shorter = _turn(math.tau * share * (turns - np.floor(turns)))
    longer = shorter * _turn(-math.tau * share)
    wave, power, slope_of_power = 1 + 0j, 1 + 0j, 0j  # e^(−iνt); (ρ (s + i t))ᵐ, the body turned
    sideways, radial, polar = 0j, 0.0, 0.0
    for group in range(min(field.order, degree) // WIDTH + 1):
        found = group_sums(field, group, degree, ratio, outward[2])
        for index in range(WIDTH):
            order, sums = group * WIDTH + index, order_sums(found, index)
            each = weights[order]
            weight = complex(each.ramp * share - 0.5, each.whole)
            weight += complex(-each.slow * wave.imag, each.slow * wave.real)
            sideways += weight * slope_of_power * sums[0]
            weight *= power
            radial, polar = radial + (weight * sums[1]).real, polar + (weight * sums[2]).real
            slope_of_power, power = (order + 1) * power * turned, power * (around * turned)
            wave *= longer if each.wraps else shorter
    slope = ratio * sideways.real, -ratio * sideways.imag, polar
    return times(model.mu / radius**2, plus(slope, -radial - dot(slope, outward), outward))


@kernel
def _lag(along: float, across: float, root: float) -> float:
    """The mean anomaly less the true one f, from e cos f, e sin f and √(1 − e²)."""
    return -2.0 * math.atan(across / (1.0 + root + along)) - root * across / (1.0 + along)


@kernel
def _weigh(weight: Weight, order: int, turns: float, period: float) -> None:
    """K(t) = 1/(e^(iνT) − 1) − D e^(−iνt)/(iνT), at each time of the coming orbit.

    The first part alone would give every term. The second takes out the only one that may be slow,
    of frequency ν, by the share D of it that is drift: 1/(1 + (ν/`_CUT`)⁴). On a body that turns as
    slowly as the Moon nothing is daily, and D is 1.
    """
    laps = np.rint(order * turns)
    phase = math.tau * (laps - order * turns)  # νT
    weight.wraps = np.rint((order + 1) * turns) - laps > np.floor(turns)
    if abs(phase) < 1e-6:
        weight.ramp, weight.whole, weight.slow = 1.0, 0.0, 0.0
        return
    cut = _CUT * period
    drift = 1.0 if abs(math.tau * turns) < cut else 1.0 / (1.0 + (phase / cut) ** 4)
    weight.ramp, weight.whole, weight.slow = 0.0, -0.5 / math.tan(phase / 2), drift / phase


@kernel
def _turn(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))
