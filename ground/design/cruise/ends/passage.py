"""A path as an arc at each planet and the cruise between them."""

import math
from dataclasses import dataclass, replace

import casadi
import numpy as np

from gnc.records import Array
from ground.astro.equinoctial import to_elements
from ground.design.collocation.mesh import remeshed
from ground.design.collocation.path import Path
from ground.design.cruise.cartesian import turned
from ground.design.cruise.ends.arc import (
    ArcMotion,
    nearest_planet,
)
from ground.design.cruise.motion import TIME, states_of
from ground.design.cruise.problem import Leg
from ground.design.cruise.search import finer
from ground.mission.cruise import BerthTarget

_PASS, _MOST_PASSING = 1.5, 0.75  # times the reach, and the time that an arc may take by its passes
_RETURNING = 6.0  # times its reach, within which a sail may be on its way to pass a planet
_ROWS = 3  # of the whole path, for each interval of an arc
_SHORTEST_MIDDLE = 0.5  # of the arrival's time. A shorter one becomes a part of the arrival.


@dataclass(frozen=True, eq=False)
class Passage:
    """Any part may be missing. The middle's time is since its own start."""

    leg: Leg
    departure: Path | None
    middle: Path | None
    arrival: Path | None

    @property
    def leaving(self) -> ArcMotion:
        arc = nearest_planet(self.leg.motion, self.leg.start, _RETURNING)
        assert arc
        return arc

    @property
    def arriving(self) -> ArcMotion:
        assert isinstance(self.leg.target, BerthTarget)
        return ArcMotion(self.leg.motion, self.leg.target.planet)

    @property
    def left(self) -> float:
        """The time at which the middle begins."""
        return float(self.departure.times[-1]) if self.departure else 0.0

    @property
    def middle_leg(self) -> Leg:
        leg = self.leg
        if isinstance(leg.target, BerthTarget):
            leg = replace(leg, target=leg.target.planet)
        if not self.departure:
            return leg
        start = self.leaving.centres(self.departure.times[-1:])[:, 0] + self.departure.states[-1]
        return replace(leg, motion=leg.motion.later(self.left), start=start)

    @property
    def time(self) -> float:
        if self.arrival:
            return float(self.arrival.times[-1])
        assert self.middle
        return self.left + float(self.middle.states[-1, TIME])

    def joined(self) -> Path:
        """As the cruise's own elements along the longitude, which still only rises."""
        parts = [_as_cruise(self.leaving, self.departure)] if self.departure else []
        if middle := self.middle:
            parts.append(replace(middle, states=middle.states + self.left * np.eye(6)[TIME]))
        if self.arrival:
            parts.append(_as_cruise(self.arriving, self.arrival))
        # Where an arc meets the middle, the arc's node is kept.
        kept = [slice(None)] * len(parts)
        if middle:
            kept[bool(self.departure)] = slice(bool(self.departure), -1 if self.arrival else None)
        times, states, controls = (
            np.concatenate([getattr(part, name)[x] for part, x in zip(parts, kept, strict=True)])
            for name in ("times", "states", "controls")
        )
        return Path(np.unwrap(times), states, controls)


def is_departing(leg: Leg) -> bool:
    """Whether it starts inside the gravity of a planet other than its berth's."""
    arc = nearest_planet(leg.motion, leg.start) if leg.may_join_planets else None
    return bool(arc and arc.planet != getattr(leg.target, "planet", None))


def split(leg: Leg, path: Path, fineness: float = 1.0) -> Passage:
    """The inverse of `Passage.joined`, on new meshes. The path may start a little off the leg's.

    An arc takes in any other pass within its planet's reach, as when the sail waits for a window.
    """
    times, states = path.states[:, TIME], states_of(path)

    def arc_of(arc: ArcMotion, nodes: slice) -> Path:
        relative = (states[:, nodes] - arc.centres(times[nodes])).T
        return arc.meshed(Path(times[nodes], relative, path.controls[nodes]), fineness)

    def length(arc: ArcMotion, nodes: Array, passes: float) -> int:
        """In intervals from the first of these nodes. Later passes count for this long."""
        distances = np.linalg.norm((states[:, nodes] - arc.centres(times[nodes]))[:3], axis=0)
        reach, spans = arc.reach(times[nodes[0]]), np.abs(times[nodes] - times[nodes[0]])
        leaves = min(np.flatnonzero(distances > 0.95 * reach), default=len(nodes) - 1)
        again = (distances < _PASS * reach) & (spans < passes)
        again[1:] &= distances[1:] < np.maximum.accumulate(distances)[:-1]
        again[0] = True
        return int(max(leaves, np.flatnonzero(again)[-1]))

    passage, first, last = Passage(leg, None, None, None), 0, len(times) - 1
    leaving = nearest_planet(leg.motion, leg.start, _RETURNING)
    passes = _MOST_PASSING * times[-1]
    if isinstance(leg.target, BerthTarget):
        if leaving and leaving.planet == leg.target.planet:
            leaving = nearest_planet(leg.motion, leg.start)
            passes *= not leaving
        last -= max(length(passage.arriving, np.arange(last, -1, -1), passes), 1)
        if times[last] < _SHORTEST_MIDDLE * (times[-1] - times[last]) and not is_departing(leg):
            return replace(passage, arrival=arc_of(passage.arriving, slice(None)))
        passage = replace(passage, arrival=arc_of(passage.arriving, slice(last, None)))
    if leaving and last > 4:
        first = length(leaving, np.arange(last - 3), min(passes, _MOST_PASSING * times[last]))
        passage = replace(passage, departure=arc_of(leaving, slice(first + 1)) if first else None)
    nodes, onward = slice(first, last + 1), passage.middle_leg
    middle = Path(path.times[nodes], path.states[nodes], path.controls[nodes])
    middle = replace(middle, states=middle.states - times[first] * np.eye(6)[TIME])
    return replace(passage, middle=started_at(onward, finer(onward.motion, middle)))


def started_at(leg: Leg, path: Path) -> Path:
    """With its first longitude the leg's, and its last where it was."""
    apart = to_elements(leg.start)[5] - path.times[0]
    laps = math.tau * round(apart / math.tau)
    fading = (path.times[-1] - path.times) / np.ptp(path.times)
    return replace(path, times=path.times + laps + (apart - laps) * fading)


def _as_cruise(arc: ArcMotion, path: Path) -> Path:
    places = np.linspace(0, len(path.times) - 1, _ROWS * (len(path.times) - 1) + 1)
    path = remeshed(arc, path, np.interp(places, np.arange(len(path.times)), path.times))
    elements = to_elements(arc.centres(path.times) + path.states.T)
    return Path(elements[5], np.vstack([elements[:TIME], path.times]).T, path.controls)


def moved(path: Path, delay: float, turn: float) -> Path:
    """An arc at a later date, turned as far as its planet has gone round the Sun by then."""
    return Path(
        path.times + delay, np.array(turned(casadi.DM(path.states.T), turn)).T, path.controls
    )
