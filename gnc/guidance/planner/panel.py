"""One Gauss-Kronrod panel of the dual's integral.

Each stage is a loop of its own over all the nodes, with no branches, so that the compiler can do
several nodes at once. The Gauss rule's nodes come first, since only they add to the Hessian.
"""

import math

import numpy as np

from gnc.guidance.planner.records import LANES, MAX_UNKNOWNS, Panel, Workspace
from gnc.guidance.planner.series import Terms, deposit, evaluate, load_series, terms_from
from gnc.guidance.steering import (
    FREE,
    POLISHED,
    Steering,
    cone_from,
    polish_cone,
    polishing_steps,
    slant,
    tabled_cone,
)
from gnc.jit import inlined, kernel
from gnc.physics import quadrature
from gnc.physics.linear import fill
from gnc.physics.sail import force_profile
from gnc.physics.vectors import Vector, combine, dot, load, norm, scale
from gnc.records import Array

_ORDER = [*range(1, quadrature.NODE_COUNT, 2), *range(0, quadrature.NODE_COUNT, 2)]
_GAUSS_LANES = LANES // 2
# A spare lane, with no weight, fills the last group.
_NODES, _KRONROD, _GAUSS = (
    np.append(values[_ORDER], 0.0)
    for values in (quadrature.NODES, quadrature.KRONROD_WEIGHTS, quadrature.GAUSS_WEIGHTS)
)
_SINE_SERIES = np.array([(-1) ** n / math.factorial(2 * n + 1) for n in range(10, -1, -1)])


@kernel
def integrate_panel(
    steering: Steering, work: Workspace, branch: int, low: float, high: float
) -> float:
    """Set the panel's moments, and return an estimate of their error."""
    panel = work.panel
    panel.half_width = 0.5 * (high - low)
    _sample_primer(work, 0.5 * (low + high))
    _steer(steering, branch, panel)
    fill(panel.moments, 0.0)
    difference, total, least, most = (0.0, 0.0, 0.0), 0.0, math.inf, 0.0
    for i in range(quadrature.NODE_COUNT):
        weight = panel.half_width * _KRONROD[i]
        force = _lane(panel.force, i)
        deposit(panel.moments, _terms(panel, i), weight, force)
        difference = combine(1.0, difference, weight - panel.half_width * _GAUSS[i], force)
        total += weight * force[0]
        square = panel.along[i] * panel.along[i] + panel.sideways[i] * panel.sideways[i]
        least, most = min(least, square), max(most, square)
    coarse_error = norm(difference)
    if least < 1e-3 * most:  # near a zero of ψ, the attitude can swing between two nodes
        return coarse_error
    # Otherwise the 15-point rule's error is about the 3/2 power of the 7-point rule's.
    return coarse_error * min(1.0, 30.0 * math.sqrt(coarse_error / (abs(total) + 1e-100)))


@kernel
def add_panel_curvature(steering: Steering, work: Workspace, branch: int) -> None:
    """Of the panel last integrated. ∂u/∂ψ is the sum of the outer products of two vectors."""
    panel, b = work.panel, load(steering.b)
    is_free = steering.kind[branch] == FREE
    half_width = panel.half_width
    for i in range(_GAUSS_LANES):
        along, sideways, y, z = panel.along[i], panel.sideways[i], panel.y[i], panel.z[i]
        axial, lateral = force_profile(b, panel.cone_cos[i], panel.cone_sin[i])
        weight = half_width * _GAUSS[i]
        floor = 1e-12 * abs(along) + 1e-100
        bend = -(along * axial[2] + sideways * lateral[2])
        nod = math.sqrt(weight / bend) if is_free & (bend > floor) else 0.0
        swing = math.sqrt(weight * max(lateral[0], 0.0) / (sideways + floor))
        _set_lane(panel.nod, i, scale(nod, (axial[1], lateral[1] * y, lateral[1] * z)))
        _set_lane(panel.swing, i, (0.0, -swing * z, swing * y))
    for j in range(work.size):
        basis = load_series(work.basis[j + 1])
        for i in range(_GAUSS_LANES):
            axis = evaluate(basis, _terms(panel, i))
            panel.projections[j, i] = dot(axis, _lane(panel.nod, i))
            panel.projections[j, _GAUSS_LANES + i] = dot(axis, _lane(panel.swing, i))
    for j in range(MAX_UNKNOWNS):
        for k in range(j + 1):
            total = 0.0
            for i in range(LANES):
                total += panel.projections[j, i] * panel.projections[k, i]
            work.hessian[j, k] += total


@inlined
def sun_line_parts(psi: Vector) -> tuple[float, float, float, float]:
    """ψ along the sunlight and across it, and the y and z of the unit vector across."""
    sideways = math.sqrt(psi[1] * psi[1] + psi[2] * psi[2])
    shrink = 1.0 / sideways if sideways > 0.0 else 0.0
    return psi[0], sideways, psi[1] * shrink if sideways > 0.0 else 1.0, psi[2] * shrink


@inlined
def force_at(b: Vector, cos: float, sin: float, y: float, z: float) -> Vector:
    axial, lateral = force_profile(b, cos, sin)
    return axial[0], lateral[0] * y, lateral[0] * z


@inlined
def _sample_primer(work: Workspace, middle: float) -> None:
    panel = work.panel
    cos = math.cos(middle)
    sin = math.sin(middle)
    primer = load_series(work.primer)
    half_width = panel.half_width
    for i in range(LANES):
        turn_sin = _sine(half_width * _NODES[i])
        turn_cos = math.sqrt(1.0 - turn_sin * turn_sin)  # a panel is at most half a turn
        panel.cos[i] = cos * turn_cos - sin * turn_sin
        panel.sin[i] = sin * turn_cos + cos * turn_sin
        psi = evaluate(primer, _terms(panel, i))
        panel.along[i], panel.sideways[i], panel.y[i], panel.z[i] = sun_line_parts(psi)
        panel.slant[i] = slant(panel.along[i], panel.sideways[i])


@inlined
def _steer(steering: Steering, branch: int, panel: Panel) -> None:
    """`best_cone` and its force, at every node."""
    b = load(steering.b)
    for i in range(LANES):
        half_tangent = tabled_cone(steering, branch, panel.slant[i])
        panel.cone_cos[i], panel.cone_sin[i] = cone_from(half_tangent)
    for _ in range(polishing_steps(steering, branch)):
        rough = 0
        for i in range(LANES):
            panel.cone_cos[i], panel.cone_sin[i], step = polish_cone(
                b, panel.along[i], panel.sideways[i], panel.cone_cos[i], panel.cone_sin[i]
            )
            rough += step >= POLISHED
        if not rough:
            break
    for i in range(LANES):
        force = force_at(b, panel.cone_cos[i], panel.cone_sin[i], panel.y[i], panel.z[i])
        _set_lane(panel.force, i, force)


@inlined
def _sine(angle: float) -> float:
    """Exact to rounding within a quarter turn. The library's takes one node at a time."""
    total = 0.0
    for i in range(len(_SINE_SERIES)):
        total = total * (angle * angle) + _SINE_SERIES[i]
    return angle * total


@inlined
def _terms(panel: Panel, i: int) -> Terms:
    return terms_from(panel.cos[i], panel.sin[i])


@inlined
def _lane(vectors: Array, i: int) -> Vector:
    return vectors[0, i], vectors[1, i], vectors[2, i]


@inlined
def _set_lane(vectors: Array, i: int, v: Vector) -> None:
    vectors[0, i], vectors[1, i], vectors[2, i] = v
