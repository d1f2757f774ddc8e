"""Guesses at the ends: many flights under a simple steering law, and the best by the costates.

The law thrusts along p + k w v, for the cruise's primer p and the velocity v from the planet, both
as unit vectors. w = (2μ/r)/(v∞² + √(μ a)) is the gain in excess speed from thrusting deep in the
well, for a sail's acceleration a. An arrival is flown backward in time from its berth, against v.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product, starmap
from typing import NamedTuple

import numpy as np

from gnc.jit import kernel
from gnc.physics.constants import AU
from gnc.physics.vectors import combine, cross, dot, load, norm, out_of_axes, store, subtract, unit
from gnc.records import Array
from ground.astro.equinoctial import UNIT_DAYS, canonical, to_elements
from ground.astro.frames import ECLIPTIC, euler_axes
from ground.astro.kepler import conic_state
from ground.design.collocation.path import Path
from ground.design.cruise.ends.arc import ArcMotion, kilometres
from ground.design.cruise.motion import TIME, CruiseMotion
from ground.design.cruise.problem import Leg, Transcription
from ground.design.cruise.propagation import (
    Ephemeris,
    advance,
    ephemeris_of,
    planet_state,
    time_scale,
)
from ground.design.sail_force import force_curve
from ground.errors import SolverError
from ground.mission.cruise import BerthTarget
from ground.sampling import interpolate_rows

_WEIGHTS = (0.0, 0.1, 0.2, 0.4, 0.8, 1.6, 4.0, 20.0)  # k
_PHASES, _NODES = 24, 8  # that are tried round a berth, and for its plane
_STEP, _SOLAR_STEP = 0.1, 0.02  # rad, round the planet and round the Sun
_MOST_CHANGE = 0.35  # of the control in a step, so that a mesh can follow it
# Of a departure, some 6 revolutions, beyond which tracking is poor; and of an arrival.
_MOST_STEPS = {1: 500, -1: 1500}
_LONGEST = 1.5 * math.tau  # rad that the planet may go round the Sun meanwhile
_PRIMERS = 400
_HIT, _STAYED = -1, -2
MOON_CLEARANCE = 4e7 / AU  # nearer, a fly-by would magnify the errors of tracking
_MOON_PRICE = 100 / UNIT_DAYS  # of passing through its centre


@dataclass(frozen=True, eq=False)
class Extremal:
    """A least-time path with no planets, which says what any state near it is worth."""

    motion: CruiseMotion
    path: Path
    costates: Array  # at each node: the time that is saved by a unit more of each state

    @classmethod
    def near(cls, leg: Leg, path: Path) -> "Extremal":
        """From a path that is all but the answer."""
        time = path.states[-1, TIME]
        problem = Transcription(leg, path, True, 120)
        path = problem.quickest()
        return cls(leg.motion, path, problem.costates() * time / 100)

    @property
    def time(self) -> float:
        return float(self.path.states[-1, TIME])

    def primers(self, times: Array) -> Array:
        """Rows in the orbit's axes, at these times since its departure."""
        primers = self.motion.primers(self.path, self.costates).T
        return interpolate_rows(times, self.path.states[:, TIME], primers)

    def gains(self, times: Array, states: Array) -> Array:
        """How much sooner a sail would arrive from each of these columns, to first order."""
        path, elements = self.path, to_elements(states)
        own = np.interp(times, path.states[:, TIME], path.times)
        longitudes = own + (elements[5] - own + math.pi) % math.tau - math.pi
        beyond = longitudes - np.clip(longitudes, path.times[0], path.times[-1])
        rates, costates = (
            interpolate_rows(longitudes, path.times, x)
            for x in (self.motion.rates(path), self.costates)
        )
        there = path.resampled(longitudes).states + beyond[:, None] * rates
        return np.sum(costates * (np.vstack([elements[:TIME], times]).T - there), axis=1)


class Shot(NamedTuple):
    path: Path  # from the planet, forward in time
    gain: float  # as `Extremal.gains` has it


class _Law(NamedTuple):
    film: Array
    sizes: Array  # of the best control, for even angles from the sunlight to the wanted thrust
    primers: Array  # rows in the orbit's axes, at even times over `span`
    span: float  # the longest flight, which is negative if it is backward
    slew: float
    floor: float
    reach: float


def departures(arc: ArcMotion, leg: Leg, extremal: Extremal | None) -> list[Shot]:
    """From the leg's start, the best first. With no extremal, one that only gains energy."""
    weights = _WEIGHTS if extremal else _WEIGHTS[-1:]
    tries = [(leg.start, weight) for weight in weights]
    shots = _flown(arc, leg, extremal, 0.0, 1, tries, surface(arc))
    return _ranked(Shot(path, gain - _moon_cost(arc, path)) for path, gain in shots)


def arrivals(arc: ArcMotion, leg: Leg, extremal: Extremal, time: float) -> list[Shot]:
    """At the leg's berth at this time, the best first. Raises SolverError."""
    target, centre = leg.target, arc.centres(np.array([time]))[:, 0]
    assert isinstance(target, BerthTarget)
    pole, price = arc.facing(target, time)
    if target.berth.point:
        ends = canonical(target.states(np.array([arc.cruise.day + UNIT_DAYS * time]))).T
    else:
        phases, radius = np.linspace(0, math.tau, _PHASES, endpoint=False), target.berth.radius / AU
        circles = [conic_state(arc.mu, radius, 0.0, phases, axes) for axes in _planes(target, pole)]
        ends = centre + np.reshape(circles, (-1, 6))
    floor = max(target.berth.floor / AU, surface(arc), 0.5 * target.berth.radius / AU)
    shots = _flown(arc, leg, extremal, time, -1, list(product(ends, _WEIGHTS)), floor)

    def priced(path: Path, gain: float) -> Shot:
        momentum = np.cross(*path.states[-1].reshape(2, 3))
        return Shot(path, gain + price * (momentum @ pole) ** 2 / (momentum @ momentum + 1e-300))

    return _ranked(starmap(priced, shots))


def surface(arc: ArcMotion) -> float:
    """With room for an atmosphere."""
    return 1.02 * arc.planet.radius / AU


def _planes(target: BerthTarget, facing: Array) -> list[Array]:
    """Rows of the axes of each that the berth allows, on the ecliptic."""
    berth, nodes = target.berth, list(np.linspace(0, math.tau, _NODES, endpoint=False))
    if berth.inclination is None:
        node, tilts = math.atan2(facing[0], -facing[1]), (1.0, math.pi / 2, math.pi - 1.0)
        tilted = [euler_axes(node + x, i, 0.0) for x in nodes[::2] for i in tilts]
        return [euler_axes(0.0, i, 0.0) for i in (0.2, math.pi - 0.2)] + tilted
    nodes = nodes if target.pole is None else [berth.node or 0.0]
    return [euler_axes(x, berth.inclination, 0.0) @ berth.body.equator @ ECLIPTIC.T for x in nodes]


def _ranked(shots: Iterable[Shot]) -> list[Shot]:
    return sorted(shots, key=lambda shot: -shot.gain)


def _flown(
    arc: ArcMotion,
    leg: Leg,
    extremal: Extremal | None,
    time: float,
    sense: int,
    tries: list[tuple[Array, float]],
    floor: float,
) -> list[Shot]:
    """An arrival's date is still to move, so it is flown without the Moon."""
    motion = arc.cruise
    year = np.linalg.norm(arc.centres(np.array([time]))[:3]) ** 1.5
    span = float(sense * _LONGEST * year)
    bodies = [arc.planet, *([arc.moon] if arc.moon and sense > 0 else [])]
    table = ephemeris_of(bodies, motion.day, *sorted((time, time + span)))
    later = (motion.day - extremal.motion.day) / UNIT_DAYS if extremal else 0.0
    times = later + time + np.linspace(0, span, _PRIMERS)
    primers = extremal.primers(times) if extremal else np.tile([1.0, 0, 0], (_PRIMERS, 1))
    law = _Law(motion.film, _best_sizes(arc), primers, span, leg.max_slew, floor, arc.reach(time))
    rows, flown, counts = np.zeros((_MOST_STEPS[sense], 15)), [], []
    for state, weight in tries:
        rows[0, 0], rows[0, 1:7] = time, state
        counts.append(count := _shoot(table, law, weight, rows))
        flown += [rows[:count].copy()] if count > 0 else []
    if not flown:
        raise SolverError(_why_none(arc, sense, floor, counts))
    ends = np.array([each[-1] for each in flown])
    gains = extremal.gains(later + ends[:, 0], ends[:, 1:7].T) if extremal else -ends[:, 0]
    paths = (Path(x[::sense, 0], x[::sense, 7:13], x[::sense, 13:]) for x in flown)
    return list(map(Shot, paths, (sense * gains).tolist()))


def _moon_cost(arc: ArcMotion, path: Path) -> float:
    """A flight that starts beside the Moon is judged only on a later pass."""
    if not arc.moon:
        return 0.0
    distances = np.linalg.norm(arc.from_moon(path)[:, :3], axis=1)
    return _MOON_PRICE * max(1 - distances.min() / min(MOON_CLEARANCE, distances[0]), 0)


def _why_none(arc: ArcMotion, sense: int, floor: float, counts: list[int]) -> str:
    name = arc.planet.name
    if _STAYED not in counts:
        return f"every path that was tried comes within {kilometres(floor)} of the centre of {name}"
    if sense > 0:
        return (
            f"the sail is too deep in the gravity of {name} for a cruise to steer it out. Give a"
            ' phase before this one, with until = "escape"'
        )
    return f"this sail is too weak, or turns too slowly, to spiral down to its berth at {name}"


def _best_sizes(arc: ArcMotion) -> Array:
    cones, angles = np.linspace(0, arc.max_cone, 171), np.linspace(0, math.pi, 181)[:, None]
    along, across = force_curve(arc.cruise.b, cones)
    best = (along * np.cos(angles) + across * np.sin(angles)).argmax(axis=1)
    return 0.999 * np.tan(cones[best] / 2)


@kernel
def _shoot(table: Ephemeris, law: _Law, weight: float, rows: Array) -> int:
    """From the first row, until the sail is out of the first planet's reach. Returns their count.

    A row has the time, the state from the Sun and from the planet, and the control.
    """
    start, r, v, mu = rows[0, 0], load(rows[0, 1:]), load(rows[0, 4:]), table.mus[0]
    time, sense, film = start, math.copysign(1.0, law.span), load(law.film)
    first = second = span = 0.0
    for count in range(len(rows)):
        centre, speed = planet_state(table, 0, time)
        offset, velocity, share = subtract(r, centre), subtract(v, speed), (time - start) / law.span
        if not norm(offset) > law.floor:
            return _HIT
        if share >= 1:
            break
        ray, pole = unit(r), unit(cross(r, v))
        onward, well = cross(pole, ray), 2 * mu / norm(offset)
        thrust = (film[0] + film[1] + film[2]) / 2 / dot(r, r)
        depth = well / (max(dot(velocity, velocity) - well, 0.0) + math.sqrt(mu * thrust))
        primer = unit(load(law.primers[int(share * len(law.primers))]))
        heading = dot(velocity, ray), dot(velocity, onward), dot(velocity, pole)
        x, y, z = combine(1.0, primer, sense * weight * depth, unit(heading))
        aside = math.sqrt(y * y + z * z) + 1e-12
        size = law.sizes[round(math.atan2(aside, x) / math.pi * (len(law.sizes) - 1))] / aside
        y, z = size * y - first, size * z - second
        most = min(_MOST_CHANGE, law.slew * abs(span) / 2) if count else 2.0
        taken = min(most / (math.sqrt(y * y + z * z) + 1e-12), 1.0)
        first, second = first + taken * y, second + taken * z
        row = rows[count]
        row[0], row[13], row[14] = time, first, second
        store(row[1:], r)
        store(row[4:], v)
        store(row[7:], offset)
        store(row[10:], velocity)
        if count > 1 and norm(offset) > law.reach:
            return count + 1
        span = sense * min(_STEP * time_scale(table, time, r, v), _SOLAR_STEP * norm(r) ** 1.5)
        parts = 1 - first * first - second * second, 2 * first, 2 * second
        r, v = advance(table, time, span, r, v, film, unit(out_of_axes((ray, onward, pole), parts)))
        time += span
    return _STAYED
