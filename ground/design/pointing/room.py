"""Whether some attitude keeps all of the constraints at every time, and with how much to spare."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gnc.pointing.directions import Kind
from gnc.records import Array
from ground.astro.ephemeris import sun_states
from ground.astro.frames import euler_axes, unit_rows
from ground.astro.kepler import conic_state, true_from_mean
from ground.astro.timescales import DAY
from ground.design.pointing.search import KeepOut, best_attitudes, keep_outs, least_clearance
from ground.mission.common import Mission
from ground.mission.directions import Direction, Track
from ground.mission.pointing import Constraint

SUN = Direction("sun", Kind.SUN)

_TIMES, _SEARCHED = 2000, 40  # at which pairs are tried, and at which all are tried together
_SEARCH_ERROR = math.radians(0.2)
_GOLDEN = (5**0.5 - 1) / 2


class Room(NamedTuple):
    angle: float  # by which the best attitude clears every constraint; negative if none does
    time: float  # at which that is least
    conflicting: tuple[Constraint, ...] = ()  # the fewest that cannot hold together

    def refusal(self) -> str:
        is_timed = len({each.direction.name for each in self.conflicting}) > 1
        *firsts, last = map(str, self.conflicting)
        when = f" at {self.time:,.0f} s" if self.time else " at the start"
        return (
            f"{', '.join(firsts)} and {last} cannot {'all' if firsts[1:] else 'both'} hold."
            f" The best attitude{when * is_timed} misses by {-math.degrees(self.angle):.3g}°."
            " Widen one of them, or move its axis."
        )


def cone_limits(mission: Mission) -> list[list[Constraint]]:
    """What sail.max_cone_deg adds, with each face that may be the lit one."""
    sail = mission.sail
    if sail.max_cone >= math.pi / 2:
        return [[]]
    faces = [sail.lit_face] if sail.lit_face else [1, -1]
    axes = (np.array([0.0, 0.0, -face]) for face in faces)
    return [[Constraint("sail.max_cone_deg", axis, SUN, most=sail.max_cone)] for axis in axes]


def least_room(mission: Mission, constraints: Sequence[Constraint], track: Track) -> Room:
    rooms = (_least_room([*constraints, *cone], track) for cone in cone_limits(mission))
    return max(rooms, key=lambda room: room.angle)


def room_anywhere(mission: Mission, constraints: Sequence[Constraint]) -> Room:
    """Before a path is designed, only those that have the same direction can be compared."""
    anywhere, rooms = Track(np.zeros(1), *np.ones((3, 1, 3)) / 3**0.5), []
    for name in dict.fromkeys(each.direction.name for each in constraints):
        alike = [each for each in constraints if each.direction.name == name]
        is_sun = name == SUN.name  # as the cone limit's is
        rooms.append(
            least_room(mission, alike, anywhere) if is_sun else _least_room(alike, anywhere)
        )
    return min(rooms, key=lambda room: room.angle)


def _least_room(constraints: Sequence[Constraint], track: Track) -> Room:
    cones = keep_outs(constraints, track)
    rooms = _room_of_pairs(cones)
    rows = np.arange(len(rooms))
    if len(cones) > 2 and rooms.min() >= 0:
        evenly = np.linspace(0, len(rooms) - 1, _SEARCHED).astype(int)
        rows = np.unique([*evenly, *rooms.argsort()[: _SEARCHED // 2]])
        is_rigid = len({each.direction.name for each in constraints}) == 1
        rows = rooms.argmin(0, keepdims=True) if is_rigid else rows
        rooms = np.minimum(rooms[rows], _searched(keep_outs(constraints, track.rows(rows))))
    worst = rows[rooms.argmin(0, keepdims=True)]
    room = Room(float(rooms.min()), float(track.times[worst[0]]))
    return room if room.angle >= 0 else _fewest(constraints, track, worst, room)


def _fewest(constraints: Sequence[Constraint], track: Track, worst: Array, room: Room) -> Room:
    """A pair that conflicts at any time; or else a set, at the worst, from which none can go."""
    for pair in combinations(constraints, 2):
        if (rooms := _room_of_pairs(keep_outs(pair, track))).min() < 0:
            return Room(float(rooms.min()), float(track.times[rooms.argmin()]), pair)
    kept, then = list(constraints), track.rows(worst)
    for each in constraints:
        others = [other for other in kept if other is not each]
        if len(others) > 1 and (angle := float(_searched(keep_outs(others, then))[0])) < 0:
            kept, room = others, room._replace(angle=angle)
    return room._replace(conflicting=tuple(kept))


def _room_of_pairs(cones: Sequence[KeepOut]) -> Array:
    """Two axes α apart fit caps of radii ρ₁ and ρ₂, δ apart, just if |α − δ| ≤ ρ₁ + ρ₂."""
    rooms = [math.pi - cone.least for cone in cones]
    for first, second in combinations(cones, 2):
        between = math.acos(np.clip(first.axis @ second.axis, -1, 1))
        apart = np.arccos(np.sum(first.directions * second.directions, axis=1).clip(-1, 1))
        rooms.append((math.tau - first.least - second.least - np.abs(between - apart)) / 2)
    return np.min(rooms, axis=0)


def _searched(cones: Sequence[KeepOut]) -> Array:
    """A search falls a little short, so a miss that is as small counts as no room."""
    _, rooms = best_attitudes(lambda trials: least_clearance(cones, trials), len(cones[0].least))
    return np.where(rooms > -_SEARCH_ERROR, np.maximum(rooms, 0.0), rooms)


def coasting_track(mission: Mission, times: Array | None = None) -> Track | None:
    """The starting orbit as J2 turns it, by default over the whole mission. None if it has none."""
    near = mission.surroundings
    if not near.period:
        return None
    if times is None:  # uneven ones, so that they cannot keep step with the orbit
        times = mission.duration * np.sort(np.append(np.arange(_TIMES - 1) * _GOLDEN % 1, 1.0))
    body, e, motion = near.body, near.eccentricity, math.tau / near.period
    p = (body.mu / motion**2) ** (1 / 3) * (1 - e * e)
    axes = near.perifocal @ body.equator.T
    cos, drift = axes[2, 2], 1.5 * near.j2 * (body.radius / p) ** 2 * motion * times
    apsides, nodes = (euler_axes(drift * rate, 0.0, 0.0) for rate in (2.5 * cos**2 - 0.5, -cos))
    eccentric = 2 * math.atan(math.sqrt((1 - e) / (1 + e)) * math.tan(near.anomaly / 2))
    anomalies = true_from_mean(e, eccentric - e * math.sin(eccentric) + motion * times)
    states = conic_state(body.mu, p, e, anomalies, apsides @ axes @ nodes @ body.equator)
    suns = sun_states(body, mission.day + near.sun_moves * times / DAY)[:, :3]
    return Track(times, states[:, 0], states[:, 1], unit_rows(states[:, 0] - suns))
