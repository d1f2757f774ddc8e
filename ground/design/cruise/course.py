"""The path that is flown: as quick as a weaker sail could make it, and steered gently.

A least-time path is on the edge of what the sail can reach, so feedback could not correct it. The
time of a sail with less thrust puts the arrival inside that edge, by a stated margin.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from gnc.physics.constants import AU
from gnc.records import Array
from ground.astro.equinoctial import SPEED_UNIT, TIME_UNIT, canonical, in_si, is_tame, to_elements
from ground.astro.timescales import DAY
from ground.design.collocation.mesh import refine, remeshed
from ground.design.collocation.path import Path
from ground.design.collocation.work import GAVE_UP, work_limit
from ground.design.cruise import cartesian
from ground.design.cruise.ends import cold
from ground.design.cruise.ends import planning as ends
from ground.design.cruise.ends.passage import is_departing
from ground.design.cruise.motion import TIME, CruiseMotion, days_of, states_of
from ground.design.cruise.problem import Leg, Stretch, Transcription
from ground.design.cruise.search import course_drift, finer, most_work, quickest, search
from ground.errors import SolverError
from ground.mission.cruise import DISTANCE_ROOM, CruiseMission
from ground.mission.free_time import free_share
from ground.progress import report

# What the course leaves to feedback, of the other limits.
_CONE_ROOM = math.radians(0.15), math.radians(1.0)  # 1.5 % of the limit, between these
_SLEW_SHARE = 0.7
_STEP_TURN = math.radians(10)  # the normal is held for a step, so it turns no more than this in one

_MOST_LOSS = 0.25  # of the force, that a trend is trusted to foretell
_MOST_MARGIN = 0.5
_MARGIN_SHARES = (1.0, 0.25, 0.0)
_SMALL_DELAY, _SMALL_DELAY_DAYS = 1.2, 10.0  # times what was left, and days on top of that
_MISSED_WINDOW = 1.1  # likewise


@dataclass(frozen=True, eq=False)
class Course:
    leg: Leg
    path: Path
    start: float  # s after the mission's epoch

    @cached_property
    def times(self) -> Array:
        """Of the nodes, in seconds after the mission's epoch."""
        return self.start + TIME_UNIT * self.path.states[:, TIME]

    @property
    def arrival(self) -> float:
        return float(self.times[-1])

    def states(self, times: Array) -> Array:
        """Rows in SI units and the axes of EME2000. Outside the course, those of its nearer end."""
        return in_si(self._spline(np.clip(times, self.times[0], self.arrival)).T)

    @cached_property
    def _spline(self) -> CubicHermiteSpline:
        states, motion = states_of(self.path), self.leg.motion
        rates = np.array(
            cartesian.plant()(states, self.path.controls.T, motion.films(self.path))[1]
        )
        rates[3:] += motion.perturbations(self.path)
        return CubicHermiteSpline(self.times, states.T, rates.T / TIME_UNIT)


def first_leg(mission: CruiseMission) -> Leg:
    """From the origin at the epoch, with the sail's own limits and no planets."""
    sail, start = mission.sail, canonical(mission.origin_state)
    motion = CruiseMotion(sail.lightness, sail.optics.coefficients, sail.max_cone, mission.day)
    speed, slew = mission.excess_speed / SPEED_UNIT, sail.max_slew * TIME_UNIT
    return Leg(motion, start, speed, mission.target, mission.min_distance / AU, slew)


def flown_leg(mission: CruiseMission, leg: Leg) -> Leg:
    """With the planets, and with room inside each limit."""
    cone = leg.motion.max_cone
    cone -= float(np.clip(0.015 * cone, *_CONE_ROOM)) * (cone < math.pi / 2)
    return replace(
        leg,
        motion=replace(leg.motion, max_cone=cone, planets=mission.planets),
        max_slew=min(_SLEW_SHARE * leg.max_slew, _STEP_TURN * TIME_UNIT / mission.step),
        min_distance=DISTANCE_ROOM * leg.min_distance,
        may_join_planets=bool(mission.joins),
    )


def thrust_margin(mission: CruiseMission, leg: Leg, near: Path | None) -> float:
    """The scenario's, and the share of the way that stored commands will take from guidance."""
    if not mission.commands:
        return mission.thrust_margin
    start = (leg.motion.day - mission.day) * DAY
    end = min(start + DAY * days_of(near), mission.duration) if near else mission.duration
    return min(1 - (1 - mission.thrust_margin) * free_share(mission, start, end), _MOST_MARGIN)


def plan_course(mission: CruiseMission, leg: Leg, near: Path | None, work: float) -> Path:
    """It starts from a path that is `near` the answer, and else from cold. Raises SolverError.

    Each of the two may take this much work.
    """
    weaker = leg.weakened(thrust_margin(mission, leg, near))

    def course_from(guess: Path, is_near: bool = True) -> Path:
        report("Adding the margins to the course")
        return _gentle(leg, quickest(weaker, guess, is_near), mission.step)

    if near is not None:
        with suppress(SolverError), work_limit(work, GAVE_UP):
            for is_near in (True, False):
                with suppress(SolverError):
                    return course_from(near, is_near)
            near = None
    with work_limit(work, GAVE_UP):
        if near is not None:  # its mesh used the work up, and IPOPT moves further on a coarser one
            with suppress(SolverError):
                return course_from(finer(leg.motion, near))
        return course_from(finer(leg.motion, search(weaker).path))


def plan_with_ends(mission: CruiseMission, leg: Leg, between: Path | None, work: float) -> Path:
    """From cold, but for any patched path `between` the planets. Raises SolverError."""
    weaker = leg.weakened(thrust_margin(mission, leg, between))
    with work_limit(ends.WORK * work, GAVE_UP):
        return cold.first_course(weaker, between, lambda quick: _gentle(leg, quick, mission.step))


def replan(
    mission: CruiseMission, course: Course, time: float, state: Array, film: Array, wear: Array
) -> Course:
    """From this canonical state and time. `film` is the lightness times b, and `wear` its rate."""
    if not (np.isfinite(film).all() and film[1:].sum() > 0 and is_tame(state)):
        raise SolverError("the sail gives no sideways force, or has left its ellipse")
    lightness = float(np.abs(film).max()) / 2  # only the product counts, and each b is within ±2
    loss = np.abs(wear).max() / lightness / 2 * abs(course.arrival - time) / TIME_UNIT
    b, b_rate = np.array([film, wear / max(loss / _MOST_LOSS, 1)]) / lightness
    motion = replace(
        course.leg.motion,
        lightness=lightness,
        b=(b[0], b[1], b[2]),
        wear=(b_rate[0], b_rate[1], b_rate[2]),
        day=mission.day + time / DAY,
    )
    nearest = min(DISTANCE_ROOM * mission.min_distance / AU, 0.9995 * math.hypot(*state[:3]))
    leg = replace(course.leg, motion=motion, start=state, excess_speed=0.0, min_distance=nearest)
    has_ends = ends.has_ends(leg)
    near = _remainder(course, time, state, has_ends)
    report("Designing the course again")
    path, work = None, most_work(course.path)
    if near and is_departing(leg):
        return Course(leg, _departed(mission, leg, near, work), time)
    with suppress(SolverError), work_limit(work, GAVE_UP):
        path = _mended(mission, leg, near) if near else None
    if has_ends:
        return Course(leg, path or plan_with_ends(mission, leg, None, work), time)
    return Course(leg, path or plan_course(mission, leg, near, work), time)


def _departed(mission: CruiseMission, leg: Leg, near: Path, work: float) -> Path:
    """Another sail can seldom follow the old way out, so that is tried only to keep a window."""
    found: list[Path] = []
    with suppress(SolverError):
        found.append(plan_with_ends(mission, leg, None, work))
    if not found or days_of(found[0]) > _MISSED_WINDOW * days_of(near) + _SMALL_DELAY_DAYS:
        with suppress(*[SolverError] * len(found)), work_limit(work, GAVE_UP):
            quick = ends.quickest(leg.weakened(thrust_margin(mission, leg, near)), near)
            found.append(_gentle(leg, quick, mission.step))
    return min(found, key=days_of)


def _mended(mission: CruiseMission, leg: Leg, near: Path) -> Path | None:
    """Late in a cruise the whole margin can cost another revolution, so less of it is tried."""
    found: list[Path] = []
    solve = ends.quickest if ends.has_ends(leg) else quickest
    for share in _MARGIN_SHARES:
        with suppress(SolverError):
            quick = solve(leg.weakened(share * thrust_margin(mission, leg, near)), near)
            if not found or days_of(quick) < days_of(found[-1]) - _SMALL_DELAY_DAYS:
                found.append(_gentle(leg, quick, mission.step))
        if found and days_of(found[-1]) < _SMALL_DELAY * days_of(near) + _SMALL_DELAY_DAYS:
            break
    return found[-1] if found else None


def _remainder(course: Course, time: float, state: Array, has_ends: bool) -> Path | None:
    """What is left of the course, moved to begin at this state's longitude unless it has ends."""
    if time >= course.arrival:
        return None
    path, motion = course.path, course.leg.motion
    first = np.interp(time, course.times, path.times)
    left = remeshed(motion, path, np.append(first, path.times[path.times > first + 1e-9]))
    left = left if has_ends else finer(motion, left)
    states = left.states - np.eye(6)[TIME] * left.states[0, TIME]
    longitudes = left.times if has_ends else left.times - first + to_elements(state)[5]
    return Path(longitudes, states, left.controls)


def _gentle(leg: Leg, quick: Path, step: float) -> Path:
    """At the first whole step after that path's time, with the least and smoothest cone angle."""
    time = math.ceil(quick.states[-1, TIME] * TIME_UNIT / step + 0.1) * step / TIME_UNIT
    report("Smoothing the course")
    if ends.has_ends(leg):
        return ends.gentlest(leg, quick, time)

    def solve(paths: list[Path]) -> list[Path]:
        is_near = paths[0] is not quick  # the first solution has far to go
        problem = Transcription(leg, paths[0], is_near, 400, Stretch.END)
        problem.require_arrival(time)
        problem.program.require(problem.phase.states[TIME, -1] == time)
        return [problem.solved(problem.steering(np.ptp(quick.times)))]

    # A solution takes the planets' gravity from the one before, so there are two at least.
    return refine([leg.motion], solve(solve([quick])), solve, course_drift(quick))[0][0]
