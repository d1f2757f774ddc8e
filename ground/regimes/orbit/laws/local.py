"""The locally optimal law."""

from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission


def design(mission: OrbitMission) -> Design:
    from ground.design.rehearsal.flight import is_rehearsed
    from ground.regimes.orbit.tables.choice import rehearsed
    from ground.regimes.orbit.tables.guided import design_guided

    made = design_guided(mission, "local")
    return rehearsed(mission, {"local": lambda: made}) if is_rehearsed(mission) else made


LAWS = (GroundLaw("local", design),)
