"""The interface of a guidance law."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gnc.physics.vectors import Vector
from gnc.records import Array, Record

NOTHING = np.dtype([("unused", "<i8")])  # for a law with no settings, or no memory


def _accept_any(core: Record, grid: Array) -> None:
    """Any finite settings can be flown."""


@dataclass(frozen=True)
class Law:
    """A law is two records and two functions. Register it in `gnc.guidance.registry`.

    Both functions are given the core's record, with the fields `vehicle`, `settings`, `memory`,
    `state` and `command`, and the flight table's grid.

    `reset(core, grid)` runs when a table is activated. It may allocate, and raises ValueError for
    settings that it cannot fly.

    `guide(core, grid, sunlight)` is a kernel. It returns the wanted sail normal, and may write
    events and telemetry into the command. It may also set the command's lightness and
    reflectivity, which otherwise stay as they were. `sunlight` is the unit vector from the Sun.

    `adviser(block, grid)` makes a function for work that cannot be compiled. That runs before
    `guide` for each sound state, and is given nothing: it reads and writes the core's block.

    `first_added` names the first field of the settings that release 0.1.0 did not have. A table
    may end its settings before it or any later field, and the rest then reads as zeros.
    """

    name: str
    guide: Callable[[Record, Array, Vector], Vector]
    settings: np.dtype = NOTHING  # its section of the flight table
    memory: np.dtype = NOTHING
    reset: Callable[[Record, Array], None] = _accept_any
    telemetry: tuple[str, ...] = ()
    adviser: Callable[[Record, Array], Callable[[], None]] | None = None
    first_added: str = ""
