"""A cruise's design before departure: the least time, and the course that is flown."""

import math
from dataclasses import asdict, replace
from typing import NamedTuple

import numpy as np

from ground.astro.equinoctial import TIME_UNIT, UNIT_DAYS
from ground.astro.planets import Planet
from ground.astro.timescales import DAY
from ground.design.cache import Arrays, remembered
from ground.design.collocation.path import Path
from ground.design.collocation.work import GAVE_UP, work_limit
from ground.design.cruise.course import (
    Course,
    first_leg,
    flown_leg,
    plan_course,
    plan_with_ends,
    thrust_margin,
)
from ground.design.cruise.ends import cold
from ground.design.cruise.ends import planning as ends
from ground.design.cruise.motion import days_of
from ground.design.cruise.problem import Leg
from ground.design.cruise.search import finer, most_work, polished, search
from ground.errors import InputError, SolverError
from ground.mission.cruise import CruiseMission
from ground.progress import if_time_allows, report

_POLISHING_TIME = 0.6  # the share of a limit of time, after which the course is made without it


class LeastTime(NamedTuple):
    """With the Sun's gravity alone, and no margin."""

    path: Path
    starts: int
    converged: int
    drift_km: float  # when it is propagated again


def conic_leg(mission: CruiseMission) -> Leg:
    """With the sail's own limits, and a planet at either end as a point with no mass."""
    leg = first_leg(mission)
    if not ends.has_ends(flown := flown_leg(mission, leg)):
        return leg
    return cold.patched(replace(leg, motion=replace(leg.motion, planets=flown.motion.planets)))


def least_time(mission: CruiseMission) -> LeastTime:
    """Raises SolverError if no start converges."""
    leg = conic_leg(mission)

    def compute() -> Arrays:
        with work_limit(math.inf, GAVE_UP):  # the search bounds itself, but for divergence
            found = search(leg)
        path = finer(leg.motion, found.path)
        drift = leg.motion.drift_km(path)
        if ends.has_ends(flown_leg(mission, first_leg(mission))):  # it is then only a guess
            return asdict(path) | {"facts": np.array([found.starts, found.converged, drift])}
        reason = (
            f"a path of about {days_of(path):,.0f} days was found, but it could not be refined:"
            f" {GAVE_UP}. Another epoch or a larger cruise.min_distance_au may help"
        )
        report("Refining the path")
        with work_limit(most_work(path), reason), if_time_allows(_POLISHING_TIME):
            path, drift = polished(leg, found.path)
        return asdict(path) | {"facts": np.array([found.starts, found.converged, drift])}

    stored = remembered("cruise", leg, compute)
    starts, converged, drift = stored.pop("facts")
    return LeastTime(Path(**stored), int(starts), int(converged), float(drift))


def times_from(missions: list[CruiseMission]) -> list[float] | None:
    """The seconds from each one's start to its arrival, by the costates of the earliest's.

    They leave out what the arrival's own arc adds. None if no path is found to judge them by.
    """
    first = min(missions, key=lambda mission: mission.day)
    legs = [flown_leg(mission, first_leg(mission)) for mission in missions]
    try:
        times = cold.times_to_go(legs, conic_leg(first), least_time(first).path)
    except SolverError:
        return None
    return [TIME_UNIT * time for time in times]


def first_course(mission: CruiseMission, quickest: Path) -> Course:
    """Raises InputError for a step that is longer than the cruise, or else SolverError."""
    if mission.step > DAY * (days := days_of(quickest)):
        raise InputError(
            f"step_s: a step of {mission.step / DAY:,.4g} days is longer than the whole cruise,"
            f" which takes {days:,.4g} days. Give a far shorter one, or leave it out."
        )
    leg = flown_leg(mission, first_leg(mission))
    if has_ends := ends.has_ends(leg):
        leg = cold.launched(leg, quickest) if isinstance(mission.origin, Planet) else leg
    inputs = leg, thrust_margin(mission, leg, quickest), mission.step, quickest.states[-1]

    def compute() -> Arrays:
        if has_ends:
            return asdict(plan_with_ends(mission, leg, quickest, most_work(quickest)))
        return asdict(plan_course(mission, leg, quickest, most_work(quickest)))

    try:
        stored = remembered("course", inputs, compute)
    except SolverError as error:
        if has_ends:
            raise SolverError(
                f"a path of {days:,.1f} days was found with no planet's gravity, but {error}"
                + ("" if leg.turns_freely else f". {_remedy(mission, leg, error)}")
            ) from None
        raise SolverError(
            f"a least-time path was found, of {days:,.1f} days, but none that can be flown with its"
            f" margins. {_remedy(mission, leg, error)}"
        ) from None
    return Course(leg, Path(**stored), 0.0)


def _remedy(mission: CruiseMission, leg: Leg, error: SolverError) -> str:
    if leg.turns_freely:
        return f"Try another cruise.thrust_margin or step_s, or fewer cruise.third_bodies ({error})"
    rate = (
        f"the course may turn the sail by only {math.degrees(leg.max_slew) / UNIT_DAYS:.3g}° a day"
    )
    if (
        flown_leg(replace(mission, step=mission.step / 2), first_leg(mission)).max_slew
        > leg.max_slew
    ):
        return f"At this step_s, {rate}. Try a shorter step, or fewer cruise.third_bodies"
    return f"At this sail.max_slew_deg_s, {rate}. Try a higher one, or another cruise.thrust_margin"
