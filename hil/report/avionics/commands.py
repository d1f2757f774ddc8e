"""Stored commands: marks on the time axis, and columns of steps.csv."""

import numpy as np

from gnc.messages.commands import CommandStatus
from gnc.records import Array, Records
from ground.mission.timeline import mission_timeline, starts_of
from ground.output.charts import Mark
from ground.output.colours import BLUE
from hil.flight.result import Flight
from hil.recording import Step

_MOST_SPANS = 500


def marks(flight: Flight) -> list[Mark]:
    """As the scenario has them. The mark of COMMANDED shows what the board did."""
    mission, end, found = flight.mission, flight.history.times[-1], []
    for index, command in enumerate(mission.commands):
        if command.turns:
            timeline = mission_timeline(mission)
            spans = np.column_stack([np.fmax(timeline.begins, timeline.due), timeline.ends])
            spans = spans[timeline.commands == index]
        else:
            starts = starts_of(command, end)
            spans = np.column_stack([starts, starts + np.nan_to_num(command.duration, posinf=0)])
        spans = np.fmin(spans[spans[:, 0] <= np.fmin(spans[:, 1], end)], end)[:_MOST_SPANS]
        aim = f", at {command.direction.title}" if command.direction else ""
        if len(spans):
            note = f"stored command {index + 1}{aim}"
            found.append(Mark(f"{command.action} ({index + 1})", spans, BLUE, note))
    return found


def columns(steps: Records[Step]) -> dict[str, Array]:
    """Of any flight that has the avionics block."""
    return {name: steps["command"][name] for name in CommandStatus.fields}
