"""One step of a core, caught on its way, so that it can be run again with a limit changed."""

import copy
import io
from collections.abc import Callable
from contextlib import redirect_stderr
from typing import Any, NamedTuple

import numpy as np

from gnc.attitude.records import Loop
from gnc.block import shared_parts
from gnc.records import Array, Record
from hil.board.twin import Twin
from hil.recording import Step


class Parts(NamedTuple):
    """A core's record, and its attitude loop's if it has one."""

    core: Record
    loop: Record


Edit = Callable[[Parts], None]


class CaughtStep:
    """The twin takes this step. `before` is what the executive began with, with the limits of this
    very step; `guided` is what it left for the attitude loop; and `after` is the end."""

    def __init__(self, twin: Twin, step: Step) -> None:
        core = self.core = twin.core
        self._kernel = core.kernel

        def catching(block: Any, grid: Array) -> None:
            self._start = self._copies()
            self._kernel(block, grid)
            self.guided = _parts(*self._copies())

        core.kernel = catching
        try:
            reply = twin.follow(step["state"].tobytes(), int(step["command"]["events"]))
        finally:
            core.kernel = self._kernel
        self.commands = np.frombuffer(reply, step.dtype["command"])
        self.before, self.after = _parts(*self._start), _parts(*self._copies())

    def again(self, *edits: Edit) -> Parts:
        """The end of the same step, had it begun with these edits."""
        block, loop = copy.deepcopy(self._start)
        for edit in edits:
            edit(_parts(block, loop))
        with redirect_stderr(io.StringIO()):  # the law has printed once already
            self._kernel(block, self.core.grid)
        if self.core.attitude:
            self.core.attitude.calls["after"].kernel(loop, *shared_parts(block))
        return _parts(block, loop)

    def _copies(self) -> tuple[Any, Any]:
        attitude = self.core.attitude
        return self.core.block.copy(), attitude.whole.copy() if attitude else None


def scaled(path: str, factor: float) -> Edit:
    """Multiplies one field, named as in "loop.settings.bandwidth"."""

    def edit(parts: Parts) -> None:
        holder, name = _find(parts, path)
        holder[name] = holder[name] * factor

    return edit


def replaced(path: str, value: object) -> Edit:
    def edit(parts: Parts) -> None:
        holder, name = _find(parts, path)
        holder[name] = value

    return edit


def _find(parts: Parts, path: str) -> tuple[Record, str]:
    top, *between, name = path.split(".")
    holder = getattr(parts, top)
    for key in between:
        holder = holder[key]
    return holder, name


def _parts(block: Any, loop: Any) -> Parts:
    return Parts(block[0], None if loop is None else Loop.over(loop, 1)[0])
