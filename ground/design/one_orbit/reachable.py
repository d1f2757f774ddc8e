"""The changes of orbit that one revolution can make, summed over nodes, with or without drag.

They form a convex set in the five regular changes of `gnc.physics.elements`, in units of ε a²/μ.
Steering by a costate gives the point of that set which is furthest along the costate.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gnc.guidance.steering import Steering, best_normal
from gnc.guidance.steering_table import tabulate_steering
from gnc.jit import kernel
from gnc.physics.vectors import Vector, load, store
from gnc.records import Array
from ground.astro.kepler import conic_state, true_from_eccentric
from ground.design.one_orbit.blend import Blend
from ground.design.one_orbit.gauss import (
    element_weight_rows,
    gauss_scale,
    lit_arcs,
    sunlight_axes_of,
    sunlit_gauss,
)
from ground.design.one_orbit.problem import OrbitProblem
from ground.design.sail_force import plate_forces
from ground.errors import SolverError

SUNLIGHT = (1.0, 0.0, 0.0)
NOTHING = 1e-6  # a change this small, in units of ε a²/μ, is none
NODES = 1440

_MOST_CUTS = 400
_GAP = 1e-4
_CONTRADICTION = 0.05  # the share of a change that dependent elements may disagree on


class Control(NamedTuple):
    """One row for each node, in the sunlight's axes. Forces are in units of ε."""

    normals: Array
    forces: Array


class Flow(NamedTuple):
    """The atmosphere at each node."""

    directions: Array  # in the sunlight's axes
    pressures: Array  # ρ V² A/m, in units of ε
    plate: Vector


class Reach(NamedTuple):
    """The furthest point along a line. If the line misses the set, `change` is None."""

    gain: float
    gap: float
    costate: Array  # of the goal's elements
    change: Array | None
    evaluations: int


class Nodes:
    """An orbit in sunlight alone, cut evenly in eccentric anomaly and at the eclipse's edges."""

    def __init__(self, problem: OrbitProblem, count: int = NODES) -> None:
        self.problem = problem
        e, arcs = problem.orbit.e, lit_arcs(problem)
        even = true_from_eccentric(e, math.tau / count * np.arange(count))
        edges = np.unique(np.concatenate([even, np.ravel(arcs) % math.tau, [math.tau]]))
        self.anomalies = anomalies = (edges[1:] + edges[:-1]) / 2
        self.lit = np.any([(anomalies - a) % math.tau < b - a for a, b in arcs], axis=0)
        ends = (np.degrees(arcs) % 360).tolist()
        gaps = [(ends[i - 1][1], ends[i][0]) for i in range(len(ends))]
        self.eclipses_deg = [] if self.lit.all() else gaps
        widths = np.diff(edges)
        dwell = widths / (1 + e * np.cos(anomalies)) ** 2
        self.durations = dwell / dwell.sum()  # shares of the period
        # [node, regular change, component of the force]
        self.effects = sunlit_gauss(e, sunlight_axes_of(problem), anomalies)
        self.effects *= (widths * gauss_scale(e, anomalies))[:, None, None]

    def states(self, mu: float) -> tuple[Array, Array]:
        """Rows of position, and of velocity, on the mean ellipse."""
        a, e, axes = self.problem.orbit
        states = conic_state(mu, a * (1 - e * e), e, self.anomalies, axes)
        return states[:, 0], states[:, 1]

    def in_sunlight_axes(self, vectors: Array) -> Array:
        return vectors @ (sunlight_axes_of(self.problem) @ self.problem.orbit.axes).T

    def steer(self, costate: Array) -> Control:
        """The best attitudes for a costate of the regular changes."""
        primers = costate @ self.effects
        normals = self.best_normals(primers / (np.linalg.norm(primers, axis=1)[:, None] + 1e-300))
        return Control(normals, self.forces(normals))

    def idle(self) -> Control:
        """Edge-on, which can be to the flow as well; or else coning at the cone limit."""
        cone, count = self.problem.max_cone, len(self.anomalies)
        attitudes = [
            np.tile([math.cos(cone), math.sin(cone) * y, math.sin(cone) * z], (count, 1))
            for y, z in ((0, 1), (1, 0), (0, -1), (-1, 0))
        ]
        forces = np.mean([self.forces(normals) for normals in attitudes], axis=0)
        return Control(attitudes[0], forces * (cone < math.pi / 2))

    def change(self, control: Control) -> Array:
        return np.einsum("nij,nj->i", self.effects, control.forces)

    def flow(self) -> Flow:
        count = len(self.anomalies)
        return Flow(np.tile(SUNLIGHT, (count, 1)), np.zeros(count), (0.0, 0.0, 0.0))

    def best_normals(self, primers: Array) -> Array:
        normals = np.zeros_like(primers)
        _best_normals(self._steering, primers, normals)
        return normals

    def forces(self, normals: Array) -> Array:
        coefficients = self.problem.optics.coefficients
        return self.lit[:, None] * plate_forces(coefficients, np.array([SUNLIGHT]), normals)

    @cached_property
    def _steering(self) -> Steering:
        return tabulate_steering(self.problem.optics.coefficients, self.problem.max_cone)


class GoalSpace:
    """The regular changes that a goal's elements can see. Some elements may fix others."""

    def __init__(self, problem: OrbitProblem) -> None:
        self.rows = element_weight_rows(problem, problem.elements)
        self.sizes = np.linalg.norm(self.rows, axis=1)
        left, values, right = np.linalg.svd(self.rows / self.sizes[:, None], full_matrices=False)
        kept = values > 1e-9
        self.axes = right[kept]
        self.inverse = (left[:, kept] / values[kept]).T / self.sizes  # from elements to those axes

    def regular(self, changes: Array) -> Array:
        """The least regular change that makes these changes of the elements, or comes nearest."""
        return self.inverse @ changes @ self.axes

    def costate(self, regular: Array) -> Array:
        return self.axes @ regular @ self.inverse

    def residual(self, changes: Array) -> Array:
        """What no regular change makes of these changes of the elements, in units of `sizes`."""
        return (changes - self.rows @ self.regular(changes)) / self.sizes

    def contradicts(self, changes: Array) -> bool:
        allowed = _CONTRADICTION * np.linalg.norm(changes / self.sizes)
        return bool(np.linalg.norm(self.residual(changes)) > allowed)


class Line(NamedTuple):
    """`origin` + gain × `direction`, in regular changes, as far as the goal's elements can see."""

    origin: Array
    direction: Array


def furthest(nodes: Nodes, space: GoalSpace, line: Line, gap: float = _GAP) -> Reach:
    """Maximise the gain, which may be negative, by Dantzig and Wolfe's column generation.

    A linear program blends the controls found so far, and its dual is the next costate. Unlike
    Newton's method this needs no smoothness, and no attitude that makes no force.
    """
    axes, length = space.axes, float(np.linalg.norm(line.direction))
    origin, direction = axes @ line.origin, axes @ line.direction / length
    points = [nodes.change(nodes.idle())]
    points += [nodes.change(nodes.steer(sign * axis)) for axis in axes for sign in (1, -1)]
    bound, best, blend = math.inf, direction, Blend(direction)
    for _ in range(_MOST_CUTS):
        value, gain, off_line, weights, costate = blend.solve(np.array(points) @ axes.T - origin)
        change = weights @ np.array(points)
        # The dual jumps about. Halfway to the best one so far usually cuts deeper.
        for trial in ((costate + best) / 2, costate):
            points.append(nodes.change(nodes.steer(trial @ axes)))
            if (height := float(trial @ (axes @ points[-1] - origin))) < bound:
                bound, best = height, trial
        if bound - value < gap * abs(bound) + 0.5 * NOTHING:
            left = max(bound - value, 0.0) / max(1.0, abs(gain))
            met = off_line < NOTHING * (1 + abs(gain))
            found = space.costate(best @ axes) / length
            return Reach(gain / length, left, found, change if met else None, len(points))
    raise SolverError(f"the first orbit's plan did not converge in {_MOST_CUTS} iterations")


@kernel
def _best_normals(steering: Steering, primers: Array, normals: Array) -> None:
    for i in range(len(primers)):
        store(normals[i], best_normal(steering, SUNLIGHT, load(primers[i])))
