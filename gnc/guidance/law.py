"""The interface of a guidance law."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gnc.block import AnyCore, Core
from gnc.physics.vectors import Vector
from gnc.records import Array, Records

NOTHING = np.dtype([("unused", "<i8")])  # for a law with no settings, or no memory
ALL_TELEMETRY = "all telemetry"  # the array in the memory of a law that has `channels`


def _accept_any(core: AnyCore, grid: Array) -> None:
    """Any finite settings can be flown."""


@dataclass(frozen=True)
class Law:
    """A law is two records and two functions. Register it in `gnc.guidance.registry`.

    Both functions take the core's record, `gnc.block.Core`, and the flight table's grid.

    `reset(core, grid)` runs when a table is activated. It may allocate, and raises ValueError for
    settings that it cannot fly.

    `guide(core, grid, sunlight)` is a kernel. It returns the wanted sail normal, and may write
    events and telemetry into the command. It may also set the command's lightness and
    reflectivity, which otherwise stay as they were. `sunlight` is the unit vector from the Sun.

    A law whose settings have a `body`, `aero`, `field` and `filter` can fly with the orbit filter.
    `guide` then finds the estimated orbit in `state`, and the estimated solar radiation pressure
    in `vehicle.push`. It multiplies drag by `navigation.drag_scale`, which is 1 with no filter.

    `adviser(block, grid)` makes a function for work that cannot be compiled. That runs before
    `guide` for each sound state, and is given nothing: it reads and writes the core's block.

    `first_added` names the first field of the settings that the law's first release lacked. A table
    may end its settings before it or any later field, and the rest then reads as zeros.

    `is_portable` makes the whole step use `gnc.jit.elementary` in the place of libm, so that every
    board gives the host's bits. It is for a solver that would otherwise take another branch.

    `channels` names the telemetry that follows the command's four entries.
    """

    name: str
    guide: Callable[[Core[Any, Any], Array, Vector], Vector]
    settings: np.dtype = NOTHING  # its section of the flight table
    memory: np.dtype = NOTHING
    reset: Callable[[Core[Any, Any], Array], None] = _accept_any
    telemetry: tuple[str, ...] = ()
    adviser: Callable[[Records[Core[Any, Any]], Array], Callable[[], None]] | None = None
    first_added: str = ""
    is_portable: bool = False
    channels: tuple[str, ...] = ()
