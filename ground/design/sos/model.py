"""A one-orbit problem as the published method sees it, on the way from the cone to the sail."""

import math

import numpy as np

from gnc.records import Array
from ground.design.force_set import critical_angle, force_cone_angle
from ground.design.one_orbit.gauss import (
    gauss_scale,
    lit_arcs,
    quadrature,
    sunlight_axes_of,
    sunlit_gauss,
)
from ground.design.one_orbit.problem import OrbitProblem
from ground.design.one_orbit.reachable import GoalSpace
from ground.design.sail_force import force_curve

_LARGEST_RIM_CONE = math.radians(80)  # an ideal sail touches its cone only at zero force


class BlendedModel:
    """At blend λ the force is (1 − λ) times the truncated cone's best plus λ times the sail's.

    Costates here are in an orthonormal basis of the problem's elements.
    """

    def __init__(self, problem: OrbitProblem) -> None:
        self.problem = problem
        self.lit = lit_arcs(problem)
        self._sunlight_axes = sunlight_axes_of(problem)
        self.critical = critical_angle(problem.optics)
        self.rim = np.abs(
            force_curve(problem.optics.coefficients, min(self.critical, _LARGEST_RIM_CONE))
        )
        # The half-angles of the cone and of the sail's hull. Nearly always they are one.
        self.angles = [math.atan2(self.rim[1], self.rim[0])]
        if self.critical > _LARGEST_RIM_CONE:
            self.angles.append(force_cone_angle(problem.optics))

        space = GoalSpace(problem)
        self._rows, self.to_elements = space.axes, space.inverse.T
        self.direction = problem.direction @ self.to_elements
        outside = space.residual(problem.direction)
        # A costate that proves the named elements contradict each other, if they do.
        self.contradiction = outside / space.sizes if np.linalg.norm(outside) > 1e-9 else None
        self._cones = np.linspace(0, self.critical, 400)
        slopes = self._force_slopes(self._cones)
        self._primer_angles = np.abs(np.arctan2(-slopes[0], slopes[1]))

    def matrices(self, anomalies: Array) -> Array:
        """Gauss's matrix without its scale: two harmonics in the true anomaly."""
        return self._rows @ sunlit_gauss(self.problem.orbit.e, self._sunlight_axes, anomalies)

    def effects(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Quadrature nodes on these arcs, and what a unit force at each adds."""
        anomalies, weights = (x.ravel() for x in quadrature(starts, ends, 6))
        scale = weights * gauss_scale(self.problem.orbit.e, anomalies)
        return anomalies, self.matrices(anomalies) * scale[:, None, None]

    def switching(self, costate: Array, anomalies: Array, angles: Array | float) -> Array:
        """Positive where a force on the cone of that half-angle helps."""
        psi = costate @ self.matrices(anomalies)
        return psi[:, 0] * np.cos(angles) + np.hypot(psi[:, 1], psi[:, 2]) * np.sin(angles)

    def forces(self, psi: Array, cone_shares: Array, sail_shares: Array) -> Array:
        sideways = np.hypot(psi[:, 1], psi[:, 2])
        profile = cone_shares * self.rim[:, None]
        if sail_shares.any():
            cones = self.best_cones(psi[:, 0], sideways)
            profile = profile + sail_shares * force_curve(self.problem.optics.coefficients, cones)
        return np.column_stack(
            [profile[0], psi[:, 1:] * (profile[1] / (sideways + 1e-300))[:, None]]
        )

    def best_cones(self, along: Array, sideways: Array) -> Array:
        """The Hamiltonian's stationary cone angle has no closed form: solve for it at each node."""
        if self.rim[1] < 1e-9:
            return np.zeros_like(along)
        cones = np.interp(np.arctan2(sideways, along), self._primer_angles, self._cones)
        for _ in range(2):
            slope, beyond = (
                np.sum(self._force_slopes(cones + shift) * [along, sideways], axis=0)
                for shift in (0.0, 1e-7)
            )
            step = slope * 1e-7 / np.maximum(slope - beyond, 1e-30)
            cones = np.clip(cones + np.clip(step, -0.01, 0.01), 0, self.critical)
        return cones

    def _force_slopes(self, cones: Array) -> Array:
        return force_curve(self.problem.optics.coefficients, cones + 1e-30j).imag * 1e30
