"""The Earth's magnetic field along the path, in T and the axes of EME2000.

It is found at four points of an arc of many steps, and a cubic in time stands for it.
"""

import math

import numpy as np

from gnc.jit import inlined, kernel
from gnc.records import Array, Struct, array
from hil.truth.algebra import ZERO, Triple, length, triple
from hil.truth.attitude.kepler import ahead, orbital_rate
from hil.truth.cubic import Cubic, add_sample, fit_matrix, value_at
from hil.truth.rotations import from_body, to_body

_DEGREE = 13
_ARC_ANGLE = 0.1  # rad of the orbit, or of the Earth's turn
_NODES = (1 - np.cos(np.pi * np.arange(0.5, 4) / 4)) / 2  # Chebyshev's
_FIT = fit_matrix(_NODES)
_M, _N = np.indices((_DEGREE + 1, _DEGREE + 1))
_RECURRENCE = (_N**2 - _M**2) / (4 * _N**2 - 1.0)


class Geomagnetism(Struct):
    radius: float  # of the model; 0 for no field
    mu: float
    spin: float  # rad/s
    time: float
    axes: Array = array((3, 3))  # the Earth's, at that time
    terms: Array = array((_DEGREE + 1, _DEGREE + 1, 2))  # g and h by m and n, for Gauss's P
    arc: Cubic


def set_coefficients(model: Geomagnetism, schmidt: Array) -> None:
    """From g(n, m) at [n, m] and h(n, m) at [m − 1, n], which are for Schmidt's functions."""
    for n in range(1, _DEGREE + 1):
        odd = math.prod(range(1, 2 * n, 2))
        for m in range(n + 1):
            scale = odd / math.sqrt(math.factorial(n - m) * math.factorial(n + m) / (2 if m else 1))
            model.terms[m, n] = scale * schmidt[n, m], scale * schmidt[m - 1, n] * (m > 0)


@kernel
def _field_at(model: Geomagnetism, time: float, position: Triple) -> Triple:
    """−∇V, with V = a Σ (a/r)ⁿ⁺¹ (g cos mλ + h sin mλ) Pₙᵐ(cos θ)."""
    x, y, z = triple(model.axes[0]), triple(model.axes[1]), triple(model.axes[2])
    r, axes = length(position), (x, y, z)
    place = to_body(axes, position)
    azimuth = math.atan2(place[1], place[0])
    longitude = azimuth - model.spin * (time - model.time)
    cos, sin = place[2] / r, max(math.hypot(place[0], place[1]) / r, 1e-12)
    step_cos, step_sin, ratio = math.cos(longitude), math.sin(longitude), model.radius / r
    up = south = east = across = 0.0
    along, sectoral, first_fall = 1.0, 1.0, ratio * ratio
    for m in range(_DEGREE + 1):
        p, slope, last, last_slope, fall = sectoral, m * sectoral * cos / sin, 0.0, 0.0, first_fall
        for n in range(m, _DEGREE + 1):
            g, h, k = fall * model.terms[m, n, 0], fall * model.terms[m, n, 1], _RECURRENCE[m, n]
            up += (n + 1) * (g * along + h * across) * p
            south -= (g * along + h * across) * slope
            east += m * (g * across - h * along) * p
            slope, last_slope = cos * slope - sin * p - k * last_slope, slope
            p, last, fall = cos * p - k * last, p, fall * ratio
        along, across = along * step_cos - across * step_sin, across * step_cos + along * step_sin
        sectoral, first_fall = sectoral * sin, first_fall * ratio
    outward, east = up * sin + south * cos, east / sin
    along, across = math.cos(azimuth), math.sin(azimuth)
    field = outward * along - east * across, outward * across + east * along, up * cos - south * sin
    return from_body(axes, field)


@kernel
def cover(model: Geomagnetism, time: float, span: float, r: Triple, v: Triple) -> None:
    """Lay a new arc from this state, unless the last one lasts for another `span` seconds."""
    arc = model.arc
    if not model.radius or (arc.start <= time and time + span < arc.start + arc.span):
        return
    arc.start = time
    arc.span = max(_ARC_ANGLE / max(orbital_rate(model.mu, r, v), model.spin), span)
    for node in range(4):
        passed = arc.span * _NODES[node]
        field = _field_at(model, time + passed, ahead(model.mu, r, v, passed)[0])
        add_sample(arc, _FIT, node, field)


@inlined
def field_on_arc(model: Geomagnetism, time: float) -> Triple:
    return value_at(model.arc, time) if model.radius else ZERO
