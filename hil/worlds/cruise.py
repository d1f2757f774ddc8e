"""The world of a cruise round the Sun."""

import math

import numpy as np

from gnc.physics.constants import AU, SUN_MU
from gnc.records import Array
from ground.astro.equinoctial import canonical, classical, to_elements
from ground.astro.timescales import DAY
from ground.design.cruise import cartesian
from ground.design.cruise.arrival import elements_of, misses
from ground.design.cruise.course import Course
from ground.mission.cruise import CruiseMission, TargetOrbit
from hil.goal.cruise import Approach, Standing, has_arrived, judge_cruise
from hil.goal.words import goal_of
from hil.truth import cruise
from hil.truth.track import THIRD_BODIES
from hil.worlds.tracks import Tracks
from hil.worlds.world import History, World

_TRACK_SPAN = 100 * DAY


class CruiseWorld(World):
    """The sail starts off its course by the mission's injection, in the course's attitude.

    Its arrival is judged when a course ends, unless a later one has replaced that by then.
    """

    ending = "the sail hit the Sun or a planet"

    def __init__(self, mission: CruiseMission, course: Course) -> None:
        super().__init__(mission, cruise.advance, np.zeros(1, cruise.CRUISE), np.zeros((0, 0)))
        self._mission, self.courses = mission, [course]
        self.notes: list[str] = []  # from the ground, for the remarks
        self.limit = mission.operations.limit  # on the distance from the course
        self._approach: Approach | None = None
        self._crashed = False
        model, planets = self.models[0], mission.planets
        model["mu"] = SUN_MU
        model["area_to_mass"] = mission.sail.area_to_mass * mission.truth.lightness_factor
        model["third_bodies"]["count"] = len(planets)
        model["third_bodies"]["mu"][: len(planets)] = [planet.mu for planet in planets]
        model["third_bodies"]["radius"][: len(planets)] = [planet.radius for planet in planets]
        self._tracks = Tracks(self._planet_rows, self.models)
        self.refresh(0)
        start = course.states(np.zeros(1))[0]
        normal = cartesian.plant()(start, course.path.controls[0], 0)[0].full()[:, 0]
        start += mission.injection
        model["nearest"] = np.linalg.norm(start[:3])
        self._place(start[:3], start[3:], normal)
        self._look_ahead(0)

    def follow(self, course: Course) -> None:
        """It counts from its start, which is still to come."""
        self.courses.append(course)
        self.limit = self._mission.operations.limit
        self._look_ahead(round(self.true_states["time"][0] / self.step))

    def keep(self, time: float, error: float) -> None:
        """The ground has accepted this error, and will look again when it has doubled."""
        if self.limit == self._mission.operations.limit:
            self.notes.append(
                f"On day {time / DAY:,.0f} the ground kept the course, since feedback would bring"
                " the sail in sooner than a new design."
            )
        self.limit = 2 * error

    def refresh(self, step: int) -> None:
        self.ready_until = step + math.ceil(_TRACK_SPAN / self.step)
        self.track = self._tracks.covering(step * self.step, self.ready_until * self.step)

    def goes_on(self, flying: bool, steps: int) -> bool:
        self._crashed |= not flying
        return super().goes_on(flying, steps)

    def has_arrived(self, steps: int) -> bool:
        if not has_arrived(self._mission, self._approach):
            nearest = float(self.models["nearest"][0])
            self._approach = Approach(steps * self.step, _states(self.true_states)[0], nearest)
        self._look_ahead(steps)
        return bool(self._mission.until) and has_arrived(self._mission, self._approach)

    def _look_ahead(self, steps: int) -> None:
        replaced = [*(course.start for course in self.courses[1:]), math.inf]
        due = (
            round(course.arrival / self.step)
            for course, until in zip(self.courses, replaced, strict=True)
            if course.arrival < until + self.step / 2
        )
        self.next_look = min((step for step in due if step > steps), default=math.inf)

    def _planet_rows(self, times: Array) -> Array:
        days = self._mission.day + times / DAY
        states = (planet.states(days) for planet in self._mission.planets)
        return np.hstack([np.zeros((len(times), THIRD_BODIES)), *states])

    def _path_history(self, true_states: np.ndarray, log: np.ndarray) -> History:
        mission, times, states = self._mission, true_states["time"], _states(true_states)
        courses = [c for c in self.courses if c.start < times[-1]] or self.courses[:1]
        errors = np.full(len(times), math.nan)
        for course in courses:
            after = times >= course.start
            apart = np.linalg.norm((states - course.states(times))[:, :3], axis=1)
            errors[after] = np.where(times < course.arrival + self.step / 2, apart, math.nan)[after]
        arrived, ever = has_arrived(mission, self._approach), float(self.models["nearest"][0])
        nearest = self._approach.nearest if self._approach and arrived else ever
        end = Standing(
            times[-1], courses[-1].arrival, errors[-1], self.limit, nearest, self._crashed
        )
        is_over = self._approach and (arrived or end.time > end.due - self.step / 2)
        last = (
            self._approach if self._approach and is_over else Approach(times[-1], states[-1], ever)
        )
        outcomes = {}
        if arrived:
            outcomes = {"arrival_days": last.time / DAY}
            outcomes["days_lost"] = (
                (round(last.time / self.step) - round(courses[0].arrival / self.step))
                * self.step
                / DAY
            )
        if not isinstance(mission.target, TargetOrbit):
            outcomes["miss_km"], outcomes["miss_m_s"] = misses(
                mission, last.time, last.state
            ).values()
        outcomes |= {key: elements_of(last.state)[key] for key in ("a_au", "e", "i_deg")}
        outcomes |= {
            "redesigns": len(courses) - 1,
            "max_position_error_km": np.nanmax(errors) / 1e3,
            "min_distance_au": nearest / AU,
            "peak_slew_deg_s": np.degrees(true_states["peak_turn"][-1]) / self.step,
        }
        series = classical(to_elements(canonical(states))) | {"error_km": errors / 1e3}
        # An open orbit has no size.
        series["a_au"][series["e"] >= 1] = math.nan
        outcomes["a_au"] = outcomes["a_au"] if outcomes["e"] < 1 else math.nan
        series["distance_au"] = np.linalg.norm(states[:, :3], axis=1) / AU
        numbers = {key: float(value) for key, value in outcomes.items()}
        remarks = *self._redesigns(courses), *self.notes
        if ever < mission.min_distance <= nearest:
            remarks += (f"After the arrival, it coasted to {ever / AU:.4g} au from the Sun.",)
        goal = goal_of(judge_cruise(mission, courses[0], self._approach, end, true_states, log))
        return History(times, series, numbers, remarks, goal, tuple(courses))

    def _redesigns(self, courses: list[Course]) -> tuple[str, ...]:
        first, *later = courses
        if not later:
            return ()
        when = ", ".join(f"{course.start / DAY:,.0f}" for course in later[:8]) + "…" * (
            len(later) > 8
        )
        share = later[-1].leg.motion.film.sum() / first.leg.motion.film.sum()
        moved = (later[-1].arrival - first.arrival) / DAY
        return (
            f"The ground uploaded a new design on day{'s' * (len(later) > 1)} {when}. The last"
            f" takes the sail's force as {share:.1%} of its model's, and ends {abs(moved):,.1f}"
            f" days {'later' if moved >= 0 else 'sooner'} than the first.",
        )


def _states(true_states: np.ndarray) -> Array:
    return np.hstack([true_states["position"], true_states["velocity"]])
