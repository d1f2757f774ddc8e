"""A board that is a child process, on a pseudo-terminal."""

import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Self

from gnc.link.serial_port import LinkError
from ground.errors import InputError
from ground.scratch import scratch_folder
from hil.board.local_port import PseudoTerminal, open_local_port
from hil.board.processes import Process, start_board
from hil.board.witness import Witness


class LocalBoard:
    """A serial port whose far end is a child process."""

    def __init__(self, command: Sequence[str], baud: int | None = None) -> None:
        self._scratch = ExitStack()
        self._folder = self._scratch.enter_context(scratch_folder())
        self._serial_port = open_local_port()
        self._byte_time = 10 / baud if baud else 0
        self._log = self._folder / "log"
        self._command = self._with_port(command, self._serial_port.port)
        self._shown = 0  # bytes of the log
        self.process = self._start()

    def shown_to(self, witness: Witness | None) -> Self:
        if witness and isinstance(self._serial_port, PseudoTerminal):
            witness.watch(self._serial_port.fileno())
        return self

    def show_output(self) -> None:
        """Pass on to standard error what the process has written since the last call."""
        with self._log.open("rb") as log:
            log.seek(self._shown)
            lines = b"".join(log.read().rpartition(b"\n")[:2])  # whole ones
        self._shown += len(lines)
        sys.stderr.write(lines.decode(errors="replace"))

    def read(self, timeout: float) -> bytes:
        data = self._serial_port.read(min(timeout, 0.1))
        if self._byte_time:
            time.sleep(len(data) * self._byte_time)
        if not data and (status := self.process.poll()) is not None:
            last_words = self._log.read_text(errors="replace").strip().splitlines()[-1:]
            if status == 2 and last_words:
                raise InputError(last_words[0].removeprefix("sailgnc-board: "))
            raise LinkError(
                ": ".join([f"the board process ended with status {status}", *last_words])
            )
        return data

    def write(self, data: bytes) -> None:
        if self._byte_time:
            time.sleep(len(data) * self._byte_time)
        self._serial_port.write(data)

    def kill_and_restart(self) -> None:
        self._kill()
        self.process = self._start()

    def close(self) -> None:
        self._kill()
        self._serial_port.close()
        self._scratch.close()

    def _with_port(self, command: Sequence[str], port: str) -> list[str]:
        """With --once, a board outlives no harness, however that ends."""
        return [*command, "--port", port, "--once", "--state-dir", str(self._folder)]

    def _start(self) -> Process:
        with self._log.open("ab") as log:
            return start_board(self._command, log)

    def _kill(self) -> None:
        self.process.kill()
        self.process.wait()
