"""The sail's motion as a function of the tracking laws' four controls, and its derivatives."""

from functools import cache
from types import ModuleType
from typing import Any

import casadi
import numpy as np

from gnc.physics.three_body import PITCH_AZIMUTH
from gnc.records import Array
from ground.design.evaluation import evaluated
from ground.design.sail_force import reflectivity_slope
from ground.design.three_body.dynamics import (
    natural_acceleration,
    sail_acceleration,
    sun_line_axes,
    visible_share,
)
from ground.design.three_body.trajectory import Trajectory
from ground.mission.sail import Sail
from ground.mission.three_body import System


class Plant:
    def __init__(self, mu: float, sail: Sail, shade: System | None = None) -> None:
        """With `shade`, that system's planet can eclipse the Sun."""
        self._shade = (shade.planet.radius, shade.distance) if shade else None
        self.mu, self.sail = mu, sail
        self._constants = [
            mu,
            *sail.optics._replace(reflectivity=0.0).coefficients,
            *reflectivity_slope(sail.optics),
        ]

    def linearise(self, chart: int, states: Array, controls: Array) -> tuple[Array, Array, Array]:
        """For rows of states and controls: the rates, and the matrices A and B."""
        function = _function(chart, self._shade)
        rates, a, b = evaluated(function, states.T, controls.T, self._constants)
        count = len(states)
        return (
            rates.T,
            a.reshape(6, count, 6).transpose(1, 0, 2),
            b.reshape(6, count, 4).transpose(1, 0, 2),
        )

    def rates(self, chart: int, state: Array, controls: Array) -> Array:
        """At one state, for rows of controls."""
        function = _function(chart, self._shade, has_slopes=False)
        return evaluated(function, state, controls.T, self._constants)[0].T

    def controls(self, chart: int, path: Trajectory) -> Array:
        """Those that fly the path."""
        x, y, z = path.normals.T
        if chart == PITCH_AZIMUTH:
            pair = np.arcsin(np.clip(z, -1, 1)), np.unwrap(np.arctan2(y, x))
        else:
            ray = path.states[:, :3] + [self.mu, 0, 0]
            east = np.cross([0, 0, 1], ray) / np.hypot(ray[:, :1], ray[:, 1:2])
            north = np.cross(ray, east) / np.linalg.norm(ray, axis=1, keepdims=True)
            pair = np.sum(path.normals * east, axis=1), np.sum(path.normals * north, axis=1)
        return np.column_stack(
            np.broadcast_arrays(*pair, self.sail.lightness, self.sail.optics.reflectivity)
        )


def normal_at(pitch: Any, azimuth: Any, maths: ModuleType = np) -> list[Any]:
    """Its parts in the rotating frame. With casadi as `maths`, the angles may be symbols."""
    cos = maths.cos(pitch)
    return [cos * maths.cos(azimuth), cos * maths.sin(azimuth), maths.sin(pitch)]


@cache
def _function(chart: int, shade: tuple[float, float] | None, has_slopes: bool = True) -> Any:
    state, u, constants = casadi.SX.sym("x", 6), casadi.SX.sym("u", 4), casadi.SX.sym("c", 7)
    mu = constants[0]
    position = state[:3]
    b = constants[1:4] + u[3] * constants[4:]
    if chart == PITCH_AZIMUTH:
        rotating_normal = casadi.vertcat(*normal_at(u[0], u[1], casadi))
        normal = [casadi.dot(rotating_normal, axis) for axis in sun_line_axes(mu, position)]
    else:
        normal = [casadi.sqrt(1 - u[0] ** 2 - u[1] ** 2), u[0], u[1]]
    sail_term = sail_acceleration(mu, u[2], b, position, normal)
    if shade:
        sail_term *= visible_share(*shade, position - casadi.vertcat(1 - mu, 0, 0))
    rate = casadi.vertcat(state[3:], natural_acceleration(mu, position, state[3:]) + sail_term)
    slopes = [casadi.jacobian(rate, each) for each in (state, u) if has_slopes]
    return casadi.Function("plant", [state, u, constants], [rate, *slopes])
