"""The loop with a board at the far end of a serial link, in lockstep or paced by the clock."""

import signal
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import cast

import numpy as np

from gnc.core import FlightCore
from gnc.law_errors import LawError
from gnc.link.keep_alive import keeping_alive
from gnc.link.serial_port import LinkError
from gnc.records import Records
from gnc.table import FlightTable
from ground.interrupts import handling_signals
from ground.laws.tables.design import Design
from ground.mission.common import Fault, Mission
from hil.board.local_board import LocalBoard
from hil.board.pair import BoardPair
from hil.checks.commands import disagreement
from hil.faults.frames import FaultyPort
from hil.flight.loop import Loop
from hil.plant.choice import PlantError
from hil.plant.plant import Plant
from hil.recording import TIMING, Step, step_layout

INTERRUPTED = "interrupted"

# A kill loses no more than one block.
_BLOCK_STEPS = 512
_BLOCK_SECONDS = 1.0


class LinkLoop(Loop):
    def __init__(
        self,
        mission: Mission,
        design: Design,
        uploads: Mapping[int, FlightTable],
        plant: Plant,
        pair: BoardPair,
        faulty: FaultyPort,
        after: Loop | None = None,
    ) -> None:
        super().__init__(mission, design, uploads, plant, after)
        self._pair, self._faulty, self._is_later = pair, faulty, after is not None
        self.tables = {0: design.table, **uploads}  # those that are known at the start
        self.layout = step_layout(mission.messages, mission.true_channels)
        self._block, self._started = bytearray(), 0.0
        self.on_upload: Callable[[bytes], None] = lambda _: None
        self.interruption = ""  # by the user, the link or the plant
        self.error: LinkError | PlantError | LawError | None = None

    @property
    def flying(self) -> bool:
        return super().flying and not self.interruption

    @property
    def fault_counts(self) -> Counter[str]:
        return self._faults.schedule.counts + self._faulty.schedule.counts

    def unstruck_faults(self) -> list[str]:
        """Warnings. Nothing can tell before the flight how long a mission of [[phases]] lasts."""
        late = [x for x in self.mission.faults if (x.first_step or 0) >= self.steps]
        late = [x for x in late if not (x.period and self.fault_counts[x.kind])]
        return [f"faults: the flight ended before its {fault.kind} was due" for fault in late]

    def blocks(self) -> Iterator[Records[Step]]:
        """Fly to the end, in blocks of recorded steps. An upload comes between two of them."""
        speed = self.mission.bench.speed
        self._pair.after_twin_step = self.filter_log.add_estimate
        if self._is_later:
            self._faulty.begin_phase(self.mission)
            self._pair.link.set_timing(self.mission.bench.patience, self.mission.bench.deadline)
        self._started = flushed = time.monotonic()
        with self._stopping_on_signals():
            while self.flying:
                step, now = self.steps, time.monotonic()
                is_full = len(self._block) == _BLOCK_STEPS * self.layout.itemsize
                is_due = is_full or now > flushed + _BLOCK_SECONDS or step in self._uploads
                if self._block and is_due:
                    yield self._take_block()
                    flushed = now
                if speed:
                    self._wait_until(self._started + step * self.mission.step / speed)
                if self.interruption:
                    break
                recorded = len(self._block)
                try:
                    self.fly_step()
                except LinkError as error:
                    self.interruption = f"at step {self.mission.steps_before + step}, {error}"
                    self.error = type(error)(self.interruption)
                except (PlantError, LawError) as error:  # the latter of a part in the truth
                    at = (
                        ""
                        if isinstance(error, PlantError)
                        else f"at step {self.mission.steps_before + step}, "
                    )
                    self.interruption = f"{at}{error}"
                    self.error = type(error)(self.interruption)
                    self.error.__cause__ = error.__cause__
                    del self._block[recorded:]  # that step was never flown
                except KeyboardInterrupt:
                    if self.steps == step:
                        raise
                    self.interruption = INTERRUPTED  # the ground's solver took it, between steps
            if self._block:
                yield self._take_block()

    def _twin(self) -> FlightCore | None:
        return self._pair.twin_core()

    def _upload(self, table: FlightTable) -> None:
        began = time.monotonic()
        self._pair.replace_table(table)
        if not self.steps:  # a phase's clock starts once the board has its table
            self._started += time.monotonic() - began
        self.on_upload(table.to_bytes())

    def _exchange(self, state: bytes, faults: list[Fault]) -> bytes | None:
        bench = self.mission.bench
        self._faulty.step = self.steps
        self._upset_board(faults)
        command, compute_time, latency = self._pair.exchange(state)
        is_late = bench.speed > 0 and latency > bench.deadline
        timing = TIMING.pack(latency, compute_time, is_late)
        self._block += state + command + self.plant.recorded() + timing
        return None if is_late else command

    @contextmanager
    def while_busy(self) -> Iterator[None]:
        """The simulated clock stops while the ground works, and the board must not time out."""
        began = time.monotonic()
        try:
            with keeping_alive(self._pair.link.greet, self.mission.bench.silence / 5):
                yield
        finally:
            self._started += time.monotonic() - began

    def _upset_board(self, faults: list[Fault]) -> None:
        for fault in faults:
            if fault.kind == "silence":
                self._wait_until(time.monotonic() + 1.2 * self.mission.bench.silence + 0.3)
            elif fault.kind == "restart-board":
                self._pair.checkpoint()
                if isinstance(self._faulty.serial_port, LocalBoard):
                    self._faulty.serial_port.kill_and_restart()
                else:
                    self._pair.link.restart()
                self._pair.restore()

    def _take_block(self) -> Records[Step]:
        steps = cast(Records[Step], np.frombuffer(self._block, self.layout))
        self._block = bytearray()
        expected = self._pair.expected_commands()[: len(steps)]
        steps["disagreement"] = disagreement(steps["command"], expected, self.mission)
        self.trace.add(steps["truth"], steps["command"])
        self.filter_log.add_steps(steps)
        return steps

    def _wait_until(self, moment: float) -> None:
        while not self.interruption and (left := moment - time.monotonic()) > 0:
            time.sleep(min(left, 0.1))

    def _stopping_on_signals(self) -> AbstractContextManager[None]:
        """Ctrl-C ends the flight between steps, so the run is whole. A second does not wait."""

        def stop(*_: object) -> None:
            if self.interruption == INTERRUPTED:
                raise KeyboardInterrupt
            self.interruption = INTERRUPTED

        return handling_signals((signal.SIGINT, signal.SIGTERM), stop)
