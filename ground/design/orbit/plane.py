"""Goals at the ends of the inclination's range, 0° and 180°, where an orbit has no node."""

import math

from gnc.physics.element_names import NORTH_X, SOUTH_X
from ground.design.orbit.posing import element_values
from ground.design.orbit.tolerance import mission_aims
from ground.mission.orbit import OrbitMission

_AT_A_POLE = 0.25  # of the tolerance
_AT_THE_END = 1e-4  # rad


def pole_to_steer_for(mission: OrbitMission) -> int | None:
    """NORTH_X or SOUTH_X, if the board should bring that tilt vector to zero for the target's i.

    Near its end, i is the length of a vector, and a law that knows only the length circles the
    target. (ix, iy) serves on the first orbit's side of 90°, but an upload may start on the other.
    """
    for aim in mission_aims(mission):
        if aim.is_held:
            continue
        if aim.inclination_deg is not None and mission.is_upload:
            return SOUTH_X if aim.inclination_deg else NORTH_X
        if (
            "i" in aim.values
            and _from_an_end(aim.values["i"]) < _AT_A_POLE * aim.tolerance * aim.unit
        ):
            return SOUTH_X if aim.values["i"] > 0.5 * math.pi else NORTH_X
    return None


def plane_warnings(mission: OrbitMission) -> list[str]:
    """Of a `change` that would take the inclination out of its range."""
    rate = mission.guidance.change.get("i", 0.0)
    if not rate or mission.is_upload:
        return []
    end = math.pi if rate > 0 else 0.0
    if abs(element_values(mission, ("i",))["i"] - end) > _AT_THE_END:
        return []
    return [
        f"i starts at {math.degrees(end):g}°, and cannot {'rise' if rate > 0 else 'fall'}. To tilt"
        f" the orbit, set guidance.change.i to {-rate:g}"
    ]


def _from_an_end(inclination: float) -> float:
    return min(inclination, math.pi - inclination)
