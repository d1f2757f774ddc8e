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
from ground.design.n_body.arc import COURSE_ANGLE, even_times, given_along, spline_of
from ground.design.n_body.converge import converge
from ground.design.n_body.join import Join, least_time_join, refined_join, timed_join
from ground.design.n_body.problem import Film, Problem
from ground.design.n_body.search import miss_of
from ground.errors import InputError, SolverError
from ground.progress import report

THRUST_MARGIN = 0.05

_TAIL = 2.0  # after the flight, so that neither the path nor its gains show an end
_MOST_WORK = 3e7  # see `collocation.work`
_ON_STATION = 0.012  # Hill radii, within which a sail needs no join
_ASTRAY = 0.5  # of the station's distance from the planet, beyond which a path is not that station
_BREACH = 2e-6  # rad
_SETTLING = 0.5  # the longest that a join goes on, to come within its cones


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


def first_course(problem: Problem, start: Array | None, is_there: bool = False) -> Course:
    """From this state, or else from the station itself. Raises SolverError or InputError.

    A state that `is_there` needs no join, though a sail that was not as planned is off its line.
    """

    def compute() -> Arrays:
        with work_limit(_MOST_WORK * (1 + problem.duration / 100), GAVE_UP):
            course = (
                _on_station(problem) if start is None else _joined(problem, 0.0, start, is_there)
            )
        return asdict(course.path) | {"facts": np.array([course.problem.phase, course.arrival])}

    stored = remembered("stations", (problem, start, is_there), compute)
    phase, arrival = stored.pop("facts").tolist()
    course = Course(problem.with_phase(phase), Path(**stored), arrival)
    _require_sunlight(course)
    return course


def replan(old: Course, time: float, state: Array, film: Film, trim: float) -> Course:
    """From this time and state, for this film with its area so trimmed. Raises SolverError."""
    report("Designing the reference again")
    problem = replace(old.problem, film=film.scaled(trim), trim=trim)
    with work_limit(_MOST_WORK * (1 + problem.duration / 100), GAVE_UP):
        if time >= old.arrival:
            path = converge(problem, _rest_of(old, time, state), is_held=True).path
            return _near_station(Course(problem, path, old.arrival))
        near = Join(_rest_of(old, time, state, old.arrival), problem.phase, 0.0)
        has_margin = problem.film.lightness > (1 - THRUST_MARGIN / 3) * old.problem.film.lightness
        for keeps_time in (has_margin, not has_margin):
            with suppress(SolverError):
                return _along(problem, near if keeps_time else refined_join(_weaker(problem), near))
        return _joined(problem, time, state)


def _on_station(problem: Problem) -> Course:
    report("Converging the reference among the real bodies")
    try:
        path, breaches = converge(problem, _station_from(problem, 0.0), is_held=False)
    except SolverError as error:
        raise SolverError(
            f"the reference does not converge among the real bodies: {error}"
        ) from None
    if (breach := breaches.max()) > _BREACH:
        key = "min_elevation_deg" if problem.view else "min_sun_angle_deg"
        raise InputError(
            f"reference.{key}: among the real bodies, the nearest path falls short of this by up to"
            f" {math.degrees(breach):.2g}°. Ask for less, or give a larger sail."
        )
    return _near_station(Course(problem, path, 0.0))


def _joined(problem: Problem, time: float, state: Array, is_there: bool = False) -> Course:
    miss, phase = miss_of(problem, time, state)
    if is_there or miss < _ON_STATION:
        there = problem.with_phase(phase)
        with suppress(SolverError):
            return _after(there, replace(there.station(np.array([time])), states=state[None]))
    return _along(problem, least_time_join(_weaker(problem), time, state))


def _weaker(problem: Problem) -> Problem:
    return replace(problem, film=problem.film.scaled(1 - THRUST_MARGIN))


def _along(problem: Problem, near: Join) -> Course:
    report("Adding the margin to the join")
    if (join := timed_join(problem, near)).miss > _ON_STATION:
        raise SolverError("the join does not meet the reference")
    return _after(problem.with_phase(join.phase), join.path)


def _after(problem: Problem, join: Path) -> Course:
    """This join, and then the station from where it ends.

    The real cones are not quite the circular problem's, so the join lasts until they are kept.
    """
    report("Converging the reference among the real bodies")
    guess = _station_from(problem, arrival := float(join.times[-1]))
    guess.states[0], guess.controls[0] = join.states[-1], join.controls[-1]
    station, breaches = converge(problem, guess, is_held=True)
    is_early = (station.times[1:] < arrival + _SETTLING) & (len(join.times) > 1)
    arrival = float(station.times[1:][is_early & (breaches > _BREACH)].max(initial=arrival))
    parts = zip(asdict(join).values(), asdict(station).values(), strict=True)
    path = Path(*(np.concatenate([early[:-1], late]) for early, late in parts))
    return _near_station(Course(problem, path, arrival))


def _near_station(course: Course) -> Course:
    problem, system = course.problem, course.problem.sky.system
    furthest = course.departures[course.path.times >= course.arrival].max()
    distance = math.hypot(*problem.circular_states(np.zeros(1))[0, :3])
    # A pole-sitter is any path that keeps the view.
    if furthest > _ASTRAY * max(problem.reach, distance) * (4 if problem.view else 1):
        raise SolverError(
            "the nearest path that this sail can fly among the real bodies strays"
            f" {furthest * system.distance / 1e3:,.0f} km from the reference"
        )
    return course


def _station_from(problem: Problem, time: float) -> Path:
    """A flight that ends on its arrival is given half a year more, in case it is late."""
    end = max(time + math.pi if problem.ends_on_arrival else problem.duration, time) + _TAIL
    rough = problem.station(np.linspace(time, end, math.ceil((end - time) / COURSE_ANGLE)))
    return problem.station(even_times(problem, rough, COURSE_ANGLE))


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
