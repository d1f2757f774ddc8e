"""A SET of guidance: other values for some words of the law's settings, from its time on.

They stand in the core's block only while guidance runs, so the table stays as it was activated.
A new goal also starts the law afresh, with the memory that its `reset` would have left.
"""

from typing import Any

import numpy as np

from gnc.commands.records import MAX_CHANGED, MAX_LOADS, MAX_WORDS, Settings
from gnc.commands.schedule import NONE
from gnc.jit import kernel
from gnc.records import Array, Records, Struct, array

_WORD = 8  # bytes
_MOST_STARTED = 24  # words of a law's first memory that are not zero, beside its steering table


class Words(Struct):
    """A core's whole block."""

    words: Any


class Restart(Struct):
    count: int
    places: Array = array(_MOST_STARTED, dtype="<u4")
    words: Array = array(_MOST_STARTED, dtype="<u8")


class Loader(Struct):
    """Worked out when the table is activated. Places are in words from the start of the block."""

    settings_at: int
    cleared: Array = array(2, "The part of the law's memory that a new goal clears", dtype="<i8")
    restarts: Records[Restart] = array(MAX_LOADS)


class Loaded(Struct):
    """Empty between steps."""

    first: int
    count: int
    words: Array = array(MAX_CHANGED, "The table's own", dtype="<u8")


def words_of(block: Array) -> Records[Words]:
    words: Any = block.view(Words.completed(words=np.dtype(("<u8", block.itemsize // _WORD))))
    return words


def prepare_loader(settings: Settings, core: Any, loader: Loader) -> None:
    """Raises ValueError unless the law accepts each load's settings. `core` is a `FlightCore`."""
    layout = core.block.dtype
    (kind, start), (memory, memory_at) = layout.fields["settings"], layout.fields["memory"]
    kept = memory["steering"].itemsize if memory.names[0] == "steering" else 0
    low, high = (memory_at + kept) // _WORD, (memory_at + memory.itemsize) // _WORD
    loader.settings_at, loader.cleared[:] = start // _WORD, (low, high)
    for load, restart in zip(settings.loads[: settings.load_count], loader.restarts, strict=False):
        rows = slice(load.first, int(load.first) + int(load.count))
        fits = load.count <= MAX_CHANGED and rows.stop <= MAX_WORDS
        places = settings.places[rows]
        if not (fits and load.entry < settings.count and np.all(places < kind.itemsize // _WORD)):
            raise ValueError("a stored command sets more of the law's settings than it may")
        block = core.block.copy()
        words = words_of(block)[0].words
        words[loader.settings_at + places], words[low:high] = settings.words[rows], 0
        core.law.reset(block[0], core.grid)
        if load.goal:
            if len(places := low + np.flatnonzero(words[low:high])) > _MOST_STARTED:
                raise ValueError(f"{core.law.name!r} cannot take a goal from a stored command")
            restart.count = count = len(places)
            restart.places[:count], restart.words[:count] = places, words[places]


@kernel
def load_in_force(settings: Settings, time: float) -> int:
    row = NONE
    for i in range(settings.load_count):
        row = i if settings.entries[settings.loads[i].entry].start <= time else row
    return row


@kernel
def put_in(settings: Settings, loader: Loader, row: int, loaded: Loaded, words: Array) -> None:
    loaded.first, loaded.count = settings.loads[row].first, settings.loads[row].count
    for i in range(loaded.count):
        place = loader.settings_at + settings.places[loaded.first + i]
        loaded.words[i], words[place] = words[place], settings.words[loaded.first + i]


@kernel
def take_out(settings: Settings, loader: Loader, loaded: Loaded, words: Array) -> None:
    for i in range(loaded.count - 1, -1, -1):
        words[loader.settings_at + settings.places[loaded.first + i]] = loaded.words[i]
    loaded.count = 0


@kernel
def restart_law(loader: Loader, row: int, words: Array) -> None:
    restart = loader.restarts[row]
    for place in range(loader.cleared[0], loader.cleared[1]):
        words[place] = 0
    for i in range(restart.count):
        words[restart.places[i]] = restart.words[i]
