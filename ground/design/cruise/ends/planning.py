"""The least time and the course, for a leg that may start or end inside a planet's gravity.

These stand in for the functions of the same names that serve a leg in open space.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import casadi
import numpy as np

from gnc.physics.constants import AU
from ground.astro.equinoctial import UNIT_DAYS, to_elements
from ground.design.collocation.mesh import refine, remeshed
from ground.design.collocation.path import Path
from ground.design.cruise import cartesian, search
from ground.design.cruise.ends import shots
from ground.design.cruise.ends.arc import ArcMotion, nearest_planet
from ground.design.cruise.ends.passage import Joined, Passage, moved, split, started_at
from ground.design.cruise.ends.shots import Extremal
from ground.design.cruise.guess import on_coarse_mesh
from ground.design.cruise.motion import TIME, states_of
from ground.design.cruise.problem import Beside, Leg
from ground.errors import SolverError
from ground.mission.cruise import BerthTarget
from ground.progress import report

WORK = 3  # times what a course in open space may take
_MOON_SOFTENING = 1.5e8 / AU, 5e7 / AU
_SETTLED = 1 / UNIT_DAYS  # a change in the time of arrival, after which the ends are as they were
_MOST_ROUNDS = 4
_DRIFT = 5  # times that allowed in open space, as the ends' gravity is that on the last answer
_ARRIVALS = 3  # that are tried, each unlike the last


def has_ends(leg: Leg) -> bool:
    """Whether it starts or ends inside a planet's gravity."""
    if isinstance(leg.target, BerthTarget):
        return True
    return leg.may_join_planets and bool(nearest_planet(leg.motion, leg.start))


def patched(leg: Leg) -> Leg:
    """As in patched conics: between the centres of planets that have no mass."""
    target = leg.target.planet if isinstance(leg.target, BerthTarget) else leg.target
    if arc := nearest_planet(leg.motion, leg.start):
        if arc.planet == target:  # it must leave before it can come back
            leg = Passage(leg, shots.departure(arc, leg, None).path, None, None).middle_leg
        elif not leg.excess_speed:
            centre = arc.centres(np.zeros(1))[:, 0]
            position, velocity = (leg.start - centre).reshape(2, 3)
            bound = 2 * arc.mu / (np.linalg.norm(position) * (velocity @ velocity) + 1e-300)
            leg = replace(
                leg, start=centre + np.append([0, 0, 0], velocity) * max(1 - bound, 0) ** 0.5
            )
    return replace(leg, motion=replace(leg.motion, planets=()), target=target)


def launched(leg: Leg, between: Path) -> Leg:
    """From a planet's centre, the launch leaves the sail on the edge of its sphere of influence.

    It is on its way straight out, along the primer of the patched path `between` the planets.
    """
    arc = nearest_planet(leg.motion, leg.start)
    assert arc
    primer = Extremal.near(patched(leg), between).primers(np.zeros(1))[0]
    heading = np.array(cartesian.orbit_axes(casadi.DM(leg.start))) @ primer / np.linalg.norm(primer)
    excess = np.linalg.norm(states_of(between)[3:, 0] - leg.start[3:])
    radius = np.linalg.norm(leg.start[:3]) * arc.mu**0.4
    offset = np.outer([radius, np.sqrt(excess**2 + 2 * arc.mu / radius)], heading).ravel()
    return replace(leg, start=leg.start + offset, excess_speed=0.0)


def first_course(leg: Leg, between: Path | None, finish: Callable[[Path], Path]) -> Path:
    """What `finish` makes of a least-time path, from any patched path `between` the planets.

    Raises SolverError, which names the end that could not be joined.
    """
    passage, conic = Passage(leg, None, None, None), patched(leg)
    extremal = Extremal.near(conic, _conic_path(conic, between))
    if leaving := nearest_planet(leg.motion, leg.start):
        report(f"Steering out of the gravity of {leaving.planet.name}")
        with _naming(f"the departure from {leaving.planet.name}"):
            guide = None if leaving.planet == conic.target else extremal
            passage = replace(passage, departure=shots.departure(leaving, leg, guide).path)
            onward = passage.middle_leg
            since = (onward.motion.day - conic.motion.day) / UNIT_DAYS
            conic = replace(onward, motion=replace(onward.motion, planets=()), target=conic.target)
            guess = _part_of(extremal, since, extremal.path.states[-1, TIME])
            extremal = Extremal.near(conic, _conic_path(conic, guess))
            if not isinstance(leg.target, BerthTarget):
                return finish(_improved(replace(passage, middle=extremal.path)))
    name = passage.arriving.planet.name
    with _naming(f"the arrival at {name}"):
        time = passage.left + extremal.path.states[-1, TIME]
        *better, last = _unlike(shots.arrivals(passage.arriving, leg, extremal, time))

        def through(arrival: Path) -> Path:
            report(f"Steering into the gravity of {name}")
            return finish(_improved(_met(replace(passage, arrival=arrival), conic, extremal)))

        for arrival in better:
            with suppress(SolverError):
                return through(arrival)
        return through(last)


def times_to_go(legs: list[Leg], conic: Leg, between: Path) -> list[float]:
    """From the start of each, to first order about the patched path `between` the planets.

    One from which the sail cannot leave takes for ever.
    """
    extremal, times = Extremal.near(conic, on_coarse_mesh(between)), []
    for leg in legs:
        later, gain = (leg.motion.day - conic.motion.day) / UNIT_DAYS, -np.inf
        with suppress(SolverError):
            if arc := nearest_planet(leg.motion, leg.start):
                gain = shots.departure(arc, leg, extremal).gain
            else:
                gain = extremal.gains(np.array([later]), leg.start[:, None])[0]
        times.append(float(extremal.path.states[-1, TIME] - later - gain))
    return times


def quickest(leg: Leg, guess: Path, is_near: bool = True) -> Path:
    """The local optimum, from the path of a like leg."""
    passage = split(leg, guess)
    if passage.arrival and passage.arriving.moon and not is_near:
        for softening in _MOON_SOFTENING:
            passage = split(leg, Joined(passage, False, softening).quickest(1.0).joined())
    for _ in range(_MOST_ROUNDS):
        found = Joined(passage, is_near).quickest(1.0)
        if abs(found.time - passage.time) < _SETTLED:
            break
        passage, is_near = split(leg, found.joined()), True
    return found.joined()


def gentlest(leg: Leg, quick: Path, time: float) -> Path:
    """At this time, a little after that path's, with the least and smoothest cone angle."""
    passage = Joined(split(leg, quick), False).gentlest(time)
    passage = Joined(split(leg, passage.joined()), True).gentlest(time)
    if not passage.middle:
        return passage.joined()

    def solve(paths: list[Path]) -> list[Path]:
        nonlocal passage
        passage = Joined(replace(passage, middle=paths[0]), True).gentlest(time)
        assert passage.middle
        return [passage.middle]

    with suppress(SolverError):  # each answer is a course, and a finer one only spares feedback
        drift = _DRIFT * search.course_drift(quick)
        refine([passage.middle_leg.motion], [passage.middle], solve, drift)
    return passage.joined()


def _improved(passage: Passage) -> Path:
    """A guess that is all but a flight is kept if it cannot be made quicker."""
    report("Joining the ends to the cruise")
    guess = passage.joined()
    with suppress(SolverError):
        return quickest(passage.leg, guess, is_near=False)
    return guess


def _conic_path(leg: Leg, guess: Path | None) -> Path:
    """The least time of a leg with no planets, from cold unless the guess leads to it."""
    if guess:
        with suppress(SolverError):
            return search.adapted(leg, on_coarse_mesh(started_at(leg, guess)))
    return search.search(leg).path


def _part_of(extremal: Extremal, first: float, last: float) -> Path | None:
    """A stretch of it, on its own clock. None if too little of it is left to guess by."""
    path, times = extremal.path, extremal.path.states[:, TIME]
    if last - first < 0.2 * times[-1]:
        return None
    start, end = np.interp([first, last], times, path.times)
    part = remeshed(extremal.motion, path, np.linspace(start, end, len(times)))
    return replace(part, states=part.states - part.states[0, TIME] * np.eye(6)[TIME])


def _met(passage: Passage, conic: Leg, extremal: Extremal) -> Passage:
    """With the middle that meets its arrival, which is moved to the date at which it does."""
    arc, arrival = passage.arriving, passage.arrival
    assert arrival
    start = arrival.times[0]
    longitude = _longitude(arc, start)
    offset = np.array(cartesian.turned(casadi.DM(arrival.states[0]), -longitude))[:, 0]
    leg = replace(conic, target=Beside(arc.planet, offset))
    middle = _conic_path(leg, _part_of(extremal, 0.0, start - passage.left))
    delay = passage.left + middle.states[-1, TIME] - start
    turn = _longitude(arc, start + delay) - longitude
    return replace(passage, middle=middle, arrival=moved(arrival, delay, turn))


def _longitude(arc: ArcMotion, time: float) -> float:
    return float(to_elements(arc.centres(np.array([time])))[5, 0])


def _unlike(ranked: list[shots.Shot]) -> list[Path]:
    """The best, and the next that end well away from the better ones or go round another way."""
    kept: list[Path] = []
    for path, _ in ranked:
        halves = path.states[-1].reshape(2, 3)
        sizes = np.linalg.norm(halves, axis=1)
        gaps = (np.linalg.norm(x.states[-1].reshape(2, 3) - halves, axis=1) / sizes for x in kept)
        if len(kept) < _ARRIVALS and all(gap.max() > 1 for gap in gaps):
            kept.append(path)
    return kept


@contextmanager
def _naming(end: str) -> Iterator[None]:
    try:
        yield
    except SolverError as error:
        raise SolverError(f"{end} could not be joined to the cruise: {error}") from None
