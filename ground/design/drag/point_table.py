"""The POINT table: the best normal under radiation pressure and drag, searched for on a grid."""

import math

import numpy as np

from gnc.guidance.drag.point import table_coordinates
from gnc.guidance.drag.search import search_attitude
from gnc.guidance.drag.situation import Situation, model_density, situation_at
from gnc.guidance.orbit_settings import OrbitSettings
from gnc.jit import kernel
from gnc.physics.elements import primer
from gnc.physics.kepler import eccentric_anomaly, state_at
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, load, out_of_axes, store
from gnc.records import Array
from gnc.vehicle import Vehicle
from ground.design.one_orbit.gauss import element_weight_rows
from ground.design.one_orbit.problem import OrbitProblem

_MOST_NODES = 60_000
_POINT_SPACING = np.array([0.1, *np.radians([2.0, 2.0, 2.0])])
_POINT_MARGIN = np.array([0.4, *np.radians([3.0, 1.0, 3.0])])


def build_point_table(
    problem: OrbitProblem, vehicle: Vehicle, settings: OrbitSettings, grid: Array
) -> Array:
    """Set the table's axes in the settings to cover the lit part of the first orbit; return it."""
    aero = settings.aero
    orbit = problem.orbit
    sun = sun_position(vehicle.sun, 0.0)
    direction = problem.direction
    regular_weights = tuple(direction @ element_weight_rows(problem, problem.elements))
    met = []
    for anomaly in np.linspace(0, math.tau, 360):
        r, v = state_at(settings.body.mu, orbit, eccentric_anomaly(-orbit.e, anomaly))
        there = situation_at(
            vehicle, settings, sun, r, v, model_density(settings, grid, 0.0, sun, r), 1.0
        )
        psi = out_of_axes(
            orbit.axes, primer(regular_weights, orbit.e, math.cos(anomaly), math.sin(anomaly))
        )
        if there.radiation > 1e-3 * vehicle.push:
            met.append(table_coordinates(there, psi)[0])
    limits = np.array([[-math.log(100), 0, 0, 0], [math.log(100), math.pi, math.pi, math.pi]])
    ranges = np.clip(
        [np.min(met, axis=0) - _POINT_MARGIN, np.max(met, axis=0) + _POINT_MARGIN], *limits
    )
    spacing = _POINT_SPACING.copy()
    # Round a ψ that lies along the wind, the clock angle hardly matters.
    spacing[3] /= max(np.sin(np.linspace(ranges[0, 2], ranges[1, 2])).max(), 0.05)
    while (counts := _node_counts(ranges, spacing)).prod() > _MOST_NODES:
        spacing *= 1.05
    aero.point_counts, aero.point_ranges = counts, ranges.T
    axes = map(np.linspace, *ranges, counts)
    nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 4)
    normals = np.zeros((len(nodes), 3))
    _search_nodes(nodes, tuple(vehicle.b), tuple(aero.plate), vehicle.max_cone, normals)
    return normals.ravel()


def _node_counts(ranges: Array, spacing: Array) -> np.ndarray:
    return np.maximum(np.ceil((ranges[1] - ranges[0]) / spacing).astype(int), 1) + 1


@kernel
def _search_nodes(nodes: Array, b: Vector, plate: Vector, max_cone: float, normals: Array) -> None:
    for i in range(len(nodes)):
        apart, polar, clock = load(nodes[i, 1:])
        there = Situation(
            (math.cos(apart), math.sin(apart), 0.0),
            math.exp(nodes[i, 0]),
            (1.0, 0.0, 0.0),
            1.0,
            b,
            plate,
        )
        psi = math.cos(polar), math.sin(polar) * math.cos(clock), math.sin(polar) * math.sin(clock)
        store(normals[i], search_attitude(there, psi, max_cone))
