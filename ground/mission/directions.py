"""What a constraint is measured to, and what a command points at. SI units."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import erfa
import numpy as np

from gnc.pointing import directions as board
from gnc.pointing.directions import Kind
from gnc.records import Array
from ground.astro.bodies import Body
from ground.astro.frames import unit_rows
from ground.astro.orientation import body_axes, crowded_earth_axes, spin_axis, spin_rate
from ground.astro.timescales import DAY


class Track(NamedTuple):
    """Where the sail is, in the mission's frame, with a row for each time."""

    times: Array
    positions: Array
    velocities: Array
    rays: Array  # unit vectors from the Sun

    def rows(self, which: Array | slice) -> "Track":
        return Track(*(part[which] for part in self))

    def is_lit(self, shadow_radius: float) -> Array:
        """Outside a cylindrical shadow of the body at the origin."""
        along = np.sum(self.positions * self.rays, axis=1)
        aside = np.linalg.norm(np.cross(self.positions, self.rays), axis=1)
        return (along < 0) | (aside >= shadow_radius)


@dataclass(frozen=True)
class Station:
    """On the WGS 84 ellipsoid of the Earth, or on any other body's sphere."""

    body: Body
    day: float  # the mission's epoch, in days of TT since J2000
    latitude: float
    longitude: float  # east
    altitude: float
    min_elevation: float

    def sites(self, times: Array) -> tuple[Array, Array]:
        """Rows of its position, and of its zenith."""
        zenith, days = erfa.s2c(self.longitude, self.latitude), self.day + times / DAY
        if self.body.path == "earth":
            fixed = erfa.gd2gc(erfa.WGS84, self.longitude, self.latitude, self.altitude)
            axes = crowded_earth_axes(days)
        else:
            fixed, axes = (self.body.radius + self.altitude) * zenith, body_axes(self.body, days)
        return fixed @ axes, zenith @ axes

    def sees(self, track: Track) -> Array:
        """Whether the sail is at least `min_elevation` above its horizon."""
        sites, zeniths = self.sites(track.times)
        sines = np.sum(unit_rows(track.positions - sites) * zeniths, axis=1)
        return sines >= math.sin(self.min_elevation)


@dataclass(frozen=True)
class Direction:
    name: str  # as the scenario's `to` gives it
    kind: Kind
    centre: Array = field(default_factory=lambda: np.zeros(3))  # of the body, for the nadir
    station: Station | None = None

    @property
    def title(self) -> str:
        """As a sentence would name it."""
        return self.name if self.station else f"the {self.name}".replace("sun", "Sun")

    def along(self, track: Track) -> Array:
        """Rows of the unit vector from the sail."""
        if self.kind == Kind.SUN:
            return -track.rays
        if self.kind == Kind.VELOCITY:
            return unit_rows(track.velocities)
        places = self.station.sites(track.times)[0] if self.station else self.centre
        return unit_rows(places - track.positions)

    def record(self) -> board.Direction:
        """For a flight table."""
        record = board.Direction.new()
        record.kind, record.place[:] = self.kind, self.centre
        if station := self.station:
            record.place[:] = station.sites(np.zeros(1))[0][0]
            pole = spin_axis(station.body, np.array([station.day]))[0]
            record.spin[:] = spin_rate(station.body) * pole
        return record
