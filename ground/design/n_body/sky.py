"""The real bodies as seen from a planet, and the frame that rotates with it round the Sun."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gnc.physics.constants import SUN_MU
from gnc.records import Array
from ground.astro.bodies import MOON_SHARE
from ground.astro.frames import ECLIPTIC, cross, unit_rows
from ground.astro.kepler import third_body_acceleration
from ground.astro.orientation import spin_axis
from ground.astro.third_bodies import THIRD_BODY_MU, large_bodies, third_body_states
from ground.design.missions.frames import RotatingFrame
from ground.mission.three_body import System
from ground.sampling import interpolate_rows

_ABOUT_Z = np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 0]])  # ẑ × a vector
_POLE_SPACING = 0.1  # nutation moves the Earth's pole by under 0.1″ in this time


@dataclass(frozen=True)
class Sky:
    """Each method gives a row, or a matrix, for each time."""

    system: System
    day: float  # at time zero

    @property
    def has_moon(self) -> bool:
        return self.system.planet.path == "earth"

    def states(self, name: str, times: Array) -> Array:
        days = self.day + self.system.days * times
        return third_body_states(self.system.planet, name, days) / self.system.state_units

    def moon(self, times: Array) -> Array:
        return self.states("moon", times) if self.has_moon else np.zeros((len(times), 6))

    def far_gravity(self, times: Array, positions: Array) -> Array:
        """That of the other planets, less their acceleration of this one."""
        unit = SUN_MU / (1 - self.system.mass_ratio)
        far = (name for name in large_bodies(self.system.planet) if name != "sun")
        total = np.zeros_like(positions)
        for name in (name for name in far if not (name == "moon" and self.has_moon)):
            body = self.states(name, times)[:, :3]
            total += third_body_acceleration(THIRD_BODY_MU[name] / unit, body, positions)
        return total

    def poles(self, times: Array) -> Array:
        """The planet's, of date, about which it spins anticlockwise."""
        planet = self.system.planet
        count = min(math.ceil(np.ptp(times) / _POLE_SPACING) + 1, len(times))
        known = np.linspace(times.min(), times.max(), count)
        axes = spin_axis(planet, self.day + self.system.days * known)
        return math.copysign(1, planet.spin) * interpolate_rows(times, known, axes)

    def seasons(self, times: Array) -> Array:
        """The planet's true longitude from a winter solstice. It runs on through each year."""
        x, y, _ = self._mean_frame.plane @ ECLIPTIC @ self._barycentre(times)[1][:, :3].T
        mean = self._mean_frame.season(self.day) + times
        return mean + (np.arctan2(y, x) - mean + math.pi) % math.tau - math.pi

    def to_rotating(self, times: Array) -> Array:
        """Matrices, from a state to that in the rotating frame. Distances keep their size."""
        axes, rate = self._axes(self._barycentre(times)[1])
        return np.block([[axes, 0 * axes], [-rate * _ABOUT_Z @ axes, axes]])

    def from_pulsating(self, times: Array) -> tuple[Array, Array]:
        """M and b that place a state x of the circular problem, from its planet, at M x + b.

        Lengths scale with the Sun's true distance, and the true longitude is that problem's time.
        Its planet is the barycentre of the real one and its moon.
        """
        origin, from_sun = self._barycentre(times)
        axes, rate = self._axes(from_sun)
        distance = np.linalg.norm(from_sun[:, :3], axis=1)[:, None, None]
        receding = axes[:, :1] @ from_sun[:, 3:, None]
        carried = receding * axes.mT + distance * rate * axes.mT @ _ABOUT_Z
        scaled = distance * axes.mT
        return np.block([[scaled, 0 * axes], [carried, rate * scaled]]), origin

    @cached_property
    def _mean_frame(self) -> RotatingFrame:
        return RotatingFrame.near(self.system, self.day)

    def _barycentre(self, times: Array) -> tuple[Array, Array]:
        """From the planet, and from the Sun."""
        origin = MOON_SHARE * self.moon(times)
        return origin, origin - self.states("sun", times)

    @staticmethod
    def _axes(from_sun: Array) -> tuple[Array, Array]:
        """The rotating frame's, and its rate."""
        position = from_sun[:, :3]
        spin = cross(position, from_sun[:, 3:]) / np.sum(position**2, axis=1, keepdims=True)
        x, z = unit_rows(position), unit_rows(spin)
        return np.stack([x, cross(z, x), z], axis=1), np.linalg.norm(spin, axis=1)[:, None, None]


def applied(matrices: Array, rows: Array) -> Array:
    return (matrices @ rows[..., None])[..., 0]
