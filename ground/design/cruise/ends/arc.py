"""An end of a cruise, in position and velocity from its planet. Axes are the ecliptic's.

A path's `times` are since the leg's departure, and its controls are the cruise's.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi
import numpy as np

from gnc.physics.constants import AU, SUN_MU
from gnc.records import Array
from ground.astro.equinoctial import UNIT_DAYS, canonical
from ground.astro.kepler import hill_ratio
from ground.astro.planets import Planet
from ground.design.collocation.mesh import remeshed
from ground.design.collocation.path import Path
from ground.design.collocation.phase import Units
from ground.design.cruise import cartesian
from ground.design.cruise.motion import CruiseMotion
from ground.design.evaluation import evaluated
from ground.design.three_body.dynamics import Expression, normal_parts
from ground.mission.cruise import BerthTarget

# An arc ends this many Hill radii from its planet, or where gravity is this share of the thrust.
_REACH, _WEAK = 3.0, 0.02
_WIDEST_CONE = math.radians(85)  # edge-on, a sail has no gradient to turn it back
# In one interval, the sail goes this far round a planet or the Moon, or the planet round the Sun.
_TURN, _SOLAR_TURN = 0.22, 0.04
_LEAST_INTERVALS = 12
_AHEAD = math.radians(20)  # of the sunlight, which turns while the sail spirals in
_EDGE_ON_LOSS = 3.0  # times the berth's speed over the sail's acceleration, as flown at Mars
# The rows of `ArcMotion.surroundings`: the planet from the Sun and the Moon from the planet, each
# as a longitude, a radius in the ecliptic and a height; then what does not change with the date.
LONGITUDES, MOON = (0, 3), slice(3, 6)


@dataclass(frozen=True)
class ArcMotion:
    cruise: CruiseMotion
    planet: Planet

    @property
    def mu(self) -> float:
        return self.planet.mu / SUN_MU

    @property
    def moon(self) -> Planet | None:
        moons = (body for body in self.cruise.planets if body.key == "moon")
        return next(moons, None) if self.planet.key == "earth" else None

    @property
    def lightness(self) -> float:
        return self.cruise.lightness

    @property
    def max_cone(self) -> float:
        return min(self.cruise.max_cone, _WIDEST_CONE)

    @property
    def control_radius(self) -> float:
        return math.tan(self.max_cone / 2)

    @property
    def rate(self) -> Any:
        """The control is followed by `surroundings`. The softening length is the Moon's."""
        return _rate(self.moon is not None)

    def centres(self, times: Array) -> Array:
        """Columns of the planet's state."""
        return canonical(self.planet.states(self.cruise.day + UNIT_DAYS * times))

    def balance(self, time: float) -> float:
        """The distance at which the planet's gravity equals the sail's greatest acceleration."""
        distance = np.linalg.norm(self.centres(np.array([time]))[:3])
        return float(distance * math.sqrt(2 * self.mu / self.cruise.film.sum()))

    def reach(self, time: float) -> float:
        """Beyond this distance the planet's gravity is a perturbation."""
        hill = np.linalg.norm(self.centres(np.array([time]))[:3]) * hill_ratio(self.mu, 1)
        return max(float(_REACH * hill), self.balance(time) / math.sqrt(_WEAK))

    def facing(self, target: BerthTarget, time: float) -> tuple[Array, float]:
        """The pole from which a sail spirals in soonest, and the time lost by one square to it.

        A plane that holds the sunlight is slow, since the thrust then makes the orbit eccentric.
        """
        x, y, z = self.centres(np.array([time]))[:3, 0]
        ahead = math.atan2(y, x) + _AHEAD
        pole = np.array([math.cos(ahead), math.sin(ahead), z / math.hypot(x, y)])
        if not target.is_handed_over or target.berth.point or target.pole is not None:
            return pole, 0.0
        speed, thrust = (
            math.sqrt(self.mu * AU / target.berth.radius),
            self.mu / self.balance(time) ** 2,
        )
        return pole, _EDGE_ON_LOSS * speed / thrust

    def units(self, time: float) -> Units:
        """In powers of two, so that a like arc finds its derivatives built."""
        length = 2.0 ** round(math.log2(self.balance(time)))
        return Units(length, 2.0 ** round(math.log2(length**3 / self.mu) / 2))

    def surroundings(self, path: Path) -> tuple[Array, Array]:
        """What `rate` is given, with a column for each node; and its rate of change."""
        days, centres = self.cruise.day + UNIT_DAYS * path.times, self.centres(path.times)
        place, velocity, rates = _cylindrical(centres)
        moon, _, moon_rates = _cylindrical(self._moon_states(path.times))
        others = [body for body in self.cruise.planets if body not in (self.planet, self.moon)]
        both = np.hstack([centres[:3] + path.states.T[:3], centres[:3]])
        tides = np.subtract(
            *np.hsplit(cartesian.planets_gravity(others, np.tile(days, 2), both), 2)
        )
        films = self.cruise.film[:, None] + self.lightness * np.outer(self.cruise.wear, path.times)
        mus = np.outer([self.mu, self.moon.mu / SUN_MU if self.moon else 0], np.ones(len(days)))
        given = np.vstack([place, moon, velocity, tides, films, mus])
        return given, np.vstack([rates, moon_rates, np.zeros_like(given[6:])])

    def rates(self, path: Path) -> Array:
        inputs = np.vstack([path.controls.T, self.surroundings(path)[0]])
        return evaluated(self.rate, path.states.T, inputs, 0, 0)[0].T

    def from_moon(self, path: Path) -> Array:
        """Rows of the sail's state."""
        return path.states - self._moon_states(path.times).T

    def meshed(self, path: Path, fineness: float) -> Path:
        """On intervals that each take an even share of the turning."""
        centres = self.centres(path.times)
        solar = np.linalg.norm(centres[3:], axis=0) / np.linalg.norm(centres[:3], axis=0)
        density = np.maximum(_turn_rates(self.mu, path.states) / _TURN, solar / _SOLAR_TURN)
        if self.moon:
            passing = _turn_rates(self.moon.mu / SUN_MU, self.from_moon(path))
            density = np.maximum(density, passing / _TURN)
        reached = np.append(0, np.cumsum(np.diff(path.times) * (density[1:] + density[:-1]) / 2))
        even = np.linspace(
            0, reached[-1], math.ceil(fineness * max(reached[-1], _LEAST_INTERVALS)) + 1
        )
        return remeshed(self, path, np.interp(even, reached, path.times))

    def _moon_states(self, times: Array) -> Array:
        """Columns, from the planet. With no moon, a point that is far away."""
        if not self.moon:
            return np.outer(np.eye(6)[0], np.ones(len(times)))
        days = self.cruise.day + UNIT_DAYS * times
        return canonical(self.moon.states(days)) - self.centres(times)


def nearest_planet(motion: CruiseMotion, state: Array, reaches: float = 0.9) -> ArcMotion | None:
    """Whose gravity is no perturbation for a sail that departs from this state."""
    for planet in motion.planets:
        if planet.key != "moon":
            arc = ArcMotion(motion, planet)
            apart = np.linalg.norm(state[:3] - arc.centres(np.zeros(1))[:3, 0])
            if apart < reaches * arc.reach(0.0) and apart < 0.2 * np.linalg.norm(state[:3]):
                return arc
    return None


def kilometres(length: float) -> str:
    return f"{length * AU / 1e3:,.0f} km"


def from_cylindrical(place: Expression) -> Expression:
    """Of columns of a longitude, a radius and a height."""
    longitude, radius, height = casadi.vertsplit(place)
    return casadi.vertcat(radius * casadi.cos(longitude), radius * casadi.sin(longitude), height)


def _cylindrical(states: Array) -> tuple[Array, Array, Array]:
    """The place, the velocity along its three axes, and the place's rate of change."""
    x, y, z, vx, vy, vz = states
    radius = np.hypot(x, y)
    outward, onward = (x * vx + y * vy) / radius, (x * vy - y * vx) / radius
    place = np.array([np.unwrap(np.arctan2(y, x)), radius, z])
    return place, np.array([outward, onward, vz]), np.array([onward / radius, outward, vz])


def _turn_rates(mu: float, states: Array) -> Array:
    distances, speeds = np.linalg.norm(states.reshape(-1, 2, 3), axis=2).T
    return np.maximum(speeds, np.sqrt(mu / distances)) / distances


@cache
def _rate(has_moon: bool) -> Any:
    """Places are cylindrical because they must be linear between nodes, and in a change of date."""
    inputs = x, w, _, softening = [casadi.SX.sym("in", size) for size in (6, 19, 1, 1)]
    control, place, moon, velocity, tides, film, mus = casadi.vertsplit(
        w, [0, 2, 5, 8, 11, 14, 17, 19]
    )

    def gravity(to: Expression, softened: Expression = 0) -> Expression:
        square = casadi.sumsqr(to) + softened**2
        return to / (square * casadi.sqrt(square))

    centre, moon = from_cylindrical(place), from_cylindrical(moon)
    state = casadi.vertcat(centre, cartesian.turned(velocity, place[0])) + x
    normal = cartesian.orbit_axes(state) @ normal_parts(control)
    others = tides + mus[0] * gravity(-x[:3]) - gravity(-centre)
    if has_moon:
        others += mus[1] * (gravity(moon - x[:3], softening) - gravity(moon))

    own = cartesian.rate(state, normal, film, others)[3:]
    return casadi.Function("rate", inputs, [casadi.vertcat(x[3:], own)], {"cse": True})
