"""First guesses, from a model of spirals.

Per radian of longitude, a sail changes ln p, e and i at rates that do not depend on its distance
from the Sun. So the change asked for gives the revolutions, and their radius gives the time. Each
spiral may detour to another radius on its way: inwards to save time, or either way to meet a body.
"""

import math
from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.astro.equinoctial import (
    classical,
    from_classical,
    mean_longitude,
    to_elements,
)
from ground.design.collocation.path import Path
from ground.design.cruise.motion import TIME
from ground.design.cruise.problem import LEAST_SIZE, Leg
from ground.mission.cruise import TargetOrbit

MOST_REVOLUTIONS = 40
_NODES_PER_REVOLUTION, _LEAST_NODES = 20, 36
_OVERHEAD = 2.0  # rad: however small the change, the eccentricity that it excites must be undone
_BESIDE = 0.01  # revolutions from a body: as good as meeting it
_SLOWER = 1.4  # between two guesses with the same count of revolutions
_MOST_STARTS = 16


class Spiral(NamedTuple):
    time: float
    swept: float
    detour: float  # ln p between its two ramps
    last: Array  # five elements


def guesses(leg: Leg) -> list[Path]:
    """The likeliest first. None sweeps more than `MOST_REVOLUTIONS`."""
    model = _Model(leg)
    spirals = model.to_orbit() if isinstance(leg.target, TargetOrbit) else model.to_body()
    return [model.path(s) for s in spirals if s.swept < math.tau * MOST_REVOLUTIONS]


def on_coarse_mesh(path: Path) -> Path:
    """With as many nodes as a guess of its length has, unless it has about that many."""
    mesh = coarse_mesh(path.times[0], path.times[-1])
    return path if 0.9 < len(path.times) / (len(mesh) - 1) < 1.4 else path.resampled(mesh)


def coarse_mesh(first: float, last: float) -> Array:
    """Between these longitudes."""
    return np.linspace(first, last, _intervals(last - first) + 1)


def lap_of(leg: Leg, path: Path) -> int:
    """The whole revolutions that a rendezvous gains on its body, plus a constant of the leg."""
    there = leg.target_elements(np.zeros(1))[:, 0]
    ends = mean_longitude(there[1], there[2], np.array([path.times[-1], there[5]]))
    return round((ends[0] - ends[1] - leg.target_rate(there) * path.states[-1, TIME]) / math.tau)


def with_revolution(path: Path, more: int) -> Path:
    """With its middle revolution repeated, for 1, or left out, for −1. The ends are the same."""
    first, last = path.times[0], path.times[-1] + more * math.tau
    longitudes = coarse_mesh(first, last)
    splice = (first + last) / 2
    is_after = longitudes > splice
    spliced = path.resampled(longitudes - more * math.tau * is_after)
    before, after = path.resampled(np.array([splice, splice - more * math.tau])).states
    shares = (longitudes - first) / (last - first) - is_after
    shifts = np.outer(shares, after - before)
    shifts[:, TIME] = is_after * (before - after)[TIME]
    return Path(longitudes, spliced.states + shifts, spliced.controls)


def _intervals(swept: float) -> int:
    return max(_LEAST_NODES, round(_NODES_PER_REVOLUTION * swept / math.tau))


class _Model:
    def __init__(self, leg: Leg) -> None:
        self._leg, self._first = leg, to_elements(leg.start)
        cone, _, thrust = leg.motion.sideways()
        self._thrust, self._control = max(thrust, 1e-9), math.tan(cone / 2)

    def to_orbit(self) -> list[Spiral]:
        target = self._leg.target
        assert isinstance(target, TargetOrbit)
        found = []
        for detour in self._detours(np.array([self._first[0]])):
            last = self._nearest(target.elements, detour)
            found.append(self._spiral(last, detour, 1.0))
        best = min(found, key=lambda spiral: spiral.time)
        direct = self._nearest(target.elements, self._first[0])
        # A short guess converges soonest. A long one is cheap only if the whole cruise is short.
        stretches = (0.8, 1.1, 1.5, 2.2) if best.swept < 2 * math.tau else (0.8, 1.1, 1.4)
        ways = [(best.last, best.detour, stretch) for stretch in stretches]
        ways.insert(1, (direct, (self._first[0] + direct[0]) / 2, 1.3))
        if "a_au" in target.elements and "e" not in target.elements:
            # The size changes soonest by moving only the far side of the orbit.
            ratio = math.exp(self._first[0]) / target.elements["a_au"]
            e = min(abs(1 - ratio), 0.85)
            for stretch in (1.0, 1.6):
                last = self._nearest(target.elements | {"e": e}, self._first[0])
                way = self._spiral(last, (self._first[0] + last[0]) / 2, stretch)
                if "argp_deg" not in target.elements:
                    perihelion = self._first[5] + way.swept - math.pi / 2 * np.sign(1 - ratio)
                    last[1:3] = e * math.cos(perihelion), e * math.sin(perihelion)
                ways.insert(0, (last, way.detour, stretch))
        return [self._spiral(*way) for way in ways]

    def to_body(self) -> list[Spiral]:
        """For each count of revolutions, the quickest spiral to the body, and ever slower ones."""
        leg, start = self._leg, self._first[5]
        there = leg.target_elements(np.zeros(1))[:, 0]
        rate, (_, f, g, _, _, longitude) = leg.target_rate(there), there
        meeting: list[tuple[Spiral, int]] = []
        for detour in self._detours(np.array([self._first[0], there[0]])):
            unit = self._spiral(there[:TIME], detour, 1.0)
            stretches = np.geomspace(0.8, 6 + 30 / unit.swept, 400)
            ends = mean_longitude(f, g, start + unit.swept * stretches)
            laps = (
                ends - mean_longitude(f, g, longitude) - rate * unit.time * stretches
            ) / math.tau
            meets = np.append(np.diff(np.floor(laps)) != 0, False)
            meets |= np.abs(laps - np.round(laps)) < _BESIDE
            meeting += [
                (unit._replace(time=unit.time * x, swept=unit.swept * x), round(lap))
                for x, lap in zip(stretches[meets], laps[meets], strict=True)
            ]
        kept: list[tuple[Spiral, int]] = []
        slowest: dict[int, float] = {}
        for spiral, lap in sorted(meeting, key=lambda pair: pair[0].time):
            if spiral.time > _SLOWER * slowest.get(lap, 0):
                slowest[lap] = spiral.time
                kept.append((spiral, lap))
        # The model is most wrong about detours outwards, which make the fewest revolutions.
        fewer = min((lap for _, lap in kept[:_MOST_STARTS]), default=0) - 1
        kept[_MOST_STARTS:] = [pair for pair in kept[_MOST_STARTS:] if pair[1] == fewer][:1]
        return [spiral for spiral, _ in kept]

    def path(self, spiral: Spiral) -> Path:
        count = _intervals(spiral.swept)
        shares = np.linspace(0, 1, count + 1)
        longitudes = self._first[5] + spiral.swept * shares
        change = spiral.last - self._first[:TIME]
        states = np.column_stack([self._first[:TIME] + np.outer(shares, change), shares])
        states[:, 0] = np.interp(shares, *self._profile(spiral.last, spiral.detour))
        _, f, g = states.T[:3]
        cos, sin = np.cos(longitudes), np.sin(longitudes)
        slowness = np.exp(1.5 * states[:, 0]) / (1 + f * cos + g * sin) ** 2
        times = np.append(0, np.cumsum(slowness[1:] + slowness[:-1])) * spiral.swept / (2 * count)
        is_timed = not isinstance(self._leg.target, TargetOrbit)
        states[:, TIME] = times * (spiral.time / times[-1] if is_timed else 1)
        # The thrust that gives those rates, on average over a revolution.
        transverse = np.gradient(states[:, 0], shares) / 2 + change[1] * cos + change[2] * sin
        wanted = np.column_stack([transverse, 4 * (change[3] * cos + change[4] * sin)])
        wanted /= self._thrust * spiral.swept
        # A planar path can be a saddle, which IPOPT would crawl along and never leave.
        wanted[:, 1] += 0.05 * np.cos(shares * max(spiral.swept, 3 * math.pi))
        sizes = np.maximum(np.linalg.norm(wanted, axis=1, keepdims=True), 0.7)
        return Path(longitudes, states, 0.98 * self._control * wanted / sizes)

    def _detours(self, ends: Array) -> Array:
        nearest = min(math.log(1.05 * self._leg.min_distance), ends.min())
        steps = np.geomspace(0.01, 2.0, 24)
        detours = [*ends, ends.mean(), *(ends.min() - steps), *(ends.max() + steps[:-4]), nearest]
        return np.array([x for x in detours if x >= nearest])

    def _parts(self, last: Array, detour: float) -> Array:
        """The longitude that each ramp needs, and that the change of shape and plane needs."""
        change, first = last - self._first[:TIME], self._first
        tilts = [np.append(x[3:5], 1) / math.hypot(*x[3:5], 1) for x in (first, last)]
        turn = 2 * math.acos(min(tilts[0] @ tilts[1], 1))
        others = math.hypot(math.hypot(*change[1:3]) / 1.5, turn * math.pi / 2)
        return (
            np.array([abs(detour - first[0]) / 2, others, abs(last[0] - detour) / 2]) / self._thrust
        )

    def _profile(self, last: Array, detour: float) -> tuple[Array, Array]:
        """Shares of the longitude, and ln p at each."""
        parts = self._parts(last, detour) * [1, 0.7, 1] + 1e-9
        shares = np.append(0, np.cumsum(parts)) / parts.sum()
        return shares, np.array([self._first[0], detour, detour, last[0]])

    def _spiral(self, last: Array, detour: float, stretch: float) -> Spiral:
        down, others, up = self._parts(last, detour)
        needed = (math.hypot(down + up, others) + down + up + others) / 2
        launched = self._leg.excess_speed / self._thrust
        swept = stretch * math.hypot(max(needed - launched, 0.3 * needed), _OVERHEAD)
        shares = np.linspace(0, 1, 41)
        log_p = np.interp(shares, *self._profile(last, detour))
        e = np.interp(shares, (0, 1), (math.hypot(*self._first[1:3]), math.hypot(*last[1:3])))
        return Spiral(swept * np.mean((np.exp(log_p) / (1 - e * e)) ** 1.5), swept, detour, last)

    def _nearest(self, wanted: dict[str, float], detour: float) -> Array:
        """The target with its free elements as at the start, but for a size that stays put."""
        now = {key: float(value) for key, value in classical(self._first).items()}
        elements = now | {"a_au": math.exp(detour) / (1 - now["e"] ** 2)}
        if now["i_deg"] < 0.1:  # a plane is tilted about the place where the sail spends its time
            elements["raan_deg"] = math.degrees(self._first[5]) + 60
        for angle, size, least in (("raan_deg", "i_deg", 2.0), ("argp_deg", "e", 2 * LEAST_SIZE)):
            elements[size] = max(elements[size], least * (angle in wanted))
        elements |= wanted
        if "argp_deg" not in wanted:
            elements["argp_deg"] = now["raan_deg"] + now["argp_deg"] - elements["raan_deg"]
        elif elements["i_deg"] == 0:
            elements["raan_deg"] = wanted.get("raan_deg", 0.0)
        a, e, *angles = elements.values()
        i, node, argp = np.radians(angles)
        return from_classical(a, e, i, node, argp, 0.0)[:TIME]
