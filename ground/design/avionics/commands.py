"""Stored commands: the flight table's section, and what to expect."""

import math

from gnc.commands.records import Action, Settings, Unloading
from gnc.records import Record
from gnc.table import FlightTable
from ground.design.avionics.advice import Advice, Designed
from ground.laws.tables.vehicle import SUN_MARGIN
from ground.mission.common import Mission


def section(mission: Mission, table: FlightTable) -> Record | None:
    """`ground.laws.stored` adds any guidance that they set."""
    if not mission.commands:
        return None
    settings, names = Settings.new(), list[str]()
    settings.count = len(mission.commands)
    settings.mu = mission.surroundings.body.mu * mission.is_inertial
    settings.unloading = Unloading.FACING_SUN if unloads_by_sunlight(mission) else Unloading.EDGE_ON
    for entry, command in zip(settings.entries, mission.commands, strict=False):
        entry.action = Action[command.action.upper()]
        entry.start, entry.lead = command.start, command.lead
        entry.period, entry.duration = _or_zero(command.period), _or_zero(command.duration)
        entry.max_slew = _or_zero(command.max_slew)
        entry.max_cone = _or_zero(command.max_cone - SUN_MARGIN * (command.max_cone < math.pi / 2))
        if direction := command.direction:
            names += [direction.name] * (direction.name not in names)
            entry.direction, entry.axis[:] = names.index(direction.name), command.axis
            settings.directions[entry.direction] = direction.record()
    return settings


def unloads_by_sunlight(mission: Mission) -> bool:
    body = mission.attitude
    return bool(body and not body.max_dipole.any())


def advice(mission: Mission, design: Designed) -> Advice:
    return Advice()


def _or_zero(value: float) -> float:
    return value if value < math.inf else 0.0
