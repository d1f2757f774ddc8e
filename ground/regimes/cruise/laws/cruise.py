"""A cruise round the Sun: a least-time design, tracked by LQR."""

from typing import TYPE_CHECKING

from gnc.table import FlightTable
from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.cruise import CruiseMission

if TYPE_CHECKING:
    from ground.design.cruise.course import Course


def design(mission: CruiseMission) -> Design:
    from ground.regimes.cruise.design import design_cruise

    return design_cruise(mission, along)


def along(mission: CruiseMission, course: "Course") -> FlightTable:
    from ground.regimes.cruise.tables import tracking_table

    return tracking_table(mission, course)


LAWS = (GroundLaw("cruise", design, along=along),)
