"""The hardware-in-the-loop cycle: send the state, take the command, advance the truth model.

It runs in lockstep, or paced by the clock.
"""

import signal
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import numpy as np

from gnc.link.serial_port import LinkError
from gnc.messages.step import State
from gnc.table import FlightTable
from ground.mission.common import Fault, Mission
from hil import recording
from hil.board.local_board import LocalBoard
from hil.board.pair import BoardPair
from hil.checks.commands import disagreement
from hil.faults.frames import FaultyPort
from hil.faults.spacecraft import SpacecraftFaults
from hil.worlds.world import World

if TYPE_CHECKING:
    from hil.flight.ground_station import GroundStation

INTERRUPTED = "interrupted"

# A kill loses no more than one block.
_BLOCK_STEPS = 512
_BLOCK_SECONDS = 1.0


class FlightLoop:
    def __init__(
        self,
        mission: Mission,
        world: World,
        pair: BoardPair,
        faulty: FaultyPort,
        station: "GroundStation | None" = None,
    ) -> None:
        self._station, self._started = station, 0.0
        if station:
            station.while_busy = self._holding_the_link
        self._mission = mission
        self._world = world
        self._pair = pair
        self._faulty = faulty
        self._layout = recording.STEPS[pair.link.messages.version]
        self._spacecraft_faults = SpacecraftFaults(mission, world.true_states)
        self.ending = ""  # why it stopped early
        self.has_world_ended = False
        self.link_error: LinkError | None = None

    @property
    def faults(self) -> Counter[str]:
        return self._spacecraft_faults.schedule.counts + self._faulty.schedule.counts

    def blocks(
        self, tables: dict[int, FlightTable], on_table: Callable[[bytes], None]
    ) -> Iterator[np.ndarray]:
        """Blocks of recorded steps. `tables` replace the active one before those steps."""
        mission, block = self._mission, bytearray()
        tables = dict(tables)
        self._started = flushed = time.monotonic()
        with self._stopping_on_signals():
            for step in range(mission.steps):
                now = time.monotonic()
                is_full = len(block) == _BLOCK_STEPS * self._layout.itemsize
                if block and (is_full or now > flushed + _BLOCK_SECONDS or step in tables):
                    yield self._checked(block)
                    block, flushed = bytearray(), now
                if mission.bench.speed:
                    self._wait_until(self._started + step * mission.step / mission.bench.speed)
                if self.ending:
                    break
                try:
                    if step in tables:
                        self._pair.replace_table(tables[step])
                        on_table(tables[step].to_bytes())
                    block += (row := self._fly_step(step))
                    if self._station and not self.ending:
                        tables |= self._tell_ground(self._station, step, row)
                except LinkError as error:
                    self.ending = f"at step {step}, {error}"
                    self.link_error = type(error)(self.ending)
            if block:
                yield self._checked(block)

    def _fly_step(self, step: int) -> bytes:
        world, bench = self._world, self._mission.bench
        self._faulty.step = step
        state, faults = self._spacecraft_faults.spoil(world.sense(step), step)
        self._upset_board(faults)
        command, compute_time, latency = self._pair.exchange(state)
        is_late = bench.speed > 0 and latency > bench.deadline
        timing = recording.TIMING.pack(latency, compute_time, is_late)
        row = state + command + world.true_states.tobytes() + timing
        if not world.advance(
            self._spacecraft_faults.apply(None if is_late else command, faults), step
        ):
            self.ending, self.has_world_ended = self.ending or world.ending, True
        return row

    def _tell_ground(
        self, station: "GroundStation", step: int, row: bytes
    ) -> dict[int, FlightTable]:
        try:
            return station.hear(step, row[: State.dtype.itemsize])
        except KeyboardInterrupt:  # a solver takes Ctrl-C at once, and the run is still whole
            self.ending = INTERRUPTED
            return {}

    @contextmanager
    def _holding_the_link(self) -> Iterator[None]:
        """The simulated clock stops while the ground works, and the board must not time out."""
        done, began = threading.Event(), time.monotonic()

        def greet() -> None:
            with suppress(LinkError):  # the next step meets it too
                while not done.wait(self._mission.bench.silence / 5):
                    self._pair.link.greet()

        (thread := threading.Thread(target=greet, daemon=True)).start()
        try:
            yield
        finally:
            done.set()
            thread.join()
            self._started += time.monotonic() - began

    def _upset_board(self, faults: list[Fault]) -> None:
        for fault in faults:
            if fault.kind == "silence":
                self._wait_until(time.monotonic() + 1.2 * self._mission.bench.silence + 0.3)
            elif fault.kind == "restart-board":
                self._pair.checkpoint()
                if isinstance(self._faulty.serial_port, LocalBoard):
                    self._faulty.serial_port.kill_and_restart()
                else:
                    self._pair.link.restart()
                self._pair.restore()

    def _checked(self, block: bytearray) -> np.ndarray:
        steps = np.frombuffer(block, self._layout)
        steps["disagreement"] = disagreement(
            steps["command"], self._pair.expected_commands(), self._mission
        )
        return steps

    def _wait_until(self, moment: float) -> None:
        while not self.ending and (left := moment - time.monotonic()) > 0:
            time.sleep(min(left, 0.1))

    @contextmanager
    def _stopping_on_signals(self) -> Iterator[None]:
        """Ctrl-C ends the flight between steps, so the run is whole. A second does not wait."""

        def stop(*_: object) -> None:
            if self.ending == INTERRUPTED:
                raise KeyboardInterrupt
            self.ending = INTERRUPTED

        may_handle = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if may_handle else ()
        previous = {number: signal.signal(number, stop) for number in numbers}
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)
