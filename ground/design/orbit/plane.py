"""Goals at the ends of the inclination's range, 0° and 180°, where an orbit has no node."""

import math

import numpy as np

from gnc.physics.element_names import NORTH_X, SOUTH_X
from gnc.physics.elements import orientation
from gnc.physics.kepler import Ellipse
from gnc.records import Array
from ground.design.orbit.posing import element_values, mission_frames
from ground.design.orbit.tolerance import mission_aims
from ground.mission.orbit import OrbitMission

AT_A_POLE = 0.25  # of the tolerance
_LEAST_TURN = 0.1  # of what an even rate over the whole transfer would give
_AT_THE_END = 1e-4  # rad


def pole_to_steer_for(mission: OrbitMission) -> int | None:
    """NORTH_X or SOUTH_X, if the board should bring that tilt vector to zero for the target's i.

    Near its end, i is the length of a vector, and a law that knows only the length circles the
    target. (ix, iy) serves on the first orbit's side of 90°, but an upload may start on the other.
    """
    for aim in mission_aims(mission):
        if aim.is_held:
            continue
        if aim.inclination_deg is not None and mission.starts_in_flight:
            return SOUTH_X if aim.inclination_deg else NORTH_X
        if (
            "i" in aim.values
            and _from_an_end(aim.values["i"]) < AT_A_POLE * aim.tolerance * aim.unit
        ):
            return SOUTH_X if aim.values["i"] > 0.5 * math.pi else NORTH_X
    return None


def plane_warnings(mission: OrbitMission) -> list[str]:
    """Of a `change` that would take the inclination out of its range."""
    rate = mission.guidance.change.get("i", 0.0)
    if not rate or mission.starts_in_flight:
        return []
    end = math.pi if rate > 0 else 0.0
    if abs(element_values(mission, ("i",))["i"] - end) > _AT_THE_END:
        return []
    return [
        f"i starts at {math.degrees(end):g}°, and cannot {'rise' if rate > 0 else 'fall'}. To tilt"
        f" the orbit, set guidance.change.i to {-rate:g}"
    ]


def hardly_turns(mission: OrbitMission, times: Array, orbits: list[Ellipse]) -> bool:
    """Whether the flight would end before this transfer to an inclination has turned towards it.

    The quickest way to turn a plane far is to stretch the orbit first, even while i goes the wrong
    way. A flight that cannot arrive would have nothing to show for that.
    """
    aims = [aim for aim in mission_aims(mission) if not aim.is_held]
    if times[-1] <= mission.duration or [aim.key for aim in aims] != ["i_deg"]:
        return False
    axes = mission_frames(mission).axes
    inclinations = np.array([orientation(orbit, axes)[1] for orbit in orbits])
    left = np.abs(inclinations - inclinations[-1])
    turned = left[0] - np.interp(mission.duration, times, left)
    return bool(turned < _LEAST_TURN * left[0] * mission.duration / times[-1])


def _from_an_end(inclination: float) -> float:
    return min(inclination, math.pi - inclination)
