"""A cruise round the Sun: a least-time design, tracked by LQR."""

from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.cruise import CruiseMission


def design(mission: CruiseMission) -> Design:
    from ground.laws.tables.cruise import design_cruise

    return design_cruise(mission)


LAWS = (GroundLaw("cruise", CruiseMission, design),)
