"""The [power] table: the flight table's section, and what to expect."""

from gnc.records import Record
from gnc.table import FlightTable
from ground.design.avionics.advice import Advice, Designed
from ground.mission.common import Mission


def section(mission: Mission, table: FlightTable) -> Record | None:
    return None


def advice(mission: Mission, design: Designed) -> Advice:
    return Advice()
