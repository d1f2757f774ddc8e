"""Gauss's equations in the true anomaly, stated apart from the flight planner's."""

import math

import numpy as np
from scipy.optimize import brentq

from gnc.physics.element_names import ELEMENTS
from gnc.physics.elements import element_weights
from gnc.records import Array
from ground.design.one_orbit.problem import OrbitProblem

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_SCAN = np.linspace(0, math.tau, 7201)  # from noon
_NIGHT = _SCAN[len(_SCAN) // 4 - 1 : 1 - len(_SCAN) // 4]


def local_gauss(e: float, anomalies: Array) -> Array:
    """[anomaly, regular change, radial / transverse / normal], with two harmonics only.

    Times `gauss_scale`, it is the change per radian of true anomaly in units of |u| a²/μ. The
    regular changes are those of `gnc.physics.elements`.
    """
    cos, sin = np.cos(anomalies), np.sin(anomalies)
    w = 1 + e * cos
    matrix = np.zeros((len(anomalies), 5, 3))
    matrix[:, 0, 0] = 2 * e * sin * w / (1 - e * e)
    matrix[:, 0, 1] = 2 * w * w / (1 - e * e)
    matrix[:, 1, 0] = sin * w
    matrix[:, 1, 1] = cos * w + cos + e
    matrix[:, 2, 0] = -cos * w
    matrix[:, 2, 1] = sin * (w + 1)
    matrix[:, 3, 2], matrix[:, 4, 2] = cos, sin
    return matrix


def gauss_scale(e: float, anomalies: Array) -> Array:
    return (1 - e * e) ** 2 / (1 + e * np.cos(anomalies)) ** 3


def sunlit_gauss(e: float, sunlight_axes: Array, anomalies: Array) -> Array:
    """`local_gauss` for a force in `sunlight_axes`: rows in the ellipse's axes, sunlight first."""
    cos, sin = np.cos(anomalies)[:, None], np.sin(anomalies)[:, None]
    radial, transverse, normal = np.moveaxis(local_gauss(e, anomalies), 2, 0)
    perifocal = np.stack(
        [radial * cos - transverse * sin, radial * sin + transverse * cos, normal], 2
    )
    return perifocal @ sunlight_axes.T


def sunlight_axes_of(problem: OrbitProblem) -> Array:
    y, z, to_sun = np.array(problem.frames.sun_axes)
    return np.array([-to_sun, z, y]) @ np.array(problem.orbit.axes).T


def element_weight_rows(problem: OrbitProblem, names: tuple[str, ...]) -> Array:
    """Rows: each element's change per unit of the regular changes."""
    return np.array(
        [element_weights(ELEMENTS.index(n), problem.orbit, problem.frames) for n in names]
    )


def lit_arcs(problem: OrbitProblem) -> list[tuple[float, float]]:
    """The true anomalies between which the sail is in sunlight; a whole orbit if it always is."""
    a, e, _ = problem.orbit
    radius, flare = problem.shadow
    sunlight = sunlight_axes_of(problem)[0]

    def clearance(anomaly: Array) -> Array:
        cos = np.cos(anomaly)
        distance = a * (1 - e * e) / (1 + e * cos)
        depth = np.maximum(distance * (sunlight[0] * cos + sunlight[1] * np.sin(anomaly)), 0)
        return np.sqrt(np.maximum(distance**2 - depth**2, 0)) - radius - flare * depth

    noon = math.atan2(-sunlight[1], -sunlight[0])
    scan = noon + (_NIGHT if a * (1 - e) > radius else _SCAN)
    crossings = np.flatnonzero(np.diff(clearance(scan) < 0))
    edges = [brentq(clearance, scan[i], scan[i + 1], xtol=1e-14) for i in crossings]
    if not edges:
        return [(0.0, math.tau)]
    return list(zip([edges[-1] - math.tau, *edges[1:-1:2]], edges[::2], strict=True))


def quadrature(starts: Array, ends: Array, panels: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights, one row an arc."""
    offsets = (np.arange(panels)[:, None] + (_NODES + 1) / 2).ravel() / panels
    widths = (ends - starts)[:, None]
    return starts[:, None] + widths * offsets, widths * np.tile(_WEIGHTS, panels) / (2 * panels)
