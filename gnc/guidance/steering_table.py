"""Build the table that `steering` reads. This runs when a flight table is activated."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial

from gnc.guidance.steering import AT_LIMIT, EDGE_ON, FREE, INTERVALS, MAX_BRANCHES, Steering, slant
from gnc.physics.polynomials import RootFinder, find_roots
from gnc.physics.sail import force_profile
from gnc.physics.vectors import Vector


@lru_cache(maxsize=64)
def tabulate_steering(b: Vector, max_cone: float) -> Steering:
    """The Steering record of a sail. It is shared, so copy it to change it."""
    search = _GlobalSearch(b, max_cone)
    # The optimum is not unique exactly along the Sun line, so the table stops just short.
    samples = np.linspace(1e-4, math.pi - 1e-4, 181)
    edges = [edge for pair in pairwise(samples) for edge in search.edges_between(*pair)]
    edges = edges[: MAX_BRANCHES - 1]
    steering = Steering.new()
    steering.b[:] = b
    steering.branches = len(edges) + 1
    steering.coast_branch = -1
    for branch, (start, end) in enumerate(pairwise([samples[0], *edges, samples[-1]])):
        inset = min(1e-9, (end - start) / 4)
        first, last = (slant(math.cos(x), math.sin(x)) for x in (start + inset, end - inset))
        slants = np.linspace(first, last, INTERVALS + 1)
        angles = np.arctan2(1.0 - np.abs(slants), slants)
        steering.kind[branch] = search.kind(search.best((start + end) / 2))
        steering.end_cos[branch] = math.cos(end) if branch < len(edges) else -1.0
        steering.first_slant[branch] = first
        steering.slant_scale[branch] = INTERVALS / (last - first)
        steering.half_tangent[branch] = [search.best(angle) for angle in angles]
    jumps = edges and abs(search.best(edges[-1] - 1e-9) - search.best(edges[-1] + 1e-9)) > 1e-3
    if jumps or steering.kind[len(edges)] == EDGE_ON:
        steering.coast_branch = len(edges)
    return steering


class _GlobalSearch:
    """The best t = tan(cone/2), chosen among all stationary points and the limits."""

    def __init__(self, b: Vector, max_cone: float) -> None:
        self.b = b
        self.limit = 1.0 if max_cone >= math.pi / 2 else math.tan(max_cone / 2)
        self.finder = RootFinder.new()
        t = Polynomial([0.0, 1.0])
        cos, sin, one = 1 - t**2, 2 * t, 1 + t**2
        normal_force = cos * (b[1] * cos + b[2] * one)
        self.slopes = np.zeros((2, 8))
        for row, force in zip(
            self.slopes, (cos * (b[0] * one**2 + normal_force), sin * normal_force), strict=True
        ):
            slope = (force.deriv() * one - 6 * t * force).coef
            row[: len(slope)] = slope

    def best(self, angle: float) -> float:
        along, sideways = math.cos(angle), math.sin(angle)
        self.finder.derivatives[0, :8] = along * self.slopes[0] + sideways * self.slopes[1]
        roots = self.finder.roots[: find_roots(self.finder, 6, 0)].tolist()

        def projected_force(t: float) -> float:
            axial, lateral = force_profile(self.b, (1 - t * t) / (1 + t * t), 2 * t / (1 + t * t))
            return along * axial[0] + sideways * lateral[0]

        inside = [t for t in roots if abs(t) < self.limit - 1e-9]
        return max([self.limit, -self.limit, *inside], key=projected_force)

    def kind(self, t: float) -> int:
        return FREE if abs(t) < self.limit else EDGE_ON if self.limit == 1.0 else AT_LIMIT

    def edges_between(self, low: float, high: float) -> list[float]:
        """Where the optimum jumps, or meets or leaves a limit."""
        at_low, at_high = self.best(low), self.best(high)
        if self.kind(at_low) == self.kind(at_high) and abs(at_high - at_low) < 0.02:
            return []
        middle = (low + high) / 2
        if high - low < 1e-14:
            return [middle]
        edges = self.edges_between(low, middle) + self.edges_between(middle, high)
        return edges[:1] if high - low < 1e-6 else edges
