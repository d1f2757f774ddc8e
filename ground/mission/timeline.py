"""Which stored command has the attitude when, as the ground foresees it and the bench requires it.

This states the rule of `gnc.commands.schedule` again, on whole spans of time.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.mission.commands import StoredCommand
from ground.mission.common import Mission, once_per_mission

GUIDANCE = -1


class Timeline(NamedTuple):
    """Spans that follow each other with no gap, from −∞ to ∞."""

    begins: Array
    commands: Array  # the index of the one that has the attitude in each, or GUIDANCE
    due: Array  # its own time, which is later while the sail slews ahead

    @property
    def ends(self) -> Array:
        return np.append(self.begins[1:], math.inf)

    def spans_at(self, times: Array | float) -> Array:
        return np.searchsorted(self.begins, times, "right") - 1

    def at(self, times: Array | float) -> Array:
        return self.commands[self.spans_at(times)]

    def taken(self, end: float, back: float = 0.0) -> Array:
        """Rows of the start and the end of each time without guidance, with `back` s to return."""
        is_taken = (self.commands != GUIDANCE) & (self.begins < end)
        begins, ends = self.begins[is_taken], np.fmin(self.ends[is_taken] + back, end)
        if not len(begins):
            return np.zeros((0, 2))
        is_first = np.append(True, begins[1:] > ends[:-1])
        return np.column_stack([begins[is_first], ends[np.roll(is_first, -1)]])


@once_per_mission
def mission_timeline(mission: Mission) -> Timeline:
    commands, end = mission.commands, mission.duration
    edges = [np.array([-math.inf, 0.0])]
    for command in commands:
        if command.action != "set":
            starts = starts_of(command, end + command.lead)
            edges += [starts - command.lead, starts, starts + command.duration]
    begins = np.unique(np.concatenate(edges))
    begins = begins[(begins == -math.inf) | ((begins >= 0) & (begins <= end))]
    inside = (begins + np.append(begins[1:], begins[-1] + 1e-3 * mission.step)) / 2
    rows, due = _in_force(commands, inside)
    is_new = np.append(True, (rows[1:] != rows[:-1]) | (due[1:] != due[:-1]))
    return Timeline(begins[is_new], rows[is_new], due[is_new])


def starts_of(command: StoredCommand, end: float) -> Array:
    """Up to that time."""
    if command.period == math.inf:
        return np.array([command.start] if command.start <= end else [])
    return command.start + command.period * np.arange((end - command.start) // command.period + 1)


def last_starts(command: StoredCommand, times: Array) -> Array:
    """−∞ where it has not begun."""
    since = np.fmax(times - command.start, 0.0)
    repeats = 0.0 if command.period == math.inf else since // command.period * command.period
    return np.where(times >= command.start, command.start + repeats, -math.inf)


def latest_running(commands: Sequence[StoredCommand | None], times: Array) -> tuple[Array, Array]:
    """The index of the one that began last and has not ended, or −1; and when it began."""
    rows, began = np.full(len(times), -1), np.full(len(times), -math.inf)
    for index, command in enumerate(commands):
        if command:
            starts = last_starts(command, times)
            wins = (starts > -math.inf) & (starts >= began) & (starts > times - command.duration)
            rows[wins], began[wins] = index, starts[wins]
    return rows, began


def _in_force(commands: Sequence[StoredCommand], times: Array) -> tuple[Array, Array]:
    rows, began = latest_running([None if x.action == "set" else x for x in commands], times)
    lasts = np.array([*(command.duration for command in commands), math.inf])
    ends = np.where(rows < 0, 0.0, began) + lasts[rows]
    rows[~np.array([*(command.turns for command in commands), False])[rows]] = GUIDANCE
    coming, due = np.full(len(times), -1), np.full(len(times), math.inf)
    for index, command in enumerate(commands):
        starts = last_starts(command, times)
        following = np.where(
            starts == -math.inf, command.start, np.fmax(starts, 0) + command.period
        )
        wins = (following <= times + command.lead) & (following <= due)
        coming[wins], due[wins] = index, following[wins]
    is_early = (coming >= 0) & (ends > due)
    rows, began = np.where(is_early, coming, rows), np.where(is_early, due, began)
    return rows, np.where(rows == GUIDANCE, 0.0, began)
