"""The on-off law, which changes the orbit's size alone."""

from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission


def design(mission: OrbitMission) -> Design:
    from ground.regimes.orbit.tables.guided import design_guided

    return design_guided(mission, "on-off")


LAWS = (GroundLaw("on-off", design, only_changes="a"),)
