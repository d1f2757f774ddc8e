"""Sun sensors and the star tracker: the flight table's section, and what to expect."""

from gnc.records import Record
from gnc.table import FlightTable
from ground.design.avionics.advice import Advice, Designed
from ground.design.avionics.attitude_filter import filter_settings
from ground.design.avionics.attitude_knowledge import knowledge
from ground.mission.common import Mission

__all__ = ["advice", "knowledge", "section"]


def section(mission: Mission, table: FlightTable) -> Record | None:
    return filter_settings(mission, table) if mission.attitude_sensors else None


def advice(mission: Mission, design: Designed) -> Advice:
    return Advice()
