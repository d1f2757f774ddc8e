"""A flight table made ready to fly. All of the core's memory is allocated here."""

from functools import cache

import numpy as np

from gnc.executive import EXECUTIVE, compile_step, is_sound, reset_executive
from gnc.guidance.law import Law
from gnc.guidance.registry import find_law
from gnc.link.table import FlightTable
from gnc.records import COMMAND, STATE, Record
from gnc.vehicle import VEHICLE, check_vehicle


class FlightCore:
    """Write a state into `state`, call `step`, and read `command`.

    Raises ValueError if the table cannot be flown.
    """

    def __init__(self, table: FlightTable) -> None:
        self.law = find_law(table.law)
        # One length-1 array, because numba takes that far faster than it takes a record.
        self.block = np.zeros(1, _layout(self.law))
        self.grid = np.array(table.grid, float, order="C")
        core = self.block[0]
        core["vehicle"], core["settings"] = table.vehicle, table.settings
        check_vehicle(core["vehicle"])
        reset_executive(core)
        self.law.reset(core["vehicle"], core["settings"], self.grid, core["memory"])
        self.state: Record = core["state"]
        self.command: Record = core["command"]
        self._state_bytes = self.block["state"].view(np.uint8).data
        self._command_bytes = self.block["command"].view(np.uint8).data
        self.kernel = compile_step(self.law)
        self.kernel(self.block.copy(), self.grid)  # compile now, not in the first step
        self.adviser = self.law.adviser and self.law.adviser(self.block, self.grid)
        if self.adviser:
            is_sound(self.block.copy())

    def step(self) -> None:
        if self.adviser and is_sound(self.block):
            self.adviser()
        self.kernel(self.block, self.grid)

    def exchange(self, state: bytes) -> bytes:
        """Step on a STATE record's bytes and return the COMMAND's."""
        self._state_bytes[:] = state
        self.step()
        return self._command_bytes.tobytes()


@cache
def _layout(law: Law) -> np.dtype:
    """One object for each law: numba knows that at a glance, but compares an equal one in full."""
    parts = {"vehicle": VEHICLE, "settings": law.settings, "memory": law.memory}
    return np.dtype(
        list((parts | {"executive": EXECUTIVE, "state": STATE, "command": COMMAND}).items())
    )
