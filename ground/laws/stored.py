"""The guidance that stored commands set, as changes to the settings of the table that is flying."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from gnc.commands.records import MAX_CHANGED, MAX_WORDS
from gnc.records import Array, Record
from gnc.table import FlightTable
from ground.errors import InputError
from ground.laws.law import GroundLaw
from ground.laws.own import fill_settings
from ground.mission.common import Mission


def store_guidance(mission: Mission, table: FlightTable, law: GroundLaw) -> None:
    """Into its "commands" section, up to the next upload of guidance. Raises InputError."""
    rows = {command.guidance_step: row for row, command in enumerate(mission.commands)}
    keeping = {each.step for each in mission.retunings if each.keeps_memory}
    first = goal = 0
    for index, part in enumerate(takewhile(lambda part: part.is_stored, mission.parts[1:])):
        section, row = table.sections["commands"], rows[part.first_step]
        has_new_goal = part.first_step not in keeping
        words = _words(_settings_for(part, table, law, has_new_goal))
        places = np.flatnonzero(words != _words(table.settings))
        end, goal = first + len(places), row + 1 if has_new_goal else goal
        if len(places) > MAX_CHANGED or end > MAX_WORDS:
            raise InputError(
                f"commands.guidance: the board has room to set {MAX_CHANGED} numbers at once, and"
                f" {MAX_WORDS} in all. Send this in [[uploads]]."
            )
        section.loads[index], section.load_count = (row, first, len(places), goal), index + 1
        section.places[first:end], section.words[first:end] = places, words[places]
        first = end


def _settings_for(part: Mission, table: FlightTable, law: GroundLaw, has_new_goal: bool) -> Record:
    later = replace(table, settings=table.settings.copy())
    if own := part.guidance.options.get("own"):
        fill_settings(later, own)
    if law.aim:
        law.aim(later, part)
    elif has_new_goal:
        raise InputError(
            f'commands.guidance: the "{law.name}" law cannot take a new goal on the board. Send it'
            " in [[uploads]]."
        )
    return later.settings


def _words(settings: Record) -> Array:
    return np.frombuffer(settings.tobytes(), "<u8")
