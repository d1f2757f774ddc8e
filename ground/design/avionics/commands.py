"""Stored commands: the flight table's section, and what to expect."""

import math
from collections.abc import Iterator

import numpy as np

from gnc.commands.records import Action, Settings
from gnc.records import Record
from gnc.table import FlightTable
from ground.design.avionics.advice import Advice, Designed
from ground.design.avionics.command_troubles import Trouble, troubles
from ground.design.avionics.pointing_rehearsal import rehearse
from ground.design.commands.turning import unloads_by_sunlight
from ground.design.pointing.margins import margins
from ground.mission.common import Mission
from ground.mission.free_time import LEAST_LEFT, free_share, taken_spans

_NOTICEABLE = 0.01  # of the time


def section(mission: Mission, table: FlightTable) -> Record | None:
    """`ground.laws.stored` adds any guidance that they set."""
    if not mission.commands:
        return None
    settings, names = Settings.new(), list[str]()
    settings.count = len(mission.commands)
    settings.mu = mission.surroundings.body.mu * mission.is_inertial
    settings.unloads_by_sunlight = unloads_by_sunlight(mission)
    for entry, command in zip(settings.entries, mission.commands, strict=False):
        entry.action = Action[command.action.upper()]
        entry.start, entry.lead = command.start, command.lead
        entry.period, entry.duration = _or_zero(command.period), _or_zero(command.duration)
        entry.max_slew = _or_zero(command.max_slew)
        margin = min(margins(mission)[0], command.max_cone / 2) * (command.max_cone < math.pi / 2)
        entry.max_cone = _or_zero(command.max_cone - margin)
        if direction := command.direction:
            names += [direction.name] * (direction.name not in names)
            entry.direction, entry.axis[:] = names.index(direction.name), command.axis
            settings.directions[entry.direction] = direction.record()
    return settings


def advice(mission: Mission, designed: Designed) -> Advice:
    if not mission.commands:
        return Advice()
    taken = 1 - free_share(mission, 0.0, mission.duration)
    lines = [f"Stored commands take {100 * taken:.3g} % of the time, with their slews."] * (
        taken > 0
    )
    found, leads = [*_goal_troubles(mission, designed, taken)], {}
    flown = rehearse(mission, designed, 0.0) if taken else None
    for index, command in enumerate(mission.commands):
        name = f"command {index + 1}, {command.action}"
        if command.action == "point":
            leads[str(index + 1)] = command.lead
        if command.turns and flown:
            found += [
                Trouble(f"{name}: {text}", fails)
                for text, fails in troubles(mission, designed, flown, index)
            ]
    if leads:
        lines.append(f"The slew to point begins up to {max(leads.values()):,.0f} s early.")
    warnings, failures = (tuple(x.text for x in found if x.fails == kind) for kind in (False, True))
    return Advice({"share_of_time": taken, "lead_s": leads}, tuple(lines), warnings, failures)


def _goal_troubles(mission: Mission, designed: Designed, taken: float) -> Iterator[Trouble]:
    if 1 - taken < LEAST_LEFT:
        yield Trouble(
            f"commands: they leave guidance {100 * (1 - taken):.2g} % of the time. Under"
            f" {100 * LEAST_LEFT:g} %, a goal is judged as if there were none. Give a for_s,"
            " or resume",
            _feathers_away(mission, taken),
        )
    elif not mission.surroundings.period and taken > _NOTICEABLE:
        vehicle, longest = designed.table.vehicle, np.diff(taken_spans(mission)).max()
        yield Trouble(
            "commands: the designed path has no gaps for them, so feedback must make up for each."
            f" The longest may cost {vehicle.push * vehicle.b.sum() * longest:.3g} m/s at 1 au",
            False,
        )


def _feathers_away(mission: Mission, taken: float) -> bool:
    """A sail that points may still make progress, and one that is only to hold needs none."""
    points = any(command.action == "point" for command in mission.commands)
    return not points and 1 - taken < mission.guidance.least_progress


def _or_zero(value: float) -> float:
    return value if value < math.inf else 0.0
