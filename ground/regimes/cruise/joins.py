"""A cruise among its neighbouring phases."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ground.astro.bodies import BODIES
from ground.astro.kepler import conic_state
from ground.astro.planets import Planet
from ground.astro.timescales import DAY
from ground.mission.cruise import CruiseMission, TargetOrbit
from ground.mission.joins import Fix, Joins
from ground.regimes.regime import Keys

if TYPE_CHECKING:
    from ground.design.cruise.course import Course
    from ground.laws.tables.design import Design

_STAND_IN = 20.0  # radii of the planet


def fill_in(keys: dict[str, Any], joins: Joins, following: Keys | None) -> None:
    """A cruise that another phase follows ends on its arrival."""
    if following:
        keys.setdefault("until", "arrival")


def start(mission: CruiseMission) -> Fix:
    return Fix(BODIES["sun"], mission.day, mission.origin_state)


def likely_end(mission: CruiseMission) -> Fix:
    target = mission.target
    if isinstance(target, Planet) and (body := BODIES.get(target.key)):
        state = conic_state(body.mu, _STAND_IN * body.radius, 0.0, 0.0, body.equator)
        return Fix(body, mission.day, state.ravel())
    if isinstance(target, TargetOrbit):
        radius = 1.495978707e11 * target.elements.get("a_au", math.pi / 3)
        state = conic_state(BODIES["sun"].mu, radius, 0.0, 1.0, BODIES["sun"].equator)
        return Fix(BODIES["sun"], mission.day, state.ravel())
    return Fix(BODIES["sun"], mission.day, target.states(np.array([mission.day]))[0])


def berth(mission: CruiseMission) -> None:
    return None


def foreseen_end(mission: CruiseMission, design: "Design[Course]") -> Fix:
    time = min(design.path.arrival, mission.duration)
    state = design.path.states(np.array([time]))[0]
    return Fix(BODIES["sun"], mission.day + time / DAY, state)


def times_to_go(missions: list[CruiseMission]) -> list[float] | None:
    return None
