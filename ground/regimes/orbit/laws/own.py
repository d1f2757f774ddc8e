"""A user's compiled law round one body is given the models and the filter, and not the goal."""

from dataclasses import replace

from ground.laws.own import own_ground_law
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission


def design(mission: OrbitMission, law: str) -> Design:
    from ground.regimes.orbit.tables.guided import design_without_objective

    guidance = replace(mission.guidance, method="search", look_ahead=False)  # built-in laws' own
    return design_without_objective(mission.with_phase(guidance=guidance), law)


LAW = own_ground_law(design)
