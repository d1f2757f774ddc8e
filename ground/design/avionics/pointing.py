"""Pointing constraints: the flight table's section, and what to expect."""

from gnc.records import Record
from gnc.table import FlightTable
from ground.design.avionics.advice import Advice, Designed
from ground.design.pointing.table import pointing_record
from ground.mission.common import Mission


def section(mission: Mission, table: FlightTable) -> Record | None:
    return pointing_record(mission) if mission.needs_pointing else None


def advice(mission: Mission, design: Designed) -> Advice:
    return Advice()
