"""The cruise as the optimiser sees it: Gauss's equations, along the true longitude.

A path's `times` are true longitudes, so its mesh follows the orbit however the period changes. Its
states are the other five elements of `ground.astro.equinoctial`, and the time since departure.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import casadi
import numpy as np

from gnc.physics.constants import AU
from gnc.physics.vectors import Vector
from gnc.records import Array
from ground.astro.equinoctial import UNIT_DAYS, to_state
from ground.astro.planets import Planet
from ground.design.collocation.path import Path
from ground.design.cruise import cartesian
from ground.design.sail_force import film_force, force_curve
from ground.design.three_body.dynamics import normal_parts

TIME = 5  # its place among the states


def states_of(path: Path) -> Array:
    """Columns of position and velocity."""
    return np.array(to_state([*path.states.T[:TIME], path.times]))


def days_of(path: Path) -> float:
    return float(path.states[-1, TIME] * UNIT_DAYS)


def revolutions_of(path: Path) -> float:
    return float(path.times[-1] - path.times[0]) / math.tau


@dataclass(frozen=True)
class CruiseMotion:
    lightness: float
    b: Vector
    max_cone: float
    day: float  # of departure
    planets: tuple[Planet, ...] = ()
    wear: Vector = (0.0, 0.0, 0.0)  # the change of b in a unit of time

    @property
    def control_radius(self) -> float:
        return math.tan(self.max_cone / 2)

    @property
    def film(self) -> Array:
        return self.lightness * np.array(self.b)

    def later(self, time: float) -> "CruiseMotion":
        """For a departure this much later."""
        b1, b2, b3 = (float(b + time * rate) for b, rate in zip(self.b, self.wear, strict=True))
        return replace(self, b=(b1, b2, b3), day=self.day + UNIT_DAYS * time)

    def sideways(self) -> tuple[float, float, float]:
        """The cone angle that pushes most across the light, and its push along and across that.

        The pushes are shares of the Sun's gravity.
        """
        cones = np.linspace(0, self.max_cone, 90)
        along, across = force_curve(self.film, cones) / 2
        best = across.argmax()
        return float(cones[best]), float(along[best]), float(across[best])

    def films(self, path: Path) -> Array:
        """A column for each node."""
        return self.film[:, None] + self.lightness * np.outer(self.wear, path.states[:, TIME])

    @property
    def rate(self) -> Any:
        """The control is followed by the longitude, and the perturbation in the orbit's axes."""
        return _gauss(self.b, self.wear)

    def perturbations(self, path: Path) -> Array:
        """Columns of the planets' acceleration, in the ecliptic's axes."""
        days = self.day + UNIT_DAYS * path.states[:, TIME]
        return cartesian.planets_gravity(self.planets, days, states_of(path)[:3])

    def resolved_perturbations(self, path: Path) -> Array:
        """The same in the orbit's axes. A solution takes them as fixed."""
        return np.array(_resolved()(states_of(path), self.perturbations(path)))

    def rates(self, path: Path) -> Array:
        return self._rates(path, self.resolved_perturbations(path))

    def primers(self, path: Path, costates: Array) -> Array:
        """A column for each node: the best direction in which to thrust, in the orbit's axes."""
        nudges = 1e-6 * np.eye(4, 3)[:, :, None] * np.ones(len(path.times))
        values = np.array([np.sum(costates * self._rates(path, x), axis=1) for x in nudges])
        return values[:3] - values[3]

    def best_controls(self, path: Path, costates: Array) -> Array:
        """Pontryagin's principle at each node. A control that is nearly as good is kept."""
        radial, *sideways = primers = self.primers(path, costates)
        size = np.hypot(*sideways) + 1e-300
        cones = np.linspace(0, self.max_cone, 91)[:, None]
        gains = self._gains(cones, radial, size)
        best = (np.tan(cones[gains.argmax(axis=0), 0] / 2) * primers[1:] / size).T
        radius = np.hypot(*path.controls.T) + 1e-300
        along = np.sum(path.controls.T * sideways, axis=0) / radius
        gain = gains.max(axis=0) - self._gains(2 * np.arctan(radius), radial, along)
        is_wrong = gain > 0.02 * np.abs(gains.max(axis=0)).mean()
        return np.where(is_wrong[:, None], best, path.controls)

    def interval_errors(self, path: Path) -> Array:
        states = states_of(path)
        reached = _interval()(states[:, :-1], self._intervals(path))
        return np.linalg.norm(np.array(reached) - states[:, 1:], axis=0)

    def drift_km(self, path: Path) -> float:
        """The furthest that the whole path strays when it is flown again, in Cartesian form."""
        states = states_of(path)
        chain = _interval().mapaccum(len(path.times) - 1)
        reached = np.array(chain(states[:, 0], self._intervals(path)))
        return float(np.linalg.norm((reached - states[:, 1:])[:3], axis=0).max() * AU / 1e3)

    def _rates(self, path: Path, perturbations: Array) -> Array:
        inputs = np.vstack([path.controls.T, path.times, perturbations])
        return np.array(self.rate(path.states.T, inputs, self.lightness, 0)).T

    def _gains(self, cones: Array, radial: Array, sideways: Array) -> Array:
        """The force along a primer vector with these parts, in the normal's plane."""
        along, across = force_curve(self.b, cones)
        return along * radial + across * sideways

    def _intervals(self, path: Path) -> Array:
        """For each, what `_interval` needs."""
        spans = np.diff(path.states[:, TIME])
        longitude_rates = 1 / self.rates(path)[:, TIME]
        ends = np.vstack(
            [path.controls.T, self.perturbations(path), self.films(path), longitude_rates]
        )
        return np.vstack([ends[:, :-1], ends[:, 1:], spans, np.diff(path.times)])


@lru_cache(maxsize=8)
def _gauss(b: Vector, wear: Vector) -> Any:
    inputs = x, w, lightness, _ = [casadi.SX.sym("in", size) for size in (6, 6, 1, 1)]
    log_p, f, g, h, k, time = casadi.vertsplit(x)
    cos, sin, p = casadi.cos(w[2]), casadi.sin(w[2]), casadi.exp(log_p)
    closeness = 1 + f * cos + g * sin  # p/r
    normal = normal_parts(w[:2])
    along, across = film_force(casadi.DM(b) + time * casadi.DM(wear), normal[0])
    sail = lightness / 2 * (casadi.vertcat(along, 0, 0) + across * normal)
    # As shares of the Sun's gravity there, which the sail's acceleration is at any distance.
    radial, transverse, out = casadi.vertsplit(sail + w[3:] * (p / closeness) ** 2)
    transverse, out = transverse / closeness, out / closeness
    twist, tilt = (h * sin - k * cos) * out, (1 + h * h + k * k) / 2 * out
    rates = casadi.vertcat(
        2 * transverse,
        radial * sin + ((closeness + 1) * cos + f) * transverse - g * twist,
        ((closeness + 1) * sin + g) * transverse - radial * cos + f * twist,
        tilt * cos,
        tilt * sin,
        casadi.exp(1.5 * log_p) / closeness**2,
    )
    return casadi.Function("rate", inputs, [rates / (1 + twist)], {"cse": True})


@cache
def _resolved() -> Any:
    state, vector = casadi.SX.sym("x", 6), casadi.SX.sym("a", 3)
    return casadi.Function("resolved", [state, vector], [cartesian.orbit_axes(state).T @ vector])


@cache
def _interval() -> Any:
    """Fly one interval in time. The longitude, on which the control is linear, is a cubic in it."""
    state, given = casadi.SX.sym("x", 6), casadi.SX.sym("given", 20)
    first, last, span, swept = given[:9], given[9:18], given[18], given[19]

    def slope(x: float, now: Any) -> Any:
        bulge = x * (1 - x) * ((1 - x) * first[8] - x * last[8]) * span / swept
        blend = first + (x * x * (3 - 2 * x) + bulge) * (last - first)
        normal = cartesian.orbit_axes(now) @ normal_parts(blend[:2])
        return span * cartesian.rate(now, normal, blend[5:8], blend[2:5])

    return casadi.Function("interval", [state, given], [cartesian.runge_kutta(slope, state, 8)])
