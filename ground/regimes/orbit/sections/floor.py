"""A periapsis floor must be one that can be kept."""

import math

from ground.mission.orbit import OrbitMission
from ground.sections.problems import KeyProblem


def require_floors(mission: OrbitMission) -> None:
    """Raises KeyProblem for a floor that is of no use, or that no law could keep."""
    for part in mission.parts:
        if (floor := part.guidance.floor) is None:
            continue
        key = "uploads." * part.starts_in_flight + "guidance.min_periapsis_km"
        body = part.orbit.body
        if floor <= body.radius:
            raise KeyProblem(
                key,
                f"this is not above the surface of {body.name}. It is measured from the centre,"
                f" and the radius is {body.radius / 1e3:,.1f} km.",
            )
        for whose, periapsis in _end_periapses(part).items():
            if floor > periapsis * (1 + 1e-12):
                raise KeyProblem(
                    key,
                    f"this is above the {whose} periapsis, {periapsis / 1e3:,.1f} km. Lower it.",
                )


def _end_periapses(mission: OrbitMission) -> dict[str, float]:
    """The ground cannot know where an upload starts."""
    from ground.design.orbit.floor import goal_periapsis
    from ground.design.orbit.posing import element_values

    ends = {}
    if not (mission.starts_in_flight or (mission.joins and mission.joins.entry)):
        ends["first orbit's mean"] = math.exp(element_values(mission, ("periapsis",))["periapsis"])
    return ends | {"target's": goal_periapsis(mission)}
