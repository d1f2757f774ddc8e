"""The flight table's "commands" section. Times are seconds since the mission's epoch."""

from enum import IntEnum

import numpy as np

from gnc.pointing.directions import Direction, Kind
from gnc.records import Array, Records, Struct, array, scalar

MAX_COMMANDS, MAX_DIRECTIONS = 64, 12
MAX_LOADS, MAX_CHANGED, MAX_WORDS = 8, 80, 160  # the last two in one load, and in all


class Action(IntEnum):
    POINT = 0
    FEATHER = 1
    UNLOAD = 2
    SET = 3
    RESUME = 4


class Entry(Struct):
    start: float
    period: float = scalar("Between its runs; 0 to run once", "s")
    duration: float = scalar("Of each run; 0 for no end of its own", "s")
    lead: float = scalar("How long before its time a POINT begins to slew", "s")
    action: int = scalar(dtype="<u2", values=Action)
    direction: int = scalar("A POINT's row of `directions`", dtype="<u2")
    axis: Array = array(3, "A POINT's, in the body's axes", dtype="<f4")
    max_slew: float = scalar("A SET's; 0 to leave it", "rad/s", dtype="<f4")
    max_cone: float = scalar("A SET's; 0 to leave it", "rad", dtype="<f4")


class Load(Struct):
    """A SET of guidance: the words in which the law's settings then differ from the table's."""

    entry: int = scalar("The row of its command", dtype="<u2")
    first: int = scalar("Its first row of `places` and `words`", dtype="<u2")
    count: int = scalar(dtype="<u2")
    goal: int = scalar("The law starts afresh whenever this changes", dtype="<u2")


class Settings(Struct):
    count: int
    entries: Records[Entry] = array(MAX_COMMANDS)
    directions: Records[Direction] = array(MAX_DIRECTIONS)
    unloads_by_sunlight: int = scalar("1 to face the Sun for an UNLOAD; 0 to be edge-on")
    mu: float = scalar("To coast by when no state comes; 0 in a rotating frame", "m^3/s^2")
    load_count: int
    loads: Records[Load] = array(MAX_LOADS)  # in order of time
    places: Array = array(MAX_WORDS, "In words, from the start of the settings", dtype="<u4")
    words: Array = array(MAX_WORDS, dtype="<u8")


def check_settings(settings: Settings) -> None:
    if not (0 < settings.count <= MAX_COMMANDS and 0 <= settings.load_count <= MAX_LOADS):
        raise ValueError(f"the table must have from 1 to {MAX_COMMANDS} stored commands")
    entries = settings.entries[: settings.count]
    sizes = [entries[name] for name in ("period", "duration", "lead", "max_slew", "max_cone")]
    if np.min(sizes) < 0 or settings.mu < 0:
        raise ValueError("a stored command has a time or a limit below zero")
    is_known = np.isin(entries["action"], list(Action)) & (entries["direction"] < MAX_DIRECTIONS)
    if not (is_known.all() and np.isin(settings.directions["kind"], list(Kind)).all()):
        raise ValueError("a stored command has an action or a direction that this release lacks")
    axes = entries["axis"][entries["action"] == Action.POINT].astype(float)
    if np.any(np.abs(np.linalg.norm(axes, axis=1) - 1) > 1e-5):
        raise ValueError("a stored command's axis is not a unit vector")
