"""Judge a least-time transfer, which may lead away from its target, by the time still to go."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gnc.physics.kepler import Ellipse
from gnc.records import Array
from ground.astro.frames import euler_axes
from ground.design.one_orbit.problem import as_axes
from ground.mission.element_keys import KEYS, to_planner_units
from ground.mission.orbit import OrbitMission
from hil.goal.words import days

WAYPOINTS = (0.0, 0.75, 1.0)  # as shares of a leg
# Perfect guidance takes all the time flown off the time to go. A sail that is stuck while a better
# season comes nearer can take nearly half.
_FAIR_SHARE = 2 / 3


class Waypoint(NamedTuple):
    """One sample of the truth."""

    time: float
    elements: dict[str, float]  # mean, by the keys of `ground.mission.element_keys`
    position: Array


class Outlook(NamedTuple):
    has_gained: bool
    words: list[str]


def transfer_outlook(
    mission: OrbitMission, points: Sequence[Waypoint], shows_trend: bool
) -> Outlook:
    """From a leg's `WAYPOINTS`. Nothing is gained or said for another law's flight."""
    from ground.laws.tables.time_to_go import time_to_go
    from ground.laws.tables.transfer import flies_least_time

    if not points or points[-1].time <= points[0].time or not flies_least_time(mission):
        return Outlook(False, [])
    first, late, last = points
    held = {
        name: float(to_planner_units(KEYS[name], first.elements[KEYS[name]]))
        for name in mission.guidance.hold
    }

    def least_time(point: Waypoint) -> float | None:
        return time_to_go(mission, point.time, _mean_orbit(mission, point), point.position, held)

    if (left := least_time(last)) is None:
        return Outlook(False, ["no transfer was found from the last orbit"])
    if (whole := least_time(first)) is None:
        return Outlook(False, [f"{days(left)} to go at the least"])
    has_gained = whole - left >= _FAIR_SHARE * (last.time - first.time)
    if has_gained and shows_trend and (lately := least_time(late)) is not None:
        has_gained = lately - left >= _FAIR_SHARE * (last.time - late.time)
    return Outlook(has_gained, [f"{days(left)} to go at the least ({days(whole)} at the start)"])


def _mean_orbit(mission: OrbitMission, point: Waypoint) -> Ellipse:
    elements = point.elements
    angles = np.radians([elements[key] for key in ("raan_deg", "i_deg", "argp_deg")])
    axes = as_axes(euler_axes(*angles) @ mission.orbit.axes)
    return Ellipse(1e3 * elements["a_km"], elements["e"], axes)
