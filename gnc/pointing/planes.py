"""The point nearest to another that lies within some half-spaces, in three dimensions.

The method is Seidel's: if a plane cuts off the answer so far, the new answer lies on that plane.
It is exact, where an iterative one would crawl in the thin wedge between two cones.
"""

import math

from gnc.attitude.rotations import row
from gnc.jit import inlined, kernel
from gnc.physics.vectors import Vector, combine, cross, dot, norm, subtract
from gnc.pointing.records import Cones

_ROUNDING = 1e-12
_BISECTIONS = 8


@kernel
def nearest_allowed(cones: Cones, wanted: Vector, reach: float) -> Vector:
    """If no such point is within `reach`, every bound is eased by the least that gives one."""
    best, is_found = _solve(cones, wanted, 0.0)
    if is_found and norm(subtract(best, wanted)) <= reach:
        return best
    best, low, high = wanted, 0.0, 0.0
    for i in range(cones.count):
        high = max(high, _shortfall(cones, i, wanted, 0.0))
    for _ in range(_BISECTIONS):
        slack = 0.5 * (low + high)
        point, is_found = _solve(cones, wanted, slack)
        if is_found and norm(subtract(point, wanted)) <= reach:
            best, high = point, slack
        else:
            low = slack
    return best


@inlined
def _shortfall(cones: Cones, i: int, point: Vector, slack: float) -> float:
    return cones.bounds[i] - slack - dot(row(cones.normals, i), point)


@kernel
def _solve(cones: Cones, wanted: Vector, slack: float) -> tuple[Vector, bool]:
    point = wanted
    for i in range(cones.count):
        if _shortfall(cones, i, point, slack) <= _ROUNDING:
            continue
        first = row(cones.normals, i)
        size = dot(first, first)
        if not size > _ROUNDING:
            return wanted, False
        point = foot = combine(1.0, wanted, _shortfall(cones, i, wanted, slack) / size, first)
        for j in range(i):
            if _shortfall(cones, j, point, slack) <= _ROUNDING:
                continue
            edge = cross(first, row(cones.normals, j))
            square = dot(edge, edge)
            if not square > _ROUNDING:
                return wanted, False
            on_edge = combine(
                1.0, foot, _shortfall(cones, j, foot, slack) / square, cross(edge, first)
            )
            point, is_found = _along_edge(cones, j, on_edge, edge, slack)
            if not is_found:
                return wanted, False
    return point, True


@inlined
def _along_edge(
    cones: Cones, count: int, point: Vector, edge: Vector, slack: float
) -> tuple[Vector, bool]:
    low, high = -math.inf, math.inf
    for k in range(count):
        slope, short = dot(row(cones.normals, k), edge), _shortfall(cones, k, point, slack)
        if slope > _ROUNDING:
            low = max(low, short / slope)
        elif slope < -_ROUNDING:
            high = min(high, short / slope)
        elif short > 1e3 * _ROUNDING:
            return point, False
    return combine(1.0, point, min(max(0.0, low), high), edge), low <= high + 1e3 * _ROUNDING
