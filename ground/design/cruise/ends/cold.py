"""A leg with ends from cold: patched conics first, then a shot at each end, then all together."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import casadi
import numpy as np

from gnc.records import Array
from ground.astro.equinoctial import UNIT_DAYS, to_elements
from ground.design.collocation.mesh import remeshed
from ground.design.collocation.path import Path
from ground.design.cruise import cartesian, search
from ground.design.cruise.ends import shots
from ground.design.cruise.ends.arc import ArcMotion, nearest_planet
from ground.design.cruise.ends.passage import (
    Passage,
    moved,
    started_at,
)
from ground.design.cruise.ends.planning import past_the_moon, quickest
from ground.design.cruise.ends.shots import Extremal
from ground.design.cruise.guess import on_coarse_mesh
from ground.design.cruise.motion import TIME, days_of, states_of
from ground.design.cruise.problem import Beside, Leg
from ground.errors import SolverError
from ground.mission.cruise import BerthTarget
from ground.progress import report

_SHOTS, _UNLIKE = 3, 0.25  # at most, for an end; and the share by which their states must differ
_LATE, _LATE_DAYS = 1.1, 15.0  # times what was expected, and days on top of that


def patched(leg: Leg) -> Leg:
    """As in patched conics: between the centres of planets that have no mass."""
    target = leg.target.planet if isinstance(leg.target, BerthTarget) else leg.target
    if arc := nearest_planet(leg.motion, leg.start):
        if arc.planet == target:  # it must leave before it can come back
            leg = Passage(leg, shots.departures(arc, leg, None)[0].path, None, None).middle_leg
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
            tried = shots.departures(
                leaving, leg, None if leaving.planet == conic.target else extremal
            )
            expected = (conic.motion.day - leg.motion.day) / UNIT_DAYS + extremal.time
            passage = next(_in_turn(tried, lambda x: _left(passage, x, extremal), expected))
            if not isinstance(leg.target, BerthTarget):
                return _finished(passage, finish)
            assert passage.middle
            extremal = Extremal.near(_conic_leg(passage), passage.middle)
    report(f"Steering into the gravity of {passage.arriving.planet.name}")
    end, error = f"the arrival at {passage.arriving.planet.name}", SolverError()
    with _naming(end):
        time = passage.left + extremal.time
        tried = shots.arrivals(passage.arriving, leg, extremal, time)
        for met in _in_turn(tried, lambda x: _met(passage, x, extremal), time):
            try:
                return _finished(met, finish)
            except SolverError as failure:
                error = failure
    with _naming(f"the departure from {leaving.planet.name} and {end}" if leaving else end):
        raise error


def times_to_go(legs: list[Leg], conic: Leg, between: Path) -> list[float]:
    """From the start of each, to first order about the patched path `between` the planets.

    One from which the sail cannot leave takes for ever.
    """
    extremal, times = Extremal.near(conic, on_coarse_mesh(between)), []
    for leg in legs:
        later, gain = (leg.motion.day - conic.motion.day) / UNIT_DAYS, -np.inf
        with suppress(SolverError):
            if arc := nearest_planet(leg.motion, leg.start):
                gain = shots.departures(arc, leg, extremal)[0].gain
            else:
                gain = extremal.gains(np.array([later]), leg.start[:, None])[0]
        times.append(float(extremal.time - later - gain))
    return times


def _in_turn(
    ranked: list[shots.Shot], join: Callable[[Path], Passage], expected: float
) -> Iterator[Passage]:
    """The passages through a few unlike shots. Raises SolverError if there is none.

    One that is far slower than expected has missed its window, and waits for the others.
    """
    slow, error, count = [], SolverError(), 0
    for path in _unlike(ranked):
        try:
            passage, count = join(path), count + 1
        except SolverError as failure:
            error = failure
            continue
        if _is_late(passage.time, expected):
            slow.append(passage)
        else:
            yield passage
    if not count:
        raise error
    yield from sorted(slow, key=lambda passage: passage.time)


def _is_late(time: float, expected: float) -> bool:
    return time > _LATE * expected + _LATE_DAYS / UNIT_DAYS


def _unlike(ranked: list[shots.Shot]) -> list[Path]:
    """The best, and the next that leave the planet's reach well away from the better ones."""
    kept: list[tuple[Path, Array]] = []
    for path, _ in ranked:
        state = max(path.states[[0, -1]], key=lambda x: x[:3] @ x[:3]).reshape(2, 3)
        gaps = (np.linalg.norm(x - state, axis=1) / np.linalg.norm(state, axis=1) for _, x in kept)
        if len(kept) < _SHOTS and all(gap.max() > _UNLIKE for gap in gaps):
            kept.append((path, state))
    return [path for path, _ in kept]


def _left(passage: Passage, departure: Path, extremal: Extremal) -> Passage:
    """With this departure, and the middle that goes on from it."""
    passage = replace(passage, departure=departure)
    leg = _conic_leg(passage)
    guess = _part_of(extremal, (leg.motion.day - extremal.motion.day) / UNIT_DAYS, extremal.time)
    return replace(passage, middle=_conic_path(leg, guess))


def _met(passage: Passage, arrival: Path, extremal: Extremal) -> Passage:
    """With the middle that meets this arrival, which is moved to the date at which it does."""
    arc = passage.arriving
    start = arrival.times[0]
    longitude = _longitude(arc, start)
    offset = np.array(cartesian.turned(casadi.DM(arrival.states[0]), -longitude))[:, 0]
    leg = replace(_conic_leg(passage), target=Beside(arc.planet, offset))
    middle = _conic_path(leg, _part_of(extremal, 0.0, start - passage.left))
    delay = passage.left + middle.states[-1, TIME] - start
    turn = _longitude(arc, start + delay) - longitude
    return replace(passage, middle=middle, arrival=moved(arrival, delay, turn))


def _finished(passage: Passage, finish: Callable[[Path], Path]) -> Path:
    """Its parts are all but a flight already, so they serve if they cannot be made quicker."""
    report("Joining the ends to the cruise")
    leg = passage.leg
    with suppress(SolverError):
        return finish(quickest(leg, past_the_moon(passage)))
    return finish(passage.joined())


def _conic_leg(passage: Passage) -> Leg:
    leg = passage.middle_leg
    return replace(leg, motion=replace(leg.motion, planets=()))


def _conic_path(leg: Leg, guess: Path | None) -> Path:
    """The least time of a leg with no planets, from cold unless the guess leads to it."""
    if not guess:
        return search.search(leg).path
    try:
        path = search.adapted(leg, on_coarse_mesh(started_at(leg, guess)))
    except SolverError:
        return search.search(leg).path
    with suppress(SolverError):
        if _is_late(path.states[-1, TIME], guess.states[-1, TIME]):
            return min(path, search.search(leg).path, key=days_of)
    return path


def _part_of(extremal: Extremal, first: float, last: float) -> Path | None:
    """A stretch of it, on its own clock. None if too little of it is left to guess by."""
    path, times = extremal.path, extremal.path.states[:, TIME]
    if last - first < 0.2 * times[-1]:
        return None
    start, end = np.interp([first, last], times, path.times)
    part = remeshed(extremal.motion, path, np.linspace(start, end, len(times)))
    return replace(part, states=part.states - part.states[0, TIME] * np.eye(6)[TIME])


def _longitude(arc: ArcMotion, time: float) -> float:
    return float(to_elements(arc.centres(np.array([time])))[5, 0])


@contextmanager
def _naming(end: str) -> Iterator[None]:
    try:
        yield
    except SolverError as error:
        raise SolverError(f"{end} could not be joined to the cruise: {error}") from None
