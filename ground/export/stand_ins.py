"""Stand-ins for the tables that the ground has yet to design, so that firmware has their laws."""

from dataclasses import replace

import numpy as np

from gnc.guidance.legacy import MARKS, marks_of, todays_version
from gnc.guidance.registry import find_law
from gnc.records import new_record
from gnc.table import FlightTable
from ground.design.avionics.registry import FEATURES
from ground.designing import expected_law, ground_law
from ground.laws.own import with_own_parts
from ground.mission.common import Mission


def stand_in_tables(mission: Mission, first: FlightTable) -> list[FlightTable]:
    """For each law that may fly a later one of the [[phases]], wherever that begins."""
    later = mission.joins.itinerary.outline[1:] if mission.joins else ()
    return [_stand_in(phase, law, first) for phase in later for law in possible_laws(phase)]


def possible_laws(phase: Mission) -> tuple[str, ...]:
    if own := phase.guidance.options.get("own"):
        own.compiled.register()
        return (own.compiled.table_name,)
    laws = ground_law(phase).board_laws
    return laws(phase) if laws else (expected_law(phase),)


def _stand_in(phase: Mission, law: str, first: FlightTable) -> FlightTable:
    settings = new_record(find_law(law).settings)
    for (section, name), value in zip(MARKS, (todays_version(law), 1), strict=True):
        if marks_of(settings):
            settings[section][name] = value
    if phase.is_filtered:
        settings["filter"]["enabled"] = 1
    sections = {name: x for name, x in first.sections.items() if name != "faces"}
    if (faces := FEATURES["faces"].section(phase, first)) is not None:  # it changes the law
        sections["faces"] = faces
    table = replace(first, law=law, settings=settings, grid=np.zeros((0, 0)), sections=sections)
    return replace(with_own_parts(phase, table, 0), is_stand_in=True)
