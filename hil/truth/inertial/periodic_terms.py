"""The periodic part that a real field adds to the mean elements, to first order."""

import math
from typing import TypeAlias

import numpy as np

from gnc.jit import kernel
from gnc.jit.lanes import WIDTH
from gnc.records import Array
from hil.truth.algebra import ZERO, Triple, add, cross, dot, length, plus, times, unit
from hil.truth.forces.harmonics import Harmonics, degree_at, group_sums, order_sums
from hil.truth.forces.zonal import Zonal
from hil.truth.inertial.model import Inertial
from hil.truth.rotations import from_body, to_body
from hil.truth.track import SPIN, axes_at, vector_at

Shape: TypeAlias = tuple[float, Triple, Triple]  # a, the eccentricity vector, angular momentum

_CUT = math.tau / (5 * 86_400)  # rad/s. A term of the field that turns more slowly is drift.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_WAVES_IN_A_PANEL = 4.0


@kernel
def periodic_part(
    model: Inertial, track: Array, epoch: float, position: Triple, mean: Shape
) -> Shape:
    """What the field adds to the mean elements now, by terms that cancel within about 5 days.

    On the mean ellipse, the rates that order m gives are e^(iνt) p(t). p has the orbit's period T,
    and ν is how far m turns of the body under the node are from a whole number of orbits. So one
    orbit gives every term: the periodic part is the integral of its rates times `_weighting`.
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
    period = math.tau / motion

    waves = (top + 3) * (1.0 + e) + min(top, field.order) * abs(spin) / motion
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
        time = (angle + _lag(along, across, root) - first_lag) / motion
        duration = math.pi * _WEIGHTS[node] / panels * radius**2 / momentum * keplerian / motion

        direction = to_body((x, y, z), outward)
        in_body = _weighted_acceleration(model, direction, max(radius, lowest), spin, period, time)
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
    model: Inertial, outward: Triple, radius: float, spin: float, period: float, time: float
) -> Triple:
    """The field's, with each order times its `_weighting`, in the body's axes at time zero."""
    field: Harmonics = model.forces.harmonics
    ratio = model.radius / radius
    degree = degree_at(field, radius)
    around, turned = ratio * complex(outward[0], outward[1]), _turn(-spin * time)
    power, slope_of_power = 1 + 0j, 0j  # (ρ (s + i t))ᵐ with the body turned, and its derivative
    sideways = radial = polar = 0j
    for group in range(min(field.order, degree) // WIDTH + 1):
        found = group_sums(field, group, degree, ratio, outward[2])
        for index in range(WIDTH):
            order, sums = group * WIDTH + index, order_sums(found, index)
            weight = _weighting(order, spin, period, time)
            sideways += weight * slope_of_power * sums[0]
            radial += weight * power * sums[1]
            polar += weight * power * sums[2]
            slope_of_power, power = (order + 1) * power * turned, power * around * turned
    slope = ratio * sideways.real, -ratio * sideways.imag, polar.real
    return times(model.mu / radius**2, plus(slope, -radial.real - dot(slope, outward), outward))


@kernel
def _lag(along: float, across: float, root: float) -> float:
    """The mean anomaly less the true one f, from e cos f, e sin f and √(1 − e²)."""
    return -2.0 * math.atan(across / (1.0 + root + along)) - root * across / (1.0 + along)


@kernel
def _weighting(order: int, spin: float, period: float, time: float) -> complex:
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
