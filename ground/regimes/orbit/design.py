"""What `Designer` asks of a mission round one body. Its tables are in tables/."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gnc.physics.sun import sun_position
from ground.laws.own import own_ground_law
from ground.laws.tables.design import Design, Start
from ground.mission.orbit import OrbitMission

if TYPE_CHECKING:
    from ground.design.controllability.verdict import Controllability


def _design_own(mission: OrbitMission, law: str) -> Design:
    from ground.regimes.orbit.tables.guided import design_without_objective

    return design_without_objective(mission, law)


OWN_LAW = replace(own_ground_law(_design_own), aim=lambda *_: None)  # it is not told its goal


def start(mission: OrbitMission, design: Design) -> Start:
    """Facing the Sun."""
    position, sun = mission.orbit.position, sun_position(design.table.vehicle.sun, 0.0)
    return Start(np.append(position, mission.orbit.velocity), position - sun, mission.sail)


def controllability(mission: OrbitMission) -> "Controllability":
    from ground.design.controllability.verdict import assess_first_orbit

    return assess_first_orbit(mission)
