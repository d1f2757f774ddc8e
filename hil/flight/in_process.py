"""The loop with the flight core in this process, and its compiled twin."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from gnc.core import FlightCore
from gnc.jit import inlined, kernel
from gnc.jit.addresses import address_of, ask_at, bytes_at, call_at
from gnc.law_errors import LawError
from gnc.messages.step import Command
from gnc.navigation.records import Navigation
from gnc.records import Array, Record, Records
from gnc.stage import MOST_ARGUMENTS, Call
from gnc.table import FlightTable
from ground.designing import design_to_fly, upload_tables
from ground.laws.tables.design import Design
from ground.mission.common import Fault, Mission
from ground.mission.joins import JoinError
from hil.checks.check import Setup
from hil.checks.phases import whole_checks
from hil.checks.registry import simulation_checks
from hil.flight.loop import Loop
from hil.flight.navigation import fill_sample
from hil.flight.voyage import next_phase
from hil.judge.judge import FlownPhase, History
from hil.judge.phases import whole_history
from hil.plant.choice import Chosen, PlantChoice, choose_plant
from hil.plant.plant import build_plant, plant_behind
from hil.plant.simulator import CompiledPlant, Simulator
from hil.recording import TIMING, step_layout
from hil.truth.spacecraft import Spacecraft

_BLOCK_STEPS = 2048


class Simulation(Loop):
    """One flight, run a stretch at a time. It gives the same commands as a flight over serial.

    Uploads and spacecraft faults act here too. Faults of the serial port change no command.
    """

    def __init__(
        self,
        mission: Mission,
        design: Design,
        uploads: Mapping[int, FlightTable] | None = None,
        plant: Chosen | None = None,
        after: "Simulation | None" = None,
    ) -> None:
        """`uploads` has the later tables by step, if they are designed already.

        It flies one of a scenario's [[phases]], `after` the one before. `simulate` flies them all.
        """
        self.core = FlightCore(design.table)
        uploads = uploads or upload_tables(mission, design)
        self._own = build_plant(mission, design)
        if after:
            self.core.take_over(after.core)
        super().__init__(mission, design, uploads, plant_behind(plant, self._own), after)
        # The steps that the trace has yet to be given: each one's true state, and its command.
        self._truths = Spacecraft.zeros(_BLOCK_STEPS)
        self._sent = Command.zeros(_BLOCK_STEPS)
        self._traced = 0
        self._checks = simulation_checks(Setup(mission, design, has_twin=False))
        # For those checks, the bytes of the same steps as a recording has them.
        self._layout = step_layout(mission.messages, mission.true_channels)
        self._rows = np.zeros((_BLOCK_STEPS, self._layout.itemsize * bool(self._checks)), np.uint8)

    @property
    def events(self) -> int:
        """A bit for each that the core has raised."""
        self._flush()
        return self.trace.events

    def run(self, steps: int) -> None:
        """Fly on for this many steps, or to the mission's end."""
        end = min(self.steps + steps, self.mission.steps)
        while self.flying and self.steps < end:
            self._upload_if_due()
            try:
                if (last := self._compiled_until(end)) == self.steps:
                    self.fly_step()
                else:
                    self._run_compiled(last)
            except LawError as error:
                step = self.mission.steps_before + max(
                    self.steps, int(self.core.block[0].state.step)
                )
                raise LawError(f"at step {step}, {error}") from error.__cause__

    def samples(self, count: int = 400) -> np.ndarray:
        """Fly to the end, and return the true state at about `count` even times."""
        true_states = [self.plant.true_states.copy()]
        while self.flying:
            self.run(max(self.mission.steps // count, 1))
            true_states.append(self.plant.true_states.copy())
        return np.concatenate(true_states)

    def finish(self) -> History:
        """Fly to the end, and judge it on the same samples as `fly` does."""
        self.run(self.mission.steps)
        return self.history()

    def history(self) -> History:
        self._flush()
        return replace(super().history(), checks=tuple(self._checks))

    def _twin(self) -> FlightCore:
        return self.core

    def _upload(self, table: FlightTable) -> None:
        old, self.core = self.core, FlightCore(table)
        self.core.take_over(old)

    def _exchange(self, state: bytes, faults: list[Fault]) -> bytes:
        if any(fault.kind == "silence" for fault in faults):
            self.core.fall_silent()
        command = self.core.exchange(state)
        self.filter_log.add_truth(self.steps, self.plant.true_states[0])
        self.filter_log.add_estimate(self.core)
        row = self.steps - self._traced
        if self._checks:
            self._rows[row].data[:] = state + command + self.plant.recorded() + bytes(TIMING.size)
        self._truths[row], self._sent[row] = self._own.spacecrafts[0], self.core.command
        return command

    def _advanced(self, steps: int, can_go_on: bool) -> None:
        super()._advanced(steps, can_go_on)
        if steps == self._traced + _BLOCK_STEPS:
            self._flush()

    def _flush(self) -> None:
        count, self._traced = self.steps - self._traced, self.steps
        self.trace.add(self._truths[:count], self._sent[:count])
        if self._checks and count:
            steps: Record = self._rows[:count].copy().view(self._layout)[:, 0]
            for check in self._checks:
                check.update(steps)

    def _compiled_until(self, end: int) -> int:
        """The next step that needs Python, which may be this one."""
        has_channels = self.mission.channels or self.mission.true_channels
        needs_python = (
            self.core.adviser or self._faults.can_strike or (self._checks and has_channels)
        )
        if needs_python or self.plant is not self._own:
            return self.steps
        heard = self.steps + -self.steps % self._station.stride if self._station else end
        return min(end, heard, self._traced + _BLOCK_STEPS, *self._uploads)

    def _run_compiled(self, end: int) -> None:
        core, plant = self.core, self._own
        if self.steps >= plant.ready_until:
            plant.refresh(self.steps)
        last = int(min(end, plant.ready_until, max(self.judge.next_look, self.steps + 1)))
        first = self.steps if core.has_estimate else self.mission.steps
        row = self.steps - self._traced
        samples = self.filter_log.samples_from(first)
        logs = _Logs(samples, self._truths[row:], self._sent[row:], *self._row_copies(row))
        try:
            steps, can_go_on = _loop(*_compiled(core, plant), logs, self.steps, last)
        except Exception as error:
            if plant.own:
                plant.own.raise_if_at_fault(error)
            core.raise_for(error)
        self._advanced(steps, can_go_on)

    def _row_copies(self, row: int) -> tuple[Array, Array, int]:
        """Into this row: of the state as it is sensed, and of the command and the truth."""
        told = [self.core.block["state"], *self._own.told.parts[1:]]
        parts = [*told, *self.core.outputs, *self._own.recorded_parts] * bool(self._checks)
        starts = accumulate((part.nbytes for part in parts), initial=self._rows[row].ctypes.data)
        rows = [(x.ctypes.data, start, x.nbytes) for x, start in zip(parts, starts, strict=False)]
        copies = np.array(rows, np.int64).reshape(-1, 3)
        return copies[: len(told)], copies[len(told) :], self._rows.shape[1]


def simulate(mission: Mission, *, plant: PlantChoice = None) -> History:
    """Design a mission and fly it with no link. Only the goal and `History.checks` are judged.

    Those are the user's own, and those of real sensors, constraints, power and commands.
    `plant` is another simulator to fly against, or its name.
    """
    chosen = choose_plant(mission, plant)
    return fly_to_the_end(Simulation(mission, design_to_fly(mission), plant=chosen))


def fly_to_the_end(first: Simulation) -> History:
    """Of the whole mission: through any [[phases]] that follow, each designed as it comes."""
    if not first.mission.joins:
        return first.finish()
    flown, failed_join = list[FlownPhase](), ""
    simulation: Simulation | None = first
    try:
        while simulation:
            flown.append(FlownPhase(simulation.mission, simulation.finish()))
            begin = partial(Simulation, after=simulation)
            simulation = next_phase(simulation, flown[-1].history, design_to_fly, begin)
    except JoinError as error:
        failed_join = str(error)
    checks = whole_checks((mission, history.checks) for mission, history in flown)
    return replace(whole_history(flown, failed_join), checks=tuple(checks))


class _CompiledCore(NamedTuple):
    """The addresses of a flight step's kernels, with their arguments and their messages.

    Blocks are given as bytes, so that one loop serves all. A kernel uses only their addresses.
    """

    guidance: int
    cores: Array
    grid: Array
    states: Record
    commands: Record
    navigations: Records[Navigation]
    before: Array  # a row for each call: the addresses of its kernel and of its arguments
    after: Array
    inputs: Array  # a row for each block of a message: where it is, where it goes, and its size
    outputs: Array


class _Logs(NamedTuple):
    samples: Record  # of the orbit filter
    truths: Records[Spacecraft]
    sent: Records[Command]
    of_state: Array  # these two are copies into the first step's row, as `inputs` are
    of_rest: Array
    row_bytes: int


def _compiled(core: FlightCore, plant: Simulator) -> tuple[_CompiledCore, CompiledPlant]:
    block = core.block
    guidance = address_of(core.kernel, block, core.grid)
    parts = block["state"], block["command"], block["navigation"]
    stages = _stage_calls(core.calls("before")), _stage_calls(core.calls("after"))
    copies = _copies(plant.told.parts, core.inputs), _copies(core.outputs, plant.heard.parts)
    compiled = _CompiledCore(guidance, block.view(np.uint8), core.grid, *parts, *stages, *copies)
    return compiled, plant.compiled()


def _stage_calls(calls: list[Call]) -> Array:
    rows = np.zeros((len(calls), 1 + MOST_ARGUMENTS), np.int64)
    for row, (function, arguments) in zip(rows, calls, strict=True):
        row[0] = address_of(function, *arguments)
        row[1 : 1 + len(arguments)] = [argument.ctypes.data for argument in arguments]
    return rows


def _copies(sources: list[Array], targets: list[Array]) -> Array:
    """But for the base records, which the plant and the core share."""
    pairs = list(zip(sources, targets, strict=True))[1:]
    rows = [(source.ctypes.data, target.ctypes.data, source.nbytes) for source, target in pairs]
    return np.array(rows, np.int64).reshape(-1, 3)


@inlined
def _call_each(calls: Array) -> None:
    for row in range(len(calls)):
        at = calls[row]
        blocks = bytes_at(at[1], 1), bytes_at(at[2], 1), bytes_at(at[3], 1)
        call_at(at[0], (*blocks, bytes_at(at[4], 1), bytes_at(at[5], 1)))


@inlined
def _copy_each(copies: Array, shift: int) -> None:
    for row in range(len(copies)):
        size = copies[row, 2]
        source, target = bytes_at(copies[row, 0], size), bytes_at(copies[row, 1] + shift, size)
        for i in range(size):
            target[i] = source[i]


@kernel
def _loop(
    core: _CompiledCore,
    plant: CompiledPlant,
    logs: _Logs,
    first: int,
    end: int,
) -> tuple[int, bool]:
    """Returns the count of steps flown, and whether the flight can go on."""
    samples, truths, sent, taken = logs.samples, logs.truths, logs.sent, 0
    for step in range(first, end):
        call_at(plant.sense, (plant.truths, core.states, plant.readings, step))
        _copy_each(core.inputs, 0)
        _copy_each(logs.of_state, (step - first) * logs.row_bytes)
        _call_each(core.before)
        call_at(core.guidance, (core.cores, core.grid))
        _call_each(core.after)
        _copy_each(core.outputs, 0)
        _copy_each(logs.of_rest, (step - first) * logs.row_bytes)
        truths[step - first], sent[step - first] = plant.spacecrafts[0], core.commands[0]
        if taken < len(samples) and samples[taken].step == step:
            fill_sample(samples[taken], plant.spacecrafts[0], core.navigations[0])
            taken += 1
        flight = plant.truths, plant.track, core.commands, plant.actuations
        if not ask_at(plant.advance, (*flight, (step + 1) * plant.step)):
            return step + 1, False
    return end, True
