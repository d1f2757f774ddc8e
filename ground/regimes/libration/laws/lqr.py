"""The linear-quadratic regulator (LQR), on the actuators' own settings."""

from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.three_body import ThreeBodyMission


def design(mission: ThreeBodyMission) -> Design:
    from ground.regimes.libration.design import design_tracking

    return design_tracking(mission, "lqr")


LAWS = (GroundLaw("lqr", design),)
