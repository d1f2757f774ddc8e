"""A baseline that tracks the Sun. It has no settings and no goal."""

from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission


def design(mission: OrbitMission) -> Design:
    from ground.regimes.orbit.tables.guided import design_unguided

    return design_unguided(mission, "sun-pointing")


LAWS = (GroundLaw("sun-pointing", design, has_goal=False),)
