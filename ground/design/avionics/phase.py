"""The section that tells the board which of a scenario's [[phases]] a table is for."""

import numpy as np

from gnc.phase import Phase
from gnc.table import FlightTable
from ground.astro.third_bodies import centre_offset
from ground.design.avionics.advice import Advice, Designed
from ground.mission.common import Mission


def section(mission: Mission, table: FlightTable) -> Phase | None:
    if not (joins := mission.joins):
        return None
    phase = Phase.new()
    phase.index, phase.start = joins.index, joins.before.time
    phase.step, phase.thrust_scale = mission.step, joins.thrust_scale
    phase.largest_jump = table.vehicle.largest_jump
    if joins.index:
        last = joins.itinerary.outline[joins.index - 1]
        centres = last.surroundings.body, mission.surroundings.body
        phase.offset[:] = centre_offset(*centres, np.array([mission.day]))[0]
        has_moved = bool(phase.offset.any())
        phase.restarts_filter = has_moved or last.has_atmosphere != mission.has_atmosphere
    return phase


def advice(mission: Mission, design: Designed) -> Advice:
    return Advice()
