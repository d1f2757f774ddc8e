"""Fit a spinning sail to element sets, with forces averaged along the orbit that was tracked.

The sail's normal lies on an axis, or circles it slowly. The axis is fixed in space or in the Sun
frame. A day's change in a and in the eccentricity vector is Gauss's equations, averaged over an
orbit. It is linear in the area, so only the attitude needs a search.
"""

import math
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import erfa
import numpy as np
from scipy.optimize import least_squares

from ground.astro.ephemeris import sun_frame
from ground.astro.timescales import DAY, days_since_j2000
from ground.formats.frames import frame_axes
from ground.mission.sun import sun_track

PRESSURE = 1367 / 299_792_458 * erfa.DAU**2  # times the distance squared
SCALES = np.array([1e3, 2e-3, 2e-3])  # a, ex and ey count as the aims do: 1 km to 0.002
_POINTS, _SPARSE = 720, np.s_[15::30]


class Spin(NamedTuple):
    angles: np.ndarray  # as `spun` takes them
    area: float
    misses: np.ndarray  # in each set's a, ex and ey


def date_of(elements):
    return datetime(2000 + elements.epochyr, 1, 1, tzinfo=UTC) + timedelta(elements.epochdays - 1)


def mean_elements(sets):
    """Rows of a, ex and ey. SGP4's eccentricity is measured from the one that J3 freezes."""
    return np.array(
        [
            [1e3 * s.a * s.radiusearthkm, s.ecco * math.cos(s.argpo), s.ecco * math.sin(s.argpo)]
            for s in sets
        ]
    )


def _unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _dot(first, second):
    return np.einsum("...i,...i", first, second)[..., None]


class TrackedPath:
    """One orbit from each day of these sets, in the world of a mission that starts at the first."""

    def __init__(self, sets, mission, mass):
        self._sail, self._body, self._mass = mission.sail, mission.orbit.body, mass
        self.days = np.array([s.epochdays - sets[0].epochdays for s in sets])
        self.tracked = mean_elements(sets)
        self._edges = np.linspace(0, self.days[-1], round(self.days[-1]) + 1)
        self.middles = middles = (self._edges[1:] + self._edges[:-1]) / 2
        nearest = [sets[np.argmin(abs(self.days - day))] for day in middles]
        self._turn = np.mean([s.argpdot for s in sets]) * 1440  # the perigee's, in rad a day
        lap = math.tau / (sets[0].mdot + sets[0].argpdot) / 1440
        days = middles[:, None] + lap * (np.arange(_POINTS) / _POINTS - 0.5)
        states = [
            s.sgp4_array(np.full(_POINTS, sets[0].jdsatepoch), sets[0].jdsatepochF + row)[1:]
            for s, row in zip(nearest, days, strict=True)
        ]
        r, v = 1e3 * np.swapaxes(states, 0, 1) @ frame_axes("TEME", mission.epoch)
        sun = sun_track(mission, DAY * middles)[:, None, :3]
        start = days_since_j2000(mission.epoch)
        self.sun_frames = np.roll([sun_frame(self._body, start + day) for day in middles], 1, 1)
        gauss = self._gauss(r, v)
        self._ray, self._pressure = -_unit(sun), PRESSURE / _dot(sun, sun)
        behind = _dot(r, self._ray)
        is_lit = (behind < 0) | (_dot(r, r) - behind**2 > self._body.radius**2)
        self._lit_gauss = (gauss * is_lit[..., None]).mean(axis=1)
        r, v, self._sparse_gauss = r[:, _SPARSE], v[:, _SPARSE], gauss[:, _SPARSE]
        self._flow = v - 7.292115e-5 * np.cross(self._body.equator[2], r)
        density = mission.density_model().density(DAY * days[:, _SPARSE].ravel(), r.reshape(-1, 3))
        self._dynamic = density.reshape(*r.shape[:2], 1) * _dot(self._flow, self._flow) / 2
        self._beams = list(self._earthlight(r))

    def _gauss(self, r, v):
        """The rates of a, ex and ey for a unit acceleration along each axis."""
        mu, momentum = self._body.mu, np.cross(r, v)
        node = _unit(np.cross(self._body.equator[2], momentum))
        rows = [2 * self.tracked[:, 0].mean() ** 2 / mu * v]
        for axis in (node, np.cross(_unit(momentum), node)):
            rows.append((2 * _dot(axis, r) * v - _dot(axis, v) * r - _dot(r, v) * axis) / mu)
        return np.stack(rows, axis=-2)

    def _earthlight(self, r):
        """Four rays from the disc, on the ring that halves its solid angle, and their pressures."""
        body, up, distance = self._body, _unit(r), np.sqrt(_dot(r, r))
        cosine = (1 + np.sqrt(1 - (body.radius / distance) ** 2)) / 2
        sine, east = np.sqrt(1 - cosine**2), _unit(np.cross([0, 0, 1], up))
        reach = distance * cosine - np.sqrt(body.radius**2 - (distance * sine) ** 2)
        for side in (east, -east, np.cross(up, east), np.cross(east, up)):
            ray = cosine * up + sine * side
            sun_height = np.maximum(-_dot(_unit(r - reach * ray), self._ray), 0)
            glow = body.albedo * sun_height + body.infrared.uniform / 4
            yield ray, self._pressure * glow * (1 - cosine)

    def _light(self, ray, normal):
        absorbed, specular, diffuse = self._sail.optics.coefficients
        c = _dot(ray, normal)
        return abs(c) * absorbed * ray + c * (specular * abs(c) + diffuse) * normal

    def _drag(self, normal):
        across, along, thermal = self._sail.surface
        ahead = _unit(self._flow)
        c = _dot(ahead, normal)
        pressure = across * thermal + (2 - across - along) * abs(c)
        return -2 * self._dynamic * (abs(c) * along * ahead + c * pressure * normal)

    def response(self, normals):
        """What a square metre adds to each set's a, and to its ex + i ey, since the first."""
        normal = normals[:, None]
        sunlight = self._pressure * self._light(self._ray, normal)
        rest = self._drag(normal) + sum(p * self._light(ray, normal) for ray, p in self._beams)
        rates = _dot(self._lit_gauss, sunlight)[..., 0]
        rates += _dot(self._sparse_gauss, rest[:, :, None])[..., 0].mean(axis=1)
        steps = rates * DAY * np.diff(self._edges)[:, None] / self._mass
        unturned = np.exp(-1j * self._turn * self.middles)
        a, e = (
            np.interp(self.days, self._edges, np.append(0, np.cumsum(part)))
            for part in (steps[:, 0], (steps[:, 1] + 1j * steps[:, 2]) * unturned)
        )
        return a, e * np.exp(1j * self._turn * self.days)

    def solve(self, normals, until=math.inf):
        """The area, and every set's miss, with the area and the start fitted up to that day."""
        a, e = self.response(normals)
        free, zero = np.exp(1j * self._turn * self.days), np.zeros(len(a))
        columns = [(a, e), (zero + 1, zero), (zero, free), (zero, 1j * free)]
        design = np.stack([np.column_stack([x, z.real, z.imag]) / SCALES for x, z in columns], -1)
        wanted, used = self.tracked / SCALES, self.days <= until
        found = np.linalg.lstsq(design[used].reshape(-1, 4), wanted[used].ravel())[0]
        return found[0], design @ found - wanted


def spun(angles, frames, days):
    """The axis, and the normal on these days. `frames` are rows of the axis's frame on each.

    `angles` are the axis's longitude and latitude; then, if the normal circles it, the normal's
    offset on day 0 in each, and its rate in radians a day.
    """
    axis = erfa.s2c(*angles[:2])
    if len(angles) == 2:
        return axis, np.tile(axis, (len(days), 1)) if frames is None else axis @ frames
    normals = erfa.rv2m(-angles[4] * np.outer(days, axis)) @ erfa.s2c(*angles[:2] + angles[2:4])
    return axis, normals if frames is None else erfa.trxp(frames, normals)


def fit_spin(path, follows_sun, circles, until=math.inf):
    """The best of searches from axes all over the sky, on the sets up to that day."""
    frames = path.sun_frames if follows_sun else None

    def solve(angles):
        return path.solve(spun(angles, frames, path.middles)[1], until)

    def misses(angles):
        area, miss = solve(angles)
        return miss[path.days <= until].ravel() * (1 if area > 0 else 10)

    def best_of(starts):
        starts = sorted(map(np.array, starts), key=lambda x: np.sum(misses(x) ** 2))[:8]
        return min((least_squares(misses, x, max_nfev=30) for x in starts), key=lambda f: f.cost).x

    angles = best_of([2.4 * k, math.asin((k + 0.5) / 100)] for k in range(100))
    if circles:
        offsets = [(0.2, 0), (0, 0.2), (-0.2, 0), (0, -0.2)]
        rates = np.linspace(-1, 1, 40)
        angles = best_of([*angles, *offset, rate] for offset in offsets for rate in rates)
    area, miss = solve(angles)
    return Spin(angles, area, SCALES * miss)
