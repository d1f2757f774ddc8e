"""A user's compiled law is given the reference."""

from ground.laws.own import own_ground_law
from ground.laws.tables.design import Design
from ground.mission.three_body import ThreeBodyMission


def design(mission: ThreeBodyMission, law: str) -> Design:
    from ground.regimes.libration.design import design_reference_only

    return design_reference_only(mission, law)


LAW = own_ground_law(design)
