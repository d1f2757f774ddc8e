"""Cut the orbit into pieces on which the best attitude is smooth.

ψ leaves a steering branch where ψₓ = |ψ| cos θ, with x along the sunlight. Squared, that is an
octic in tan(E/2). Its turning points separate the switches, so no arc is too short to be found,
and they also mark where ψ comes close to zero and the attitude swings.
"""

import math

from gnc.guidance.planner.records import (
    COAST,
    ECLIPSE,
    IN_SHADOW,
    MAX_ARCS,
    SHUT,
    THRUST,
    WINDOWS,
    Plan,
    Workspace,
)
from gnc.guidance.planner.series import evaluate, load_series, terms_at, to_quartics
from gnc.guidance.steering import EDGE_ON, Steering, branch_of
from gnc.jit import kernel
from gnc.physics.linear import fill
from gnc.physics.polynomials import bracketed_newton, find_roots, value_and_slope
from gnc.physics.shadow import in_shadow
from gnc.records import Array

_SAME_POINT = 1e-11
_FIRST = -0.5 * math.pi  # where the two halves' turn begins
_WINDOW = math.tau / WINDOWS


@kernel
def cut_orbit(steering: Steering, work: Workspace) -> None:
    """Fill in `work.breaks` and `work.branches` for `work.primer`."""
    work.break_count = 0
    for i in range(work.crossing_count):
        _insert_break(work, work.crossings[i])
    for window in range(WINDOWS if work.duty < 1.0 else 0):
        _insert_break(work, _FIRST + window * _WINDOW)
        _insert_break(work, _FIRST + (window + work.duty) * _WINDOW)
    for half in range(2):
        _insert_break(work, _FIRST + half * math.pi)
        to_quartics(work.primer, half, work.quartics)
        for branch in range(steering.branches):
            # The last branch ends on the Sun line, where only a force has a clock angle to swing.
            if branch < steering.branches - 1 or steering.kind[branch] != EDGE_ON:
                _break_at_edge(work, half, steering.end_cos[branch])
        if steering.branches == 1:  # no edge would notice ψ reversing along the Sun line
            _break_at_edge(work, half, 0.0)
    work.breaks[work.break_count] = _FIRST + math.tau
    minor = math.sqrt(1.0 - work.e * work.e)
    for i in range(work.break_count):
        # Off centre, because symmetric problems put their ties in the middle.
        middle = 0.53 * work.breaks[i] + 0.47 * work.breaks[i + 1]
        terms = terms_at(middle)
        depth = (terms[1] - work.e) * work.sunlight[0] + minor * terms[2] * work.sunlight[1]
        if in_shadow(work.shadow[0], work.shadow[1], depth, 1.0 - work.e * terms[1]):
            work.branches[i] = IN_SHADOW
        elif (middle - _FIRST) % _WINDOW > work.duty * _WINDOW:
            work.branches[i] = SHUT
        else:
            x, y, z = evaluate(load_series(work.primer), terms)
            work.branches[i] = branch_of(steering, x, math.sqrt(y * y + z * z))


@kernel
def list_arcs(steering: Steering, work: Workspace, plan: Plan) -> None:
    """Join the pieces into the plan's arcs of thrust, coast and eclipse."""
    plan.arcs, count = 0, work.break_count
    previous = _arc_kind(steering, work.branches[count - 1])
    for i in range(count):
        kind = _arc_kind(steering, work.branches[i])
        if kind != previous and plan.arcs < MAX_ARCS:
            plan.arc_start[plan.arcs], plan.arc_kind[plan.arcs] = work.breaks[i], kind
            plan.arcs += 1
        previous = kind
    if plan.arcs == 0:
        plan.arcs, plan.arc_start[0], plan.arc_kind[0] = 1, 0.0, previous


@kernel
def _arc_kind(steering: Steering, branch: int) -> int:
    if branch == IN_SHADOW:
        return ECLIPSE
    return COAST if branch in (SHUT, steering.coast_branch) else THRUST


@kernel
def _break_at_edge(work: Workspace, half: int, edge_cos: float) -> None:
    quartics, octic = work.quartics, work.finder.derivatives[0]
    fill(octic, 0.0)
    for i in range(5):
        for j in range(5):
            axial = quartics[0, i] * quartics[0, j]
            lateral = quartics[1, i] * quartics[1, j] + quartics[2, i] * quartics[2, j]
            octic[i + j] += axial - edge_cos * edge_cos * (axial + lateral)
    count = find_roots(work.finder, 8, 1)
    low = -1.0
    at_low = _switching(quartics, edge_cos, -1.0)[0]
    for i in range(count + 1):
        high = work.finder.roots[i] if i < count else 1.0
        at_high = _switching(quartics, edge_cos, high)[0]
        if edge_cos > -1.0 and (at_low < 0.0) != (at_high < 0.0):
            switch = _switch_between(quartics, edge_cos, low, high, at_low, at_high)
            _insert_break(work, 2.0 * math.atan(switch) + half * math.pi)
        if i < count:
            _insert_break(work, 2.0 * math.atan(high) + half * math.pi)
        low, at_low = high, at_high


@kernel
def _switching(quartics: Array, edge_cos: float, t: float) -> tuple[float, float]:
    """The switching function ψₓ − |ψ| cos θ, and its slope in t.

    Unlike the octic, it has simple roots for every sail.
    """
    x, dx = value_and_slope(quartics[0], 4, t)
    y, dy = value_and_slope(quartics[1], 4, t)
    z, dz = value_and_slope(quartics[2], 4, t)
    length = math.sqrt(x * x + y * y + z * z)
    return x - edge_cos * length, dx - edge_cos * (x * dx + y * dy + z * dz) / length


@kernel
def _switch_between(
    quartics: Array, edge_cos: float, low: float, high: float, at_low: float, at_high: float
) -> float:
    t = low + (high - low) * at_low / (at_low - at_high)
    for _ in range(60):
        value, slope = _switching(quartics, edge_cos, t)
        before = t
        t, low, high = bracketed_newton(t, value, slope, low, high, at_low < 0.0)
        if abs(t - before) < 1e-13:
            break
    return t


@kernel
def _insert_break(work: Workspace, anomaly: float) -> None:
    breaks, place = work.breaks, 0
    if not anomaly < _FIRST + math.tau - _SAME_POINT:
        return
    while place < work.break_count and breaks[place] < anomaly - _SAME_POINT:
        place += 1
    if place < work.break_count and breaks[place] <= anomaly + _SAME_POINT:
        return
    for i in range(work.break_count, place, -1):
        breaks[i] = breaks[i - 1]
    breaks[place] = anomaly
    work.break_count += 1
