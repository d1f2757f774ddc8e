"""A cruise's design before departure: the least time, and the course that is flown."""

from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from ground.astro.equinoctial import canonical
from ground.design.cache import Arrays, remembered
from ground.design.collocation.path import Path
from ground.design.cruise.course import Course, flown_leg, mission_leg, plan_course
from ground.design.cruise.problem import Leg
from ground.design.cruise.search import polished, search
from ground.errors import SolverError
from ground.mission.cruise import CruiseMission


class LeastTime(NamedTuple):
    """With the Sun's gravity alone, and no margin."""

    path: Path
    starts: int
    converged: int
    drift_km: float  # when it is propagated again


def least_time(mission: CruiseMission) -> LeastTime:
    """Raises SolverError if no start converges."""
    leg = _first_leg(mission)

    def compute() -> Arrays:
        found = search(leg)
        path, drift = polished(leg, found.path)
        return asdict(path) | {"facts": np.array([found.starts, found.converged, drift])}

    stored = remembered("cruise", leg, compute)
    starts, converged, drift = stored.pop("facts")
    return LeastTime(Path(**stored), int(starts), int(converged), float(drift))


def first_course(mission: CruiseMission, quickest: Path) -> Course:
    leg = flown_leg(mission, _first_leg(mission))
    inputs = leg, mission.thrust_margin, mission.step, quickest.states[-1]
    try:
        stored = remembered("course", inputs, lambda: asdict(plan_course(mission, leg, quickest)))
    except SolverError as error:
        raise SolverError(
            f"a least-time path was found, but none that can be flown with its margins ({error})."
            " Try another cruise.thrust_margin or step_s, or fewer cruise.third_bodies"
        ) from None
    return Course(leg, Path(**stored), 0.0)


def _first_leg(mission: CruiseMission) -> Leg:
    return mission_leg(mission, canonical(mission.origin.states(np.array([mission.day]))[0]))
