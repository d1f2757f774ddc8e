"""The sail's motion as the optimiser sees it, and again as an independent integrator does.

States are canonical and measured from the planet. The control is the normal in stereographic form,
tan(cone/2) times its eastward and northward parts, so the cone limit is a disc.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import casadi
import numpy as np
from scipy.integrate import solve_ivp

from gnc.physics import three_body
from gnc.physics.vectors import unit
from gnc.records import Array
from ground.design.collocation.path import Path
from ground.design.three_body.dynamics import (
    Expression,
    natural_acceleration,
    normal_parts,
    sail_acceleration,
    visible_share,
)
from ground.design.three_body.trajectory import Trajectory
from ground.mission.sail import Sail
from ground.mission.three_body import System


@dataclass(frozen=True)
class Motion:
    system: System
    sail: Sail
    shaded: bool = False  # by the planet

    @property
    def lightness(self) -> float:
        return self.sail.lightness

    @property
    def control_radius(self) -> float:
        return math.tan(self.sail.max_cone / 2)

    @cached_property
    def rate(self) -> Any:
        """A CasADi function of the state, the control, the lightness and a softening length."""
        x, u, lightness, softening = (
            casadi.SX.sym(*shape) for shape in (("x", 6), ("u", 2), ("beta",), ("s",))
        )
        mu = self.system.mass_ratio
        position = x[:3] + self.system.planet_position
        normal = normal_parts(u)
        b = self.sail.optics.coefficients
        sail_term = sail_acceleration(mu, lightness, b, position, normal) * self.sunlight(x)
        acceleration = natural_acceleration(mu, position, x[3:], softening) + sail_term
        return casadi.Function(
            "rate",
            [x, u, lightness, softening],
            [casadi.vertcat(x[3:], acceleration)],
            {"cse": True},
        )

    def sunlight(self, state: Expression) -> Expression:
        if not self.shaded:
            return 1
        return visible_share(self.system.planet.radius, self.system.distance, state[:3])

    def rates(self, path: Path) -> Array:
        return np.array(self.rate(path.states.T, path.controls.T, self.sail.lightness, 0)).T

    def normal(self, position: Array, control: Array) -> Array:
        """In the rotating frame."""
        east, north = 2 * control / (1 + control @ control)
        ray = unit((position[0] + 1, position[1], position[2]))
        return np.array(three_body.normal_from(three_body.SUN_LINE, east, north, ray))

    def control(self, position: Array, normal: Array) -> Array:
        """The inverse of `normal`."""
        ray, east, north = (self.normal(position, np.array(u)) for u in ((0, 0), (1, 0), (0, 1)))
        return np.array([normal @ east, normal @ north]) / (1 + normal @ ray)

    def propagate(self, path: Path, first: int, last: int) -> Array:
        """From one node's state to a later node's time, on the flight core's own equations."""
        mu = self.system.mass_ratio
        b = self.sail.optics.coefficients
        lightness = self.sail.lightness

        def rate(time: float, x: Array, row: int) -> Array:
            share = (time - path.times[row]) / (path.times[row + 1] - path.times[row])
            normal = self.normal(
                x, path.controls[row] + share * (path.controls[row + 1] - path.controls[row])
            )
            r = (x[0] + 1 - mu, x[1], x[2])
            lit = lightness * float(self.sunlight(x))
            sail_term = three_body.sail_acceleration(mu, lit, b, r, tuple(normal))
            return np.append(
                x[3:], np.add(three_body.natural_acceleration(mu, r, tuple(x[3:])), sail_term)
            )

        state = path.states[first]
        for row in range(first, last):
            span = path.times[row : row + 2]
            options = {"first_step": span[1] - span[0], "rtol": 1e-10, "atol": 1e-13}
            state = solve_ivp(rate, span, state, "RK45", args=(row,), **options).y[:, -1]
        return state

    def interval_errors(self, path: Path) -> Array:
        rows = range(len(path.times) - 1)
        return np.array(
            [np.linalg.norm(self.propagate(path, i, i + 1) - path.states[i + 1]) for i in rows]
        )

    def drift_km(self, path: Path) -> float:
        """The furthest that re-propagation strays from the path over any twelfth of a year."""
        times = np.arange(path.times[0], path.times[-1] - 1e-9, math.tau / 12)
        starts = np.searchsorted(path.times, times - 1e-9)
        ends = np.unique([*starts, len(path.times) - 1]).tolist()
        errors = [self.propagate(path, a, b)[:3] - path.states[b, :3] for a, b in pairwise(ends)]
        return float(np.linalg.norm(errors, axis=1).max() * self.system.distance / 1e3)

    def trajectory(self, path: Path, season: float = 0.0, **facts: Any) -> Trajectory:
        """The path as a flight reference whose time zero is at that season."""
        normals = np.array(
            [self.normal(x, u) for x, u in zip(path.states, path.controls, strict=True)]
        )
        states = path.states + np.append(self.system.planet_position, np.zeros(3))
        return Trajectory(
            path.times - season,
            states,
            self.rates(path)[:, 3:],
            normals,
            season=season,
            shaded=self.shaded,
            **facts,
        )
