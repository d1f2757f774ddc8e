"""The path that is flown: any join, and then the station for as long as the flight lasts.

A least-time join is on the edge of what the sail can reach, so feedback could not correct it. It is
given the time that a weaker sail would take.
"""

import math
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from gnc.physics.constants import SUN_RADIUS
from gnc.records import Array
from ground.astro.frames import unit_rows
from ground.design.cache import Arrays, remembered
from ground.design.collocation.path import Path
from ground.design.collocation.work import GAVE_UP, work_limit
from ground.design.n_body.arc import even_times, given_along, remeshed, spline_of
from ground.design.n_body.converge import converge
from ground.design.n_body.join import Join, least_time_join, refined_join
from ground.design.n_body.problem import Film, Problem
from ground.design.n_body.search import miss_of
from ground.errors import InputError, SolverError
from ground.progress import report

THRUST_MARGIN = 0.05

_ANGLE = 0.075  # by which the forces turn from one node to the next: two days at the Earth's L1
_TAIL = 2.0  # after the flight, so that neither the path nor its gains show an end
_MOST_WORK = 3e7  # see `collocation.work`
# In Hill radii: a sail this near its station needs no join; and a path this far is none.
_ON_STATION, _ASTRAY = 0.03, 0.5
_SETTLED = 0.015
_SLIP = 0.15  # of the time of arrival, past which a join is solved for again
_BREACH = 2e-6  # rad


@dataclass(frozen=True, eq=False)
class Course:
    problem: Problem  # with the film and the phase that it was solved for
    path: Path
    arrival: float  # on the station

    @property
    def start(self) -> float:
        return float(self.path.times[0])

    def states(self, times: Array) -> Array:
        """Outside the course, those of its nearer end."""
        return self._spline(np.clip(times, self.start, self.path.times[-1]))

    @cached_property
    def given(self) -> Array:
        return given_along(self.problem, self.path)

    @cached_property
    def departures(self) -> Array:
        """Each node's distance from the circular problem's station."""
        station = self.problem.station(self.path.times)
        return np.linalg.norm((self.path.states - station.states)[:, :3], axis=1)

    @cached_property
    def _spline(self) -> CubicHermiteSpline:
        return spline_of(self.problem, self.path)


def first_course(problem: Problem, start: Array | None) -> Course:
    """From this state, or else from the station itself. Raises SolverError or InputError."""

    def compute() -> Arrays:
        with work_limit(_MOST_WORK * (1 + problem.duration / 100), GAVE_UP):
            course = _on_station(problem) if start is None else _joined(problem, 0.0, start)
        return asdict(course.path) | {"facts": np.array([course.problem.phase, course.arrival])}

    stored = remembered("stations", (problem, start), compute)
    phase, arrival = stored.pop("facts").tolist()
    course = Course(problem.with_phase(phase), Path(**stored), arrival)
    _require_sunlight(course)
    return course


def replan(old: Course, time: float, state: Array, film: Film) -> Course:
    """From this time and state, for this film. Raises SolverError."""
    report("Designing the reference again")
    problem = replace(old.problem, film=film)
    with work_limit(_MOST_WORK * (1 + problem.duration / 100), GAVE_UP):
        if time >= old.arrival:
            return _converged(problem, _rest_of(old, time, state), old.arrival)
        near, found = _rest_of(old, time, state, old.arrival), []
        with suppress(SolverError):
            found.append(_along(problem, near))
        if found and found[0].arrival < old.arrival + _SLIP:
            return found[0]
        with suppress(SolverError):
            join = refined_join(_weaker(problem), Join(near, problem.phase))
            found.append(_along(problem.with_phase(join.phase), join.path))
        return min(found, key=lambda each: each.arrival) if found else _joined(problem, time, state)


def _on_station(problem: Problem) -> Course:
    report("Converging the reference among the real bodies")
    try:
        path, breach = converge(problem, _station_from(problem, 0.0), 0.0, is_held=False)
    except SolverError as error:
        raise SolverError(
            f"the reference does not converge among the real bodies: {error}"
        ) from None
    if breach > _BREACH:
        key = "min_elevation_deg" if problem.view else "min_sun_angle_deg"
        raise InputError(
            f"reference.{key}: among the real bodies, the nearest path falls short of this by up to"
            f" {math.degrees(breach):.2g}°. Ask for less, or give a larger sail."
        )
    return _near_station(Course(problem, path, 0.0))


def _joined(problem: Problem, time: float, state: Array) -> Course:
    miss, phase = miss_of(problem, time, state)
    if miss < _ON_STATION + problem.has_free_phase * _ON_STATION:  # whose phases are sampled
        there = problem.with_phase(phase)
        with suppress(SolverError):
            return _along(there, Path(np.array([time]), state[None], np.zeros((1, 2))))
    join = least_time_join(_weaker(problem), time, state)
    return _along(problem.with_phase(join.phase), join.path)


def _weaker(problem: Problem) -> Problem:
    return replace(problem, film=problem.film.weakened(THRUST_MARGIN))


def _along(problem: Problem, join: Path) -> Course:
    """Near this join, and then on the station. It has arrived once it has settled there."""
    report("Converging the reference among the real bodies")
    planned = float(join.times[-1])
    if len(join.times) > 1:
        join = remeshed(problem, join, even_times(problem, join, _ANGLE, least=8))
    station = _station_from(problem, planned)
    parts = zip(asdict(join).values(), asdict(station).values(), strict=True)
    course = _converged(problem, Path(*(np.concatenate([a, b[1:]]) for a, b in parts)), planned)
    times, departures = course.path.times, course.departures
    usual = departures[(times > planned + math.pi) & (times < times[-1] - _TAIL / 2)].max()
    is_unsettled = (departures > 1.25 * usual + _SETTLED * problem.reach) & (times >= planned)
    late = times[1:][is_unsettled[:-1] & (times[:-1] <= planned + math.pi)]
    return replace(course, arrival=float(max(late, default=planned)))


def _converged(problem: Problem, guess: Path, arrival: float) -> Course:
    path = converge(problem, guess, arrival, is_held=True).path
    return _near_station(Course(problem, path, arrival))


def _near_station(course: Course) -> Course:
    problem, system = course.problem, course.problem.sky.system
    furthest = course.departures[course.path.times >= course.arrival].max()
    if furthest > _ASTRAY * problem.reach:
        raise SolverError(
            "the nearest path that this sail can fly among the real bodies strays"
            f" {furthest * system.distance / 1e3:,.0f} km from the reference"
        )
    return course


def _station_from(problem: Problem, time: float) -> Path:
    """For a year at least."""
    end = max(0.0 if problem.ends_on_arrival else problem.duration, time + math.tau) + _TAIL
    rough = problem.station(np.linspace(time, end, math.ceil((end - time) / _ANGLE)))
    return problem.station(even_times(problem, rough, _ANGLE))


def _rest_of(course: Course, time: float, state: Array, end: float = math.inf) -> Path:
    """What is left of it, but from this state."""
    nodes = course.path.times
    later = nodes[1:][(time + np.diff(nodes) / 4 < nodes[1:]) & (nodes[1:] < end)]
    times = np.array([time, *later, *[end] * math.isfinite(end)])
    states = np.vstack([state, course.states(times[1:])])
    return Path(times, states, course.path.resampled(times).controls)


def _require_sunlight(course: Course) -> None:
    sky, system = course.problem.sky, course.problem.sky.system
    times = np.arange(course.arrival, max(course.problem.duration, course.arrival + 0.01), 0.004)
    times = times[times < course.path.times[-1]]
    if (shaded := is_shaded(course.problem, times, course.states(times)[:, :3])).any():
        raise InputError(
            f"reference: on day {system.days * times[shaded.argmax()]:,.0f} it is in the shadow of"
            f" {sky.system.planet.name}, which its design among the real bodies leaves out. Move it"
            " off the Sun line, with pitch_deg or height_km."
        )


def is_shaded(problem: Problem, times: Array, positions: Array) -> Array:
    """Whether the planet hides any of the Sun."""
    system, suns = problem.sky.system, problem.sky.states("sun", times)[:, :3]
    behind = -np.sum(positions * unit_rows(suns), axis=1)
    widening = (SUN_RADIUS + system.planet.radius) / np.linalg.norm(suns, axis=1)
    width = (system.planet.radius + widening * behind) / system.distance
    return (behind > 0) & (np.sum(positions**2, axis=1) - behind**2 < width**2)
