"""A flight table made ready to fly. All of the core's memory is allocated here."""

from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn

import numpy as np

from gnc import checkpoint, timing
from gnc.attitude.core import AttitudeCore
from gnc.block import Core, shared_parts
from gnc.executive import compile_step, reset_executive, step_in_silence, will_guide
from gnc.guidance.law import Law
from gnc.guidance.legacy import law_as_designed
from gnc.guidance.registry import OWN, find_law
from gnc.law_errors import blame_the_law
from gnc.messages.step import State
from gnc.navigation.records import check_filter, has_filter, reset_navigation
from gnc.records import Array, Records
from gnc.table import FlightTable
from gnc.vehicle import check_vehicle

_CHANGING = ("memory", "navigation", "executive", "command")
_LOOP_CHANGING = ("memory", "actuation")


class FlightCore:
    """Write a state into `state`, call `step`, and read `command`.

    A table with an attitude section also has `attitude`, with its `sensors` and `actuation`.

    Raises ValueError if the table cannot be flown.
    """

    def __init__(self, table: FlightTable) -> None:
        self.law = self._law_for(table)
        # One length-1 array, because numba takes that far faster than it takes a record.
        self.block = new_block(self.law)
        self.grid = np.array(table.grid, float, order="C")
        core = self.block[0]
        core.nominal = core.vehicle = table.vehicle
        core.settings = table.settings
        check_vehicle(core.vehicle)
        self.is_filtered = has_filter(core.settings)
        if self.is_filtered:
            check_filter(core.settings["filter"])
        self.navigation = core.navigation
        reset_navigation(self.navigation)
        reset_executive(core)
        self.law.reset(core, self.grid)
        self.states = State.zeros(1)  # as received. Each step works on a copy
        self.state, self.command = self.states[0], core.command
        self._state_bytes = self.states.view(np.uint8).data
        self._working_bytes = self.block["state"].view(np.uint8).data
        self._command_bytes = self.block["command"].view(np.uint8).data
        self.kernel = compile_step(self.law, self.is_filtered)
        self.kernel(self.block.copy(), self.grid)  # compile now, not in the first step
        step_in_silence(self.block.copy())
        self.silence = float(core.vehicle.silence)
        self.adviser = self.law.adviser and self.law.adviser(self.block, self.grid)
        if self.adviser:
            will_guide(self.block.copy())
        self.messages = table.messages
        self.attitude = None if table.attitude is None else AttitudeCore(table.attitude, self.block)
        self.timing = timing.Timing.zeros(1)
        self.timed: tuple[Any, ...] = self.timing, *shared_parts(self.block)
        copies: list[Any] = [part.copy() for part in self.timed]
        for kernel in (timing.begin_step, timing.begin_without_state, timing.end_step):
            kernel(*copies)
        loop = [self.attitude.block] if self.attitude else []
        self.law_code = checkpoint.law_code(table.law, tuple(b.dtype for b in (self.block, *loop)))
        fixed = self.block["nominal"], self.block["settings"], *(b["settings"] for b in loop)
        self._table_code = checkpoint.table_code(self.law_code, (*fixed, self.grid))

    def _law_for(self, table: FlightTable) -> Law:
        law = find_law(table.law)
        if table.law.startswith(OWN) and table.settings.dtype != law.settings:
            raise ValueError(f"the table was made for other settings than {table.law!r} now has")
        return law_as_designed(law, table.settings)

    def step(self) -> None:
        """Call it at least once in each of the table's steps. Limits go by the states' times."""
        self._working_bytes[:] = self._state_bytes
        self._step_after(timing.begin_step)

    def step_without_state(self, waited: float) -> None:
        """No state has come in the `waited` seconds since the last call.

        The orbit filter steers on its prediction, if it can. An attitude loop cannot do without its
        sensors, so it goes safe.
        """
        if self.attitude:
            self.fall_silent()
        else:
            self.timing["waited"] = waited
            self._step_after(timing.begin_without_state)

    def _step_after(self, begin: Callable[..., bool]) -> None:
        is_scaled = begin(*self.timed)
        try:
            self._steer()
        finally:
            if is_scaled:
                timing.end_step(*self.timed)

    def _steer(self) -> None:
        if self.attitude:
            self.attitude.before_guidance()
        if self.adviser and will_guide(self.block):
            self.adviser()
        try:
            self.kernel(self.block, self.grid)
        except Exception as error:
            self.raise_for(error)
        if self.attitude:
            self.attitude.after_guidance()

    def raise_for(self, error: Exception) -> NoReturn:
        """One that came out of `kernel`. A user's law is named as its cause."""
        raise blame_the_law(error) if self.law.name.startswith(OWN) else error

    def exchange(self, state: bytes) -> bytes:
        """Step on the bytes of a state, and return the command's. Both are as `messages` says."""
        self._state_bytes[:] = state[: State.dtype.itemsize] if self.attitude else state
        if self.attitude:
            self.attitude.sensor_bytes[:] = state[State.dtype.itemsize :]
        self.step()
        return self.command_bytes()

    def command_bytes(self) -> bytes:
        command = self._command_bytes.tobytes()
        return command + self.attitude.actuation.tobytes() if self.attitude else command

    def fall_silent(self) -> None:
        """No state has come. Go one step towards the safe attitude, and say so in the next one."""
        step_in_silence(self.block)
        if self.attitude:
            self.attitude.fall_silent()

    def take_over(self, old: "FlightCore") -> None:
        """Carry on from another table's core: its mode, its actuators' places and its filter."""
        for part in ("executive", "command"):
            self.block[part] = old.block[part]
        self.timing[:] = old.timing
        if self.is_filtered and old.is_filtered:
            self.block["navigation"] = old.block["navigation"]
        if self.attitude and old.attitude:
            for part in _LOOP_CHANGING:
                self.attitude.block[part] = old.attitude.block[part]

    def memory(self, named: bool = True) -> bytes:
        """A checkpoint: all that steps have changed. An older release takes only an unnamed one."""
        body = b"".join(part.tobytes() for part in self._changing())
        if not named:
            return checkpoint.sealed(body)
        return checkpoint.pack(self._table_code, body + self.timing.tobytes())

    def restore(self, memory: bytes, trust_unnamed: bool = False) -> None:
        """Take the `memory` of a core with the same table, or raise ValueError and change nothing.

        One from an older release does not name its table, so the caller must vouch for it.
        """
        size, start = sum(part.nbytes for part in self._changing()), 0
        if not checkpoint.is_unnamed(memory, size):
            body = checkpoint.unpack(memory, self._table_code, size + self.timing.nbytes)
        elif trust_unnamed:
            body = memory[:size] + bytes(self.timing.nbytes)
        else:
            raise ValueError("the checkpoint is from an older release, and does not name its table")
        for part in (*self._changing(), self.timing):
            part[:] = np.frombuffer(body, part.dtype, 1, start)
            start += part.nbytes

    def _changing(self) -> list[Array]:
        loop = [self.attitude.block[part] for part in _LOOP_CHANGING] if self.attitude else []
        return [self.block[part] for part in _CHANGING] + loop


def new_block(law: Law) -> Records[Core[Any, Any]]:
    block: Any = np.zeros(1, core_layout(law))
    return block


@cache
def core_layout(law: Law) -> np.dtype:
    """One object for each law: numba knows that at a glance, but compares an equal one in full."""
    return Core.completed(settings=law.settings, memory=law.memory)
