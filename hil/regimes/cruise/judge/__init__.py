"""The judge of a cruise: its distance from each course that the ground sent, and its arrival."""

import math

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from gnc.physics.constants import AU, SUN_MU
from gnc.records import Array, Records
from ground.astro.equinoctial import canonical, classical, to_elements
from ground.astro.timescales import DAY
from ground.design.cruise.arrival import arrival_errors, elements_of
from ground.design.cruise.course import Course
from ground.design.cruise.end_views import ends_of
from ground.laws.tables.design import Design
from ground.mission.cruise import BerthTarget, CruiseMission
from hil.judge.judge import History, Judge, Trajectory
from hil.judge.samples import state_vectors
from hil.judge.words import goal_of
from hil.regimes.cruise.judge.goal import Approach, Standing, has_arrived, judge_cruise
from hil.truth.spacecraft import Spacecraft

_PARTS = 32  # of the time between two samples, in which the nearest point to the Sun is sought


class CruiseJudge(Judge[CruiseMission]):
    """An arrival is judged when a course ends, unless a later one has replaced that by then."""

    def __init__(self, mission: CruiseMission, design: Design) -> None:
        super().__init__(mission, design)
        self.courses = [design.path]
        self.notes: list[str] = []  # from the ground, for the remarks
        self.limit = mission.operations.limit  # on the distance from the course
        self.shortest_period = math.tau * math.sqrt(mission.min_distance**3 / SUN_MU)
        self.ends = ends_of(design.path)
        if isinstance(target := mission.target, BerthTarget) and target.berth.radius:
            self.shortest_period = min(self.shortest_period, target.period)
        self._approach: Approach | None = None
        self._look_ahead(0)

    def follow(self, course: Course, steps: int) -> None:
        """After this many steps. The course counts from its start, which is still to come."""
        self.courses.append(course)
        self.limit = self.mission.operations.limit
        self._look_ahead(steps)

    def keep(self, time: float, error: float) -> None:
        """The ground has accepted this error, and will look again when it has doubled."""
        if self.limit == self.mission.operations.limit:
            self.notes.append(
                f"On day {time / DAY:,.0f} the ground kept the course, since feedback would bring"
                " the sail in sooner than a new design."
            )
        self.limit = 2 * error

    def has_arrived(self, true_state: Records[Spacecraft], steps: int) -> bool:
        if not has_arrived(self.mission, self._approach):
            self._approach = Approach(steps * self.mission.step, state_vectors(true_state)[0])
        self._look_ahead(steps)
        return bool(self.mission.until) and has_arrived(self.mission, self._approach)

    def _look_ahead(self, steps: int) -> None:
        step = self.mission.step
        replaced = [*(course.start for course in self.courses[1:]), math.inf]
        due = (
            round(course.arrival / step)
            for course, until in zip(self.courses, replaced, strict=True)
            if course.arrival < until + step / 2
        )
        self.next_look = min((at for at in due if at > steps), default=math.inf)

    def path_history(self, trajectory: Trajectory) -> History:
        mission, step, approach = self.mission, self.mission.step, self._approach
        times, states = trajectory.states["time"], state_vectors(trajectory.states)
        courses = [c for c in self.courses if c.start < times[-1]] or self.courses[:1]
        errors = np.full(len(times), math.nan)
        for course in courses:
            after = times >= course.start
            apart = np.linalg.norm((states - course.states(times))[:, :3], axis=1)
            errors[after] = np.where(times < course.arrival + step / 2, apart, math.nan)[after]
        arrived, ever = has_arrived(mission, approach), _nearest(times, states, times[-1])
        nearest = _nearest(times, states, approach.time) if approach and arrived else ever
        relative = {each: each.relative(mission.day, times, states) for each in self.ends}
        until = approach.time if approach and arrived else times[-1]
        lowest = [
            _nearest(times, x, until) for each, x in relative.items() if each.role == "arrival"
        ]
        end = Standing(times[-1], courses[-1].arrival, errors[-1], self.limit, nearest, *lowest)
        is_over = arrived or end.time > end.due - step / 2
        last = approach if approach and is_over else Approach(times[-1], states[-1])
        outcomes = {}
        if arrived:
            steps_lost = round(last.time / step) - round(courses[0].arrival / step)
            outcomes = {"arrival_days": last.time / DAY, "days_lost": steps_lost * step / DAY}
        if "position_km" in mission.guidance.tolerance:
            outcomes["miss_km"], outcomes["miss_m_s"] = arrival_errors(mission, *last).values()
        outcomes |= {key: elements_of(last.state)[key] for key in ("a_au", "e", "i_deg")}
        outcomes |= {
            "redesigns": len(courses) - 1,
            "max_position_error_km": np.nanmax(errors) / 1e3,
            "min_distance_au": nearest / AU,
            "peak_slew_deg_s": np.degrees(trajectory.states["peak_turn"][-1]) / step,
        }
        series = classical(to_elements(canonical(states))) | {"error_km": errors / 1e3}
        # An open orbit has no size.
        series["a_au"][series["e"] >= 1] = math.nan
        outcomes["a_au"] = outcomes["a_au"] if outcomes["e"] < 1 else math.nan
        series["distance_au"] = np.linalg.norm(states[:, :3], axis=1) / AU
        for each, rows in relative.items():
            series[f"{each.planet.key}_distance_km"] = np.linalg.norm(rows[:, :3], axis=1) / 1e3
            series[f"{each.planet.key}_c3_km2_s2"] = each.c3(rows)
        remarks = *self._redesigns(courses), *self.notes
        if ever < mission.min_distance <= nearest:
            remarks += (f"After the arrival, it coasted to {ever / AU:.4g} au from the Sun.",)
        return History(
            times,
            series,
            {key: float(value) for key, value in outcomes.items()},
            remarks,
            goal_of(judge_cruise(mission, courses, approach, end, trajectory)),
            "the sail hit the Sun or a planet",
            planned_keys=(
                *(() if self.ends else ("transfer_days", "arrival_date")),
                "planned_days",
            ),
            new_paths=tuple((course.start, course) for course in courses[1:]),
        )

    def _redesigns(self, courses: list[Course]) -> tuple[str, ...]:
        first, *later = courses
        if not later:
            return ()
        when = ", ".join(f"{course.start / DAY:,.0f}" for course in later[:8])
        when += "…" * (len(later) > 8)
        share = later[-1].leg.motion.film.sum() / first.leg.motion.film.sum()
        moved = (later[-1].arrival - first.arrival) / DAY
        return (
            f"The ground uploaded a new design on day{'s' * (len(later) > 1)} {when}. The last"
            f" takes the sail's force as {share:.1%} of its model's, and ends {abs(moved):,.1f}"
            f" days {'later' if moved >= 0 else 'sooner'} than the first.",
        )


def _nearest(times: Array, states: Array, until: float) -> float:
    """The least distance from the origin. A cubic through two samples finds it between them."""
    if len(times) < 2 or not np.isfinite(states).all():
        return float(np.nanmin(np.linalg.norm(states[:, :3], axis=1)))
    rows = np.linspace(0, len(times) - 1, _PARTS * (len(times) - 1) + 1)
    between = np.minimum(np.interp(rows, np.arange(len(times)), times), until)
    positions = CubicHermiteSpline(times, states[:, :3], states[:, 3:])(between)
    return float(np.linalg.norm(positions, axis=1).min())


JUDGE = CruiseJudge
