"""An LQR on three accelerations, which the board maps to the actuators."""

from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.three_body import ThreeBodyMission


def design(mission: ThreeBodyMission) -> Design:
    from ground.regimes.libration.design import design_tracking

    return design_tracking(mission, "mapping")


LAWS = (GroundLaw("mapping", design, constants={"in_accelerations": True}),)
