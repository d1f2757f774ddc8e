"""Whether a hold that the first orbit can keep stays possible as the Sun and the Moon move."""

from dataclasses import replace

import numpy as np

from ground.astro.timescales import DAY
from ground.design.one_orbit.manoeuvres import hold
from ground.design.one_orbit.problem import solve_orbit
from ground.design.one_orbit.reachable import Nodes
from ground.design.orbit.drift import natural_drift
from ground.design.orbit.posing import first_orbit_problem, mission_target
from ground.design.orbit.restart import started_later
from ground.design.orbit.strength import sunlight_strength
from ground.mission.orbit import OrbitMission

_DATES = 16
_YEAR = 365.25 * DAY
_SHORTEST_GAP = 3 * DAY


def days_beyond_authority(mission: OrbitMission) -> tuple[list[float], int]:
    """Of some days evenly through the first year, those whose drift one orbit cannot cancel.

    Also how many were tried. There are none for a hold in the Sun's frame, which has no seasons.
    """
    span = min(mission.duration, _YEAR)
    count = min(int(span / _SHORTEST_GAP), _DATES)
    if any(name.startswith("gamma") for name in mission.guidance.hold):
        return [], 0
    times = np.linspace(0, span, count + 1)[1:].tolist()
    return [time / DAY for time in times if not _can_hold(started_later(mission, time))], count


def needs_seasons(mission: OrbitMission) -> bool:
    """Whether on some days one orbit cannot cancel the drift of the elements that are to stay."""
    # The test knows only sunlight, from the epoch.
    if mission.has_atmosphere or mission.starts_in_flight:
        return False
    kept = tuple(mission_target(mission))
    held = mission.with_phase(guidance=replace(mission.guidance, hold=kept, target={}))
    days, tried = days_beyond_authority(held)
    return bool(days) or (tried > 0 and not _can_hold(held))


def _can_hold(mission: OrbitMission) -> bool:
    problem, drift = first_orbit_problem(mission), natural_drift(mission)
    wanted = problem.vector(drift) / sunlight_strength(mission)
    share = hold(Nodes(problem), problem, wanted, solve_orbit).share
    return share is not None and share <= 1
