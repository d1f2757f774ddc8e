"""The first orbit's nodes with drag and lift, on the densities that the flight will meet."""

import math

import numpy as np

from gnc.guidance.drag.search import search_attitude
from gnc.guidance.drag.situation import ECLIPSE_TRACE, Situation
from gnc.jit import kernel
from gnc.physics.aerodynamics import plate_coefficients
from gnc.physics.kepler import period, true_anomaly_of
from gnc.physics.mean_orbit import j2_acceleration
from gnc.physics.vectors import Vector, combine, load, norm, store
from gnc.records import Array
from ground.design.one_orbit.problem import OrbitProblem, as_axes
from ground.design.one_orbit.reachable import NODES, SUNLIGHT, Control, Flow, Nodes
from ground.design.sail_force import plate_forces
from ground.mission.orbit import OrbitMission

_COAST_ANGLE = 1e-3  # rad of orbit in a leapfrog step; a low orbit is then out by a few metres


class DragNodes(Nodes):
    """`acceleration` is ε, in m/s²."""

    def __init__(
        self, problem: OrbitProblem, mission: OrbitMission, acceleration: float, count: int = NODES
    ) -> None:
        super().__init__(problem, count)
        self._mission, self._acceleration = mission, acceleration
        self._msis = mission.density_model()
        self._plate = plate_coefficients(*mission.sail.surface)
        start = true_anomaly_of(problem.orbit.axes, tuple(mission.orbit.position))
        self._order = np.argsort((self.anomalies - start) % math.tau)
        self._times = period(mission.orbit.body.mu, problem.orbit) * self._so_far(self.durations)
        self._radii = self._coasting_radii()
        self._sample(self._radii)

    def follow(self, control: Control) -> None:
        """Sample again at the heights to which this control takes the sail within the orbit."""
        a, e, _ = self.problem.orbit
        unit = self._acceleration * a * a / self._mission.orbit.body.mu
        moved = unit * self._so_far(np.einsum("nij,nj->ni", self.effects, control.forces))
        cos, sin = np.cos(self.anomalies), np.sin(self.anomalies)
        bend = (moved[:, 1] * cos + moved[:, 2] * sin) / (1 + e * cos)
        self._sample(self._radii * (1 + moved[:, 0] - 2 * e * moved[:, 1] / (1 - e * e) - bend))

    def flow(self) -> Flow:
        return Flow(self._flows, self._pressures, self._plate)

    def best_normals(self, primers: Array) -> Array:
        normals = np.zeros_like(primers)
        pressures = np.column_stack([np.where(self.lit, 1.0, ECLIPSE_TRACE), self._pressures])
        b, limit = self.problem.optics.coefficients, self.problem.max_cone
        _search(primers, self._flows, pressures, b, self._plate, limit, normals)
        return normals

    def forces(self, normals: Array) -> Array:
        drag = self._pressures[:, None] * plate_forces(self._plate, self._flows, normals)
        return super().forces(normals) + drag

    def _sample(self, radii: Array) -> None:
        body, floor = self._mission.orbit.body, self._mission.surroundings.lowest_radius
        self.re_enters = bool(radii.min() < floor)
        positions, velocities = self.states(body.mu)
        positions *= (np.maximum(radii, floor) / np.linalg.norm(positions, axis=1))[:, None]
        flows = np.cross(self._mission.atmosphere_spin, positions) - velocities
        speeds = np.linalg.norm(flows, axis=1)
        self._flows = self.in_sunlight_axes(flows / (speeds[:, None] + 1e-300))
        loading = self._mission.sail.area_to_mass / self._acceleration
        self._pressures = loading * self._msis.density(self._times, positions) * speeds**2

    def _so_far(self, amounts: Array) -> Array:
        """The sum from the epoch to the middle of each node."""
        sums = np.empty_like(amounts)
        sums[self._order] = np.cumsum(amounts[self._order], axis=0)
        return sums - amounts / 2

    def _coasting_radii(self) -> Array:
        """J2 keeps a low orbit up to 10 km off its mean ellipse, which is 20 % in density."""
        orbit, body = self._mission.orbit, self._mission.orbit.body
        strength = body.mu * body.j2 * self._mission.environment.j2 * body.radius**2
        positions, vectors = np.zeros((len(self._times), 3)), (body.equator[2], *orbit.state)
        _coast(body.mu, strength, *as_axes(np.array(vectors)), self._times[self._order], positions)
        x, y, _ = np.array(self.problem.orbit.axes) @ positions.T
        radii = np.linalg.norm(positions, axis=1)
        return np.interp(self.anomalies, np.arctan2(y, x), radii, period=math.tau)


@kernel
def _coast(
    mu: float, strength: float, pole: Vector, r: Vector, v: Vector, times: Array, positions: Array
) -> None:
    """Fill in the position at each of these rising times. `strength` is μ J2 R²."""
    time = 0.0
    for i in range(len(times)):
        steps = 1 + int((times[i] - time) * math.sqrt(mu / norm(r) ** 3) / _COAST_ANGLE)
        h, time = (times[i] - time) / steps, times[i]
        for _ in range(steps):
            r = combine(1.0, r, 0.5 * h, v)
            gravity = combine(-mu / norm(r) ** 3, r, 1.0, j2_acceleration(strength, pole, r))
            v = combine(1.0, v, h, gravity)
            r = combine(1.0, r, 0.5 * h, v)
        store(positions[i], r)


@kernel
def _search(
    primers: Array,
    flows: Array,
    pressures: Array,
    b: Vector,
    plate: Vector,
    max_cone: float,
    normals: Array,
) -> None:
    for i in range(len(primers)):
        there = Situation(SUNLIGHT, pressures[i, 0], load(flows[i]), pressures[i, 1], b, plate)
        store(normals[i], search_attitude(there, load(primers[i]), max_cone))
