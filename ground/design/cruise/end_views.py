"""A course's ends as seen from their planets, and what leaving a planet's gravity out costs."""

from typing import NamedTuple

import numpy as np

from gnc.physics.constants import AU, SUN_MU
from gnc.records import Array
from ground.astro.equinoctial import TIME_UNIT, canonical
from ground.astro.planets import Planet
from ground.astro.timescales import DAY
from ground.design.cruise import cartesian
from ground.design.cruise.course import Course
from ground.design.cruise.ends.arc import nearest_planet
from ground.design.cruise.propagation import ephemeris_of, fly_steps
from ground.design.evaluation import evaluated
from ground.mission.cruise import BerthTarget, CruiseMission
from ground.sampling import interpolate_rows

_STEPS = 4000  # in which a course is flown again


class End(NamedTuple):
    role: str  # "departure" or "arrival"
    planet: Planet

    def relative(self, day: float, times: Array, states: Array) -> Array:
        """Rows from the planet, of rows from the Sun at these seconds after that day."""
        return states - self.planet.states(day + times / DAY)

    def c3(self, relative: Array) -> Array:
        """In km²/s². It is negative on a bound orbit."""
        distances, speeds = np.linalg.norm(relative.reshape(-1, 2, 3), axis=2).T
        return (speeds**2 - 2 * self.planet.mu / distances) / 1e6

    def near(self, day: float, times: Array, states: Array) -> slice:
        """The first or last rows, as far as they are within three Hill radii, and two at least."""
        is_near = self.planet.is_near(day + times / DAY, states[:, :3])
        if self.role == "departure":
            return slice(max(np.cumprod(is_near).sum(), 2))
        return slice(-max(np.cumprod(is_near[::-1]).sum(), 2), None)


def ends_of(course: Course) -> list[End]:
    """Those that lie inside a planet's gravity."""
    leg = course.leg
    arc = nearest_planet(leg.motion, leg.start) if leg.may_join_planets else None
    ends = [End("departure", arc.planet)] if arc else []
    if isinstance(leg.target, BerthTarget):
        ends.append(End("arrival", leg.target.planet))
    return ends


def on_orbits(mission: CruiseMission, course: Course) -> Array:
    """Canonical columns, on the first and last orbits round the Sun: a planet's, if at one."""
    days = mission.day + np.array([0.0, course.arrival / DAY])
    states = np.array([mission.origin_state, course.states(course.times[-1:])[0]])
    for end in ends_of(course):
        row = int(end.role == "arrival")
        states[row] = end.planet.states(days)[row]
    return canonical(states)


def error_without(mission: CruiseMission, course: Course, planet: Planet) -> tuple[float, bool]:
    """The metres by which the planet's gravity moves the end of a flight by the course's normals.

    Where the course meets the planet itself, the flights leave out its sphere of influence. The
    flag says whether they do.
    """
    times = np.linspace(0, course.arrival, _STEPS + 1)
    states, centres = course.states(times), planet.states(mission.day + times / DAY)
    distances = np.linalg.norm((states - centres)[:, :3], axis=1)
    sphere = np.linalg.norm(centres[:, :3], axis=1) * (planet.mu / SUN_MU) ** 0.4
    is_centred = distances[[0, -1]] < np.maximum(0.02 * sphere[[0, -1]], planet.radius)
    outside = np.flatnonzero(distances > sphere)
    first, last = np.where(is_centred, outside[[0, -1]] if len(outside) else 0, [0, _STEPS])
    step, motion = times[1] / TIME_UNIT, course.leg.motion
    middles = times[first:last] + times[1] / 2
    controls = interpolate_rows(middles, course.times, course.path.controls)
    normals = evaluated(cartesian.plant(), canonical(course.states(middles)), controls.T, 0)[0]
    films, reached = np.tile(motion.film, (len(middles), 1)), []
    for planets in (motion.planets, (*motion.planets, planet)):
        table = ephemeris_of(planets, mission.day, first * step, last * step)
        flown = np.tile(canonical(states[first]), (len(middles) + 1, 1))
        fly_steps(table, first * step, step, normals.T.copy(), films, flown)
        reached.append(flown[-1, :3])
    return AU * float(np.linalg.norm(reached[1] - reached[0])), bool(is_centred.any())
