"""A flight table made ready to fly. All of the core's memory is allocated here."""

from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any, NoReturn, get_args

import numpy as np

from gnc import checkpoint, timing
from gnc.attitude.core import AttitudeCore
from gnc.attitude.records import BasicLoop
from gnc.avionics import ACTUATORS, STAGED_SECTIONS, avionics_stage, section_module
from gnc.block import Core, shared_parts
from gnc.executive import compile_step, reset_executive, step_in_silence, will_guide
from gnc.guidance.law import ALL_TELEMETRY, Law
from gnc.guidance.legacy import law_as_designed
from gnc.guidance.registry import OWN, find_law
from gnc.law_errors import blame
from gnc.messages.step import State
from gnc.navigation.records import check_filter, has_filter, reset_navigation
from gnc.records import Array, Records
from gnc.stage import ORDER, Call, Moment, Stage, own_stage
from gnc.table import FlightTable
from gnc.vehicle import check_vehicle

_CHANGING = ("memory", "navigation", "executive", "command")


class FlightCore:
    """Write a state into `state`, call `step`, and read `command`.

    A table with an attitude section also has `attitude`, with its `sensors` and `actuation`. The
    named telemetry of the user's own parts is in `channels`.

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
        if self.is_filtered and not table.is_stand_in:
            check_filter(core.settings["filter"])
        self.navigation = core.navigation
        reset_navigation(self.navigation)
        reset_executive(core)
        if not table.is_stand_in:
            self.law.reset(core, self.grid)
        self.states = State.zeros(1)  # as received. Each step works on a copy
        self.state, self.command = self.states[0], core.command
        self._state_bytes = self.states.view(np.uint8).data
        self._working_bytes = self.block["state"].view(np.uint8).data
        self.kernel = compile_step(self.law, self.is_filtered)
        self.kernel(self.block.copy(), self.grid)  # compile now, not in the first step
        step_in_silence(self.block.copy())
        self.silence = float(core.vehicle.silence)
        self.adviser = self.law.adviser and self.law.adviser(self.block, self.grid)
        if self.adviser:
            will_guide(self.block.copy())
        self.messages = table.messages
        self.attitude, self.estimator = self._stages_for(table)
        self.avionics = avionics_stage(*shared_parts(self.block)) if table.has_avionics else None
        self.stages = [stage for stage in (self.attitude, self.estimator, self.avionics) if stage]
        self.phase: Stage | None = None  # of a table that is for one of several
        self._add_sections(table)
        # The blocks of a state and of a command, in the order of the wire.
        self.inputs = [self.states, *(part for stage in self.stages for part in stage.inputs)]
        self.outputs = [self.block["command"], *(x for each in self.stages for x in each.outputs)]
        self._input_bytes = [part.view(np.uint8).data for part in self.inputs]
        self._output_bytes = [part.view(np.uint8).data for part in self.outputs]
        self._before, self._after, self._silence, self._handover = map(self.calls, get_args(Moment))
        self.has_estimate = (  # in `navigation`
            self.is_filtered or bool(self.estimator) or "orbit_sensors" in table.sections
        )
        self.keeps_memory = table.keeps_memory
        self.channels = np.zeros(1, [(name, "<f8") for name in table.channels])[0]
        self.channel_sources = self._channel_sources(table)
        self.timing = timing.Timing.zeros(1)
        self.timed: tuple[Any, ...] = self.timing, *shared_parts(self.block)
        copies: list[Any] = [part.copy() for part in self.timed]
        for kernel in (timing.begin_step, timing.begin_without_state, timing.end_step):
            kernel(*copies)
        self.blocks = [self.block, *(stage.whole for stage in self.stages)]
        self.part_names = "".join(stage.part for stage in self.stages)
        self.layouts = tuple(block.dtype for block in self.blocks)
        if self.attitude and not (table.parts or table.sections):
            self.layouts = self.block.dtype, BasicLoop.dtype
        self.law_code = checkpoint.law_code(table.law + self.part_names, self.layouts)
        of_stages = (part for stage in self.stages for part in stage.fixed)
        fixed = self.block["nominal"], self.block["settings"], *of_stages
        self._table_code = checkpoint.table_code(self.law_code, (*fixed, self.grid))

    def _law_for(self, table: FlightTable) -> Law:
        law = find_law(table.law)
        if table.law.startswith(OWN) and table.settings.dtype != law.settings:
            raise ValueError(f"the table was made for other settings than {table.law!r} now has")
        law = law_as_designed(law, table.settings)
        if (faces := table.sections.get("faces")) is not None:
            return section_module("faces").law_for(law, faces, table.vehicle)
        return law

    def _stages_for(self, table: FlightTable) -> tuple[AttitudeCore | None, Stage | None]:
        parts, attitude, estimator = dict(table.parts), None, None
        if table.attitude is not None and (section := parts.pop("controller", None)):
            attitude = own_stage("controller", section)(section, self.block, table.attitude)
        elif table.attitude is not None:
            attitude = AttitudeCore(table.attitude, self.block)
        if not self.is_filtered and (section := parts.pop("estimator", None)):
            estimator = own_stage("estimator", section)(section, self.block)
        if parts:
            raise ValueError(f"the table has no place for its {min(parts)!r:.40}")
        return attitude, estimator

    def _add_sections(self, table: FlightTable) -> None:
        if ACTUATORS in table.sections:
            if not self.attitude:
                raise ValueError("the table has actuators, and no attitude loop to drive them")
            self.attitude.add_actuators(table.sections[ACTUATORS])
        for name in (name for name in STAGED_SECTIONS if name in table.sections):
            self.stages.append(section_module(name).stage(table.sections[name], self))
            if name == "phase":
                self.phase = self.stages[-1]
        if self.phase and self.attitude:
            self.attitude.add_handover(self.phase)

    def _channel_sources(self, table: FlightTable) -> dict[str, Array]:
        """Where a step leaves each, as a length-1 view. Another phase's law may own some."""
        sources = {name: x for stage in self.stages for name, x in stage.channels.items()}
        if names := self.law.channels:
            entries = self.block["memory"][ALL_TELEMETRY][:, -len(names) :]
            sources |= dict(zip(names, entries.T, strict=True))
        return {name: source for name, source in sources.items() if name in table.channels}

    def calls(self, moment: Moment) -> list[Call]:
        """The stages' kernels, in their order."""
        calls = {stage.name: stage.calls[moment] for stage in self.stages if moment in stage.calls}
        return [calls[name] for name in sorted(calls, key=ORDER[moment].index)]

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
        try:
            for kernel, arguments in self._before:
                kernel(*arguments)
            if self.adviser and will_guide(self.block):
                self.adviser()
            self.kernel(self.block, self.grid)
            for kernel, arguments in self._after:
                kernel(*arguments)
        except Exception as error:
            self.raise_for(error)
        self._take_channels()

    def _take_channels(self) -> None:
        """Each is 0 in a step in which its part does not run."""
        for name, source in self.channel_sources.items():
            self.channels[name], source[0] = source[0], 0.0

    def raise_for(self, error: Exception) -> NoReturn:
        """One that came out of a step. A part of the user's is named as its cause."""
        for stage in self.stages:
            if stage.is_running is not None and stage.is_running[0]:
                stage.is_running[0] = 0
                raise blame(stage.part, error)
        raise blame("law", error) if self.law.name.startswith(OWN) else error

    def exchange(self, state: bytes) -> bytes:
        """Step on the bytes of a state, and return the command's. Both are as `messages` says."""
        *firsts, last = self._input_bytes
        for part in firsts:
            part[:], state = state[: len(part)], state[len(part) :]
        last[:] = state
        self.step()
        return self.command_bytes()

    def command_bytes(self) -> bytes:
        command = b"".join(self._output_bytes)
        return command + self.channels.tobytes() if self.messages.channels else command

    def fall_silent(self) -> None:
        """No state has come. Go one step towards the safe attitude, and say so in the next one."""
        step_in_silence(self.block)
        for kernel, arguments in self._silence:
            kernel(*arguments)
        self._take_channels()

    def take_over(self, old: "FlightCore") -> None:
        """Carry on from another table's core: its mode, its actuators' places and its filter.

        Each stage keeps its memory. So does the law, if only settings have changed. If another
        phase begins, states count from zero again, and the memory is put in the new terms.
        """
        is_handover = self.begins_phase_after(old)
        resets = [(x, x.copy()) for stage in self.stages for x in stage.of_one_phase if is_handover]
        for part in ("executive", "command"):
            self.block[part] = old.block[part]
        if not is_handover:
            self.timing[:] = old.timing
        is_same = self.keeps_memory and self.law_code == old.law_code
        is_same = is_same and self.is_filtered == old.is_filtered
        if is_same:
            self.block["memory"] = old.block["memory"]
        if is_same or (self.is_filtered and old.is_filtered):
            self.block["navigation"] = old.block["navigation"]
        for stage, earlier in product(self.stages, old.stages):
            if (stage.part, stage.whole.dtype) == (earlier.part, earlier.whole.dtype):
                for view, value in zip(stage.changing, earlier.changing, strict=False):
                    view[:] = value
        for view, value in resets:
            view[:] = value
        for kernel, arguments in self._handover * is_handover:
            kernel(*arguments)

    def begins_phase_after(self, old: "FlightCore") -> bool:
        if not (self.phase and old.phase):
            return False
        return bool(self.phase.whole[0].settings.index != old.phase.whole[0].settings.index)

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
        of_stages = [part for stage in self.stages for part in stage.changing]
        return [self.block[part] for part in _CHANGING] + of_stages


def new_block(law: Law) -> Records[Core[Any, Any]]:
    block: Any = np.zeros(1, core_layout(law))
    return block


@cache
def core_layout(law: Law) -> np.dtype:
    """One object for each law: numba knows that at a glance, but compares an equal one in full."""
    return Core.completed(settings=law.settings, memory=law.memory)
