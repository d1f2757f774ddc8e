"""The loop with the flight core in this process, and its compiled twin."""

from collections.abc import Mapping

import numpy as np

from gnc.core import FlightCore
from gnc.jit import kernel
from gnc.jit.addresses import address_of, ask_at, call_at
from gnc.law_errors import LawError
from gnc.messages.step import Command
from gnc.records import Array, Record
from gnc.table import FlightTable
from ground.designing import design_mission, upload_tables
from ground.laws.tables.design import Design
from ground.mission.common import Fault, Mission
from hil.flight.loop import Loop
from hil.flight.navigation import fill_sample
from hil.judge.judge import History
from hil.plant.plant import build_plant
from hil.plant.simulator import Simulator
from hil.truth.navigation import sense
from hil.truth.spacecraft import SPACECRAFT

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
        self._truths = np.zeros(_BLOCK_STEPS, SPACECRAFT)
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
            if self.steps == self._traced + _BLOCK_STEPS:
                self._flush()
            try:
                if self.core.adviser or self._faults.can_strike or self._station:
                    self.fly_step()
                else:
                    self._run_compiled(min([end, self._traced + _BLOCK_STEPS, *self._uploads]))
            except LawError as error:
                step = self.core.state["step"]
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
        self._flush()
        return self.history()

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

    def _flush(self) -> None:
        count, self._traced = self.steps - self._traced, self.steps
        self.trace.add(self._truths[:count], self._sent[:count])

    def _run_compiled(self, end: int) -> None:
        core, plant = self.core, self.plant
        if self.steps >= plant.ready_until:
            plant.refresh(self.steps)
        last = int(min(end, plant.ready_until, max(self.judge.next_look, self.steps + 1)))
        views = core.block["state"], core.block["command"]
        truth = plant.models, plant.track, plant.spacecrafts
        samples = self.filter_log.samples_from(
            self.steps if core.is_filtered else self.mission.steps
        )
        row = self.steps - self._traced
        logs = samples, self._truths[row:], self._sent[row:]
        arguments = core.block, core.grid, *views, *truth, logs, self.steps, last
        try:
            if plant.body:
                from hil.flight.attitude_loop import run_with_attitude

                steps, can_go_on = run_with_attitude(core, plant, arguments)
            else:
                step = address_of(core.kernel, core.block, core.grid)
                advance = address_of(plant.kernel, *truth, views[1], 0.0)
                steps, can_go_on = _loop(step, advance, *arguments)
        except Exception as error:
            core.raise_for(error)
        self._advanced(steps, can_go_on)


def simulate(mission: Mission) -> History:
    """Design a mission and fly it to its end, with no link. Only the goal is checked."""
    return Simulation(mission, design_mission(mission)).finish()


@kernel
def _loop(
    flight_step: int,
    advance: int,
    cores: Record,
    grid: Array,
    states: Record,
    commands: Record,
    models: Record,
    track: Array,
    true_states: Record,
    logs: tuple[Record, Record, Record],
    first: int,
    end: int,
) -> tuple[int, bool]:
    (samples, truths, sent), taken = logs, 0
    for step in range(first, end):
        sense(models, true_states, states, step)
        call_at(flight_step, (cores, grid))
        truths[step - first], sent[step - first] = true_states[0], commands[0]
        if taken < len(samples) and samples[taken].step == step:
            fill_sample(samples[taken], true_states[0], cores[0].navigation)
            taken += 1
        later = (step + 1) * cores[0].vehicle.step
        if not ask_at(advance, (models, track, true_states, commands, later)):
            return step + 1, False
    return end, True
