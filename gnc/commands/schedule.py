"""Which stored commands are in force. That depends on the time alone, so it needs no memory.

Of the commands that take the attitude, the one that began last has it, unless it has ended or a
RESUME has come since. On a tie the later row wins. A POINT takes the attitude `lead` early, but
waits for a command that will end by itself in the meantime.
"""

import math

import numpy as np

from gnc.commands.records import Action, Entry, Settings
from gnc.jit import kernel

NONE = -1


@kernel
def last_start(entry: Entry, time: float) -> float:
    """−∞ before the first."""
    if not time >= entry.start:
        return -math.inf
    runs = np.floor((time - entry.start) / entry.period) if entry.period > 0.0 else 0.0
    return entry.start + runs * entry.period


@kernel
def is_running(entry: Entry, time: float) -> bool:
    began = last_start(entry, time)
    return began > -math.inf and (entry.duration == 0.0 or time < began + entry.duration)


@kernel
def attitude_command(settings: Settings, time: float) -> int:
    """The row of the one that has the attitude, or NONE."""
    row, began = NONE, -math.inf
    coming, due = NONE, math.inf
    for i in range(settings.count):
        entry = settings.entries[i]
        start = last_start(entry, time)
        if entry.action != Action.SET.value and is_running(entry, time) and start >= began:
            row, began = i, start
        following = entry.start if start == -math.inf else start + entry.period
        if time < following <= min(time + entry.lead, due):
            coming, due = i, following
    if row != NONE:
        entry = settings.entries[row]
        if entry.action == Action.RESUME.value:
            row = NONE
        elif entry.duration > 0.0 and began + entry.duration <= due:
            coming = NONE
    return row if coming == NONE else coming


@kernel
def limits_set(settings: Settings, time: float) -> tuple[int, float, float]:
    """The row of the latest SET in force, and the latest slew and cone limits, or ∞."""
    row, slew, cone = NONE, math.inf, math.inf
    began = slew_began = cone_began = -math.inf
    for i in range(settings.count):
        entry = settings.entries[i]
        if entry.action != Action.SET.value or not is_running(entry, time):
            continue
        start = last_start(entry, time)
        if start >= began:
            row, began = i, start
        if entry.max_slew > 0.0 and start >= slew_began:
            slew, slew_began = np.float64(entry.max_slew), start
        if entry.max_cone > 0.0 and start >= cone_began:
            cone, cone_began = np.float64(entry.max_cone), start
    return row, slew, cone
