"""A user's compiled law is given the course as its reference."""

from typing import TYPE_CHECKING

from gnc.table import FlightTable
from ground.laws.own import own_ground_law
from ground.laws.tables.design import Design
from ground.mission.cruise import CruiseMission

if TYPE_CHECKING:
    from ground.design.cruise.course import Course


def design(mission: CruiseMission, law: str) -> Design:
    from ground.regimes.cruise.design import design_cruise

    return design_cruise(mission, lambda _, course: along(mission, law, course))


def along(mission: CruiseMission, law: str, course: "Course") -> FlightTable:
    from ground.regimes.cruise.tables import course_table

    return course_table(mission, law, course)


LAW = own_ground_law(design, along)
