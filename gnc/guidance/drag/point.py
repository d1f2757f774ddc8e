"""POINT: look the best attitude up in a table (Carzana, Visser and Heiligers, 2022).

The table's four axes are ln(ε / 2q), the log ratio of the radiation and aerodynamic accelerations;
the angle between sunlight and wind; and ψ's angle from the wind and round it. Of the 16 nodes round
a point, those with similar normals are averaged by inverse squared distance, cluster by cluster.
The average with the largest ψ·u is chosen.
"""

import math

from gnc.guidance.drag.situation import Situation, total_force
from gnc.jit import kernel
from gnc.physics.density import DENSITY_TERMS, Aero
from gnc.physics.vectors import (
    Axes,
    Vector,
    across,
    angle_between,
    combine,
    cross,
    dot,
    into_axes,
    load,
    out_of_axes,
    scale,
    store,
    unit,
)
from gnc.records import Array, Struct, array


class PointWork(Struct):
    normals: Array = array((16, 3))
    weights: Array = array(16)
    cluster: Array = array(16, dtype="<i8")


_LINKED = math.cos(math.radians(6))
_NOT_COVERED = (0.0, 0.0, 0.0)


@kernel
def table_coordinates(
    situation: Situation, wanted: Vector
) -> tuple[tuple[float, float, float, float], Axes]:
    """The four coordinates, and the axes of the table's normals, mirrored so that ψ has z ≥ 0."""
    side = across(situation.wind, situation.sunlight)
    up = cross(situation.wind, side)
    axes = situation.wind, side, up if dot(wanted, up) >= 0.0 else scale(-1.0, up)
    _, y, z = into_axes(axes, wanted)
    ratio = math.log(situation.radiation / (situation.aerodynamic + 1e-300))
    apart = angle_between(situation.wind, situation.sunlight)
    return (ratio, apart, angle_between(situation.wind, wanted), math.atan2(z, y)), axes


@kernel
def look_up_attitude(
    aero: Aero, grid: Array, work: PointWork, situation: Situation, wanted: Vector
) -> Vector:
    """The interpolated normal, or _NOT_COVERED outside the table."""
    coordinates, axes = table_coordinates(situation, wanted)
    for axis in range(4):
        if not aero.point_ranges[axis, 0] <= coordinates[axis] <= aero.point_ranges[axis, 1]:
            return _NOT_COVERED
    for corner in range(16):
        node, distance = 0, 1e-12
        for axis in range(4):
            low = aero.point_ranges[axis, 0]
            high = aero.point_ranges[axis, 1]
            cells = aero.point_counts[axis] - 1
            place = cells * (coordinates[axis] - low) / (high - low + 1e-300)
            index = min(int(place), cells - 1) + (corner >> axis & 1)
            node = node * (cells + 1) + index
            distance += (place - index) ** 2
        store(work.normals[corner], load(grid[0, DENSITY_TERMS * aero.spans + 3 * node :]))
        work.weights[corner] = 1.0 / distance
        work.cluster[corner] = corner
    _link_clusters(work)
    best, most = _NOT_COVERED, -math.inf
    for first in range(16):
        if work.cluster[first] == first:
            total = (0.0, 0.0, 0.0)
            for corner in range(16):
                if work.cluster[corner] == first:
                    normal = load(work.normals[corner])
                    weight = math.copysign(
                        work.weights[corner], dot(normal, load(work.normals[first]))
                    )
                    total = combine(1.0, total, weight, normal)
            normal = out_of_axes(axes, unit(total))
            value = dot(wanted, total_force(situation, normal))
            if value > most:
                best = normal
                most = value
    return best


@kernel
def _link_clusters(work: PointWork) -> None:
    """Single linkage. Each cluster takes the number of its first member."""
    for i in range(16):
        for j in range(i):
            kept = min(work.cluster[i], work.cluster[j])
            dropped = max(work.cluster[i], work.cluster[j])
            if kept != dropped and abs(dot(load(work.normals[i]), load(work.normals[j]))) > _LINKED:
                for k in range(16):
                    if work.cluster[k] == dropped:
                        work.cluster[k] = kept
