"""The planets' rotating frames in the ecliptic, and the escape from a transfer orbit.

Each planet moves on a circle, in its mean orbital plane, at its mean longitude. A date is in days
since J2000, and may be a CasADi expression.
"""

import math
from dataclasses import dataclass

import casadi
import numpy as np

from gnc.records import Array
from ground.astro.ephemeris import mean_elements
from ground.astro.frames import ECLIPTIC, euler_axes
from ground.astro.timescales import DAY
from ground.design.three_body.dynamics import Expression
from ground.mission.references import Transfer
from ground.mission.three_body import System

_SPHERE_OF_INFLUENCE = 9.246e8


@dataclass(frozen=True)
class RotatingFrame:
    system: System
    plane: Array  # rows: to the planet at its winter solstice, a quarter turn on, the pole
    solstice: float  # a date of one

    @classmethod
    def near(cls, system: System, date: float) -> "RotatingFrame":
        inclination, longitude, _, node = np.radians(mean_elements(system.planet.path, date)[2:])
        spin_axis = math.copysign(1, system.planet.spin) * system.planet.equator[2]
        x, y, _ = euler_axes(node, inclination, 0) @ ECLIPTIC @ spin_axis
        winter = math.atan2(y, x)  # from the node: there the pole tilts away from the Sun
        since = (longitude - node - winter) % math.tau
        return cls(system, euler_axes(node, inclination, winter), date - since * system.days)

    def season(self, date: Expression) -> Expression:
        return (date - self.solstice) / self.system.days

    def date(self, season: Expression) -> Expression:
        return self.solstice + season * self.system.days

    def next_date(self, season: float, after: float) -> float:
        """The first date, from that one on, at which the planet is at this season."""
        return after + (season - self.season(after)) % math.tau * self.system.days

    def to_inertial(self, state: Expression, date: Expression) -> Expression:
        """From canonical units at the planet, to metres and seconds from the Sun."""
        axes, r = self.axes(date).T, state[:3] + casadi.DM([1, 0, 0])
        v = state[3:] + casadi.vertcat(-r[1], r[0], 0)
        return casadi.vertcat(axes @ r, axes @ v) * self.system.state_units

    def from_inertial(self, state: Expression, date: Expression) -> Expression:
        axes = self.axes(date)
        scaled = state / self.system.state_units
        r, v = axes @ scaled[:3], axes @ scaled[3:]
        return casadi.vertcat(r - casadi.DM([1, 0, 0]), v - casadi.vertcat(-r[1], r[0], 0))

    def axes(self, date: Expression) -> Expression:
        """Rows, in the ecliptic."""
        return _about_z(self.season(date)) @ casadi.DM(self.plane)


def escape_days(transfer: Transfer, earth: System) -> float:
    """On the parabola from perigee to the sphere of influence, by Barker's equation."""
    perigee = earth.planet.radius + transfer.perigee_height
    tangent = math.sqrt(_SPHERE_OF_INFLUENCE / perigee - 1)
    return math.sqrt(2 * perigee**3 / earth.planet.mu) * (tangent + tangent**3 / 3) / DAY


def escape_state(
    transfer: Transfer, earth: RotatingFrame, departure: Expression, by_day: bool
) -> Expression:
    """At the sphere of influence, after a perigee at local noon or midnight on that date."""
    body = earth.system.planet
    latus = 2 * (body.radius + transfer.perigee_height)
    # Not by `conic_state`: from its rounding, the Earth's transfer takes IPOPT a third longer.
    cos = latus / _SPHERE_OF_INFLUENCE - 1
    sin = math.sqrt(1 - cos * cos)
    axes = euler_axes(0, transfer.inclination, transfer.argument)
    r = _SPHERE_OF_INFLUENCE * np.array([cos, sin, 0]) @ axes
    v = math.sqrt(body.mu / latus) * np.array([-sin, 1 + cos, 0]) @ axes
    night = casadi.DM(ECLIPTIC.T) @ earth.to_inertial(casadi.DM.zeros(6), departure)[:3]
    node = casadi.atan2(night[1], night[0]) + math.pi * by_day - math.atan2(axes[0, 1], axes[0, 0])
    turn = casadi.DM(ECLIPTIC) @ _about_z(-node)
    exit_date = departure + escape_days(transfer, earth.system)
    heliocentric = earth.to_inertial(casadi.DM.zeros(6), exit_date) + casadi.vertcat(
        turn @ casadi.DM(r), turn @ casadi.DM(v)
    )
    return earth.from_inertial(heliocentric, exit_date)


def _about_z(angle: Expression) -> Expression:
    cos, sin = casadi.cos(angle), casadi.sin(angle)
    return casadi.blockcat([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
