"""The loop with the flight core in this process, and its compiled twin."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gnc.core import FlightCore
from gnc.jit import kernel
from gnc.jit.addresses import address_of, ask_at, call_at
from gnc.law_errors import LawError
from gnc.messages.attitude import Actuation, Sensors
from gnc.messages.step import Command
from gnc.navigation.records import Navigation
from gnc.records import Array, Record, Records
from gnc.table import FlightTable
from ground.designing import design_to_fly, upload_tables
from ground.laws.tables.design import Design
from ground.mission.common import Fault, Mission
from hil.flight.loop import Loop
from hil.flight.navigation import fill_sample
from hil.judge.judge import History
from hil.plant.plant import build_plant
from hil.plant.simulator import CompiledPlant, Simulator
from hil.truth.spacecraft import Spacecraft

_BLOCK_STEPS = 2048


class Simulation(Loop[Simulator]):
    """One flight, run a stretch at a time. It gives the same commands as a flight over serial.

    Uploads and spacecraft faults act here too. Faults of the serial port change no command.
    """

    def __init__(
        self, mission: Mission, design: Design, uploads: Mapping[int, FlightTable] | None = None
    ) -> None:
        """`uploads` has the later tables by step, if they are designed already."""
        self.core = FlightCore(design.table)
        uploads = uploads or upload_tables(mission, design)
        super().__init__(mission, design, uploads, build_plant(mission, design))
        # The steps that the trace has yet to be given: each one's true state, and its command.
        self._truths = Spacecraft.zeros(_BLOCK_STEPS)
        self._sent = Command.zeros(_BLOCK_STEPS)
        self._traced = 0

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
                step = self.core.block[0].state.step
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
        return super().history()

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
        self._truths[row], self._sent[row] = self.plant.spacecrafts[0], self.core.command
        return command

    def _advanced(self, steps: int, can_go_on: bool) -> None:
        super()._advanced(steps, can_go_on)
        if steps == self._traced + _BLOCK_STEPS:
            self._flush()

    def _flush(self) -> None:
        count, self._traced = self.steps - self._traced, self.steps
        self.trace.add(self._truths[:count], self._sent[:count])

    def _compiled_until(self, end: int) -> int:
        """The next step that needs Python, which may be this one."""
        if self.core.adviser or self._faults.can_strike:
            return self.steps
        heard = self.steps + -self.steps % self._station.stride if self._station else end
        return min(end, heard, self._traced + _BLOCK_STEPS, *self._uploads)

    def _run_compiled(self, end: int) -> None:
        core, plant = self.core, self.plant
        if self.steps >= plant.ready_until:
            plant.refresh(self.steps)
        last = int(min(end, plant.ready_until, max(self.judge.next_look, self.steps + 1)))
        first = self.steps if core.is_filtered else self.mission.steps
        row = self.steps - self._traced
        logs = self.filter_log.samples_from(first), self._truths[row:], self._sent[row:]
        try:
            steps, can_go_on = _loop(_compiled(core), plant.compiled(), logs, self.steps, last)
        except Exception as error:
            core.raise_for(error)
        self._advanced(steps, can_go_on)


def simulate(mission: Mission) -> History:
    """Design a mission and fly it to its end, with no link. Only the goal is checked."""
    return Simulation(mission, design_to_fly(mission)).finish()


class _CompiledCore(NamedTuple):
    """The addresses of a flight step's kernels, with their arguments and their messages."""

    guidance: int
    cores: Array  # as bytes, so that one loop serves every law. The step uses only their address
    grid: Array
    states: Record
    commands: Record
    navigations: Records[Navigation]
    # The attitude loop's two halves, which stand on either side of guidance, or 0 without one.
    before_guidance: int = 0
    after_guidance: int = 0
    attitude_arguments: tuple[Record, ...] = ()
    readings: Record = Sensors.zeros(1)
    actuations: Record = Actuation.zeros(1)


def _compiled(core: FlightCore) -> _CompiledCore:
    block, attitude = core.block, core.attitude
    guidance = address_of(core.kernel, block, core.grid)
    parts = block["state"], block["command"], block["navigation"]
    compiled = _CompiledCore(guidance, block.view(np.uint8), core.grid, *parts)
    if not attitude:
        return compiled
    before, after = (address_of(half, *attitude.arguments) for half in attitude.kernels[:2])
    return compiled._replace(
        before_guidance=before,
        after_guidance=after,
        attitude_arguments=attitude.arguments,
        readings=attitude.block["sensors"],
        actuations=attitude.block["actuation"],
    )


@kernel
def _loop(
    core: _CompiledCore,
    plant: CompiledPlant,
    logs: tuple[Record, Records[Spacecraft], Records[Command]],
    first: int,
    end: int,
) -> tuple[int, bool]:
    """Returns the count of steps flown, and whether the flight can go on."""
    (samples, truths, sent), taken = logs, 0
    for step in range(first, end):
        call_at(plant.sense, (plant.truths, core.states, core.readings, step))
        if core.before_guidance:
            call_at(core.before_guidance, core.attitude_arguments)
        call_at(core.guidance, (core.cores, core.grid))
        if core.after_guidance:
            call_at(core.after_guidance, core.attitude_arguments)
        truths[step - first], sent[step - first] = plant.spacecrafts[0], core.commands[0]
        if taken < len(samples) and samples[taken].step == step:
            fill_sample(samples[taken], plant.spacecrafts[0], core.navigations[0])
            taken += 1
        flight = plant.truths, plant.track, core.commands, core.actuations, (step + 1) * plant.step
        if not ask_at(plant.advance, flight):
            return step + 1, False
    return end, True
