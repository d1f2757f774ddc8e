"""The board at the other end: one on a port, or a local process on a pseudo-terminal."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import gnc
from gnc.line import DEFAULT_BAUD, DescriptorLine, Line, LinkError, ReopeningLine, open_line
from ground.errors import InputError

BOARD_COMMAND = (sys.executable, "-P", "-m", "gnc.board")


@dataclass(frozen=True)
class Target:
    """With no port, `command` is started on a new pseudo-terminal, which imitates any `baud`."""

    port: str | None = None
    baud: int | None = None
    guidance: str | None = None  # "module:name" of a Python law for the local board
    command: Sequence[str] = BOARD_COMMAND

    def open(self, patience: float) -> Line:
        """`patience` is how long a port that was unplugged may take to come back."""
        if self.port is None:
            own = ["--guidance", self.guidance] if self.guidance else []
            return LocalBoard([*self.command, *own], self.baud)
        if self.guidance:
            raise InputError("--guidance: with --port, give it to sailgnc-board on the board.")
        return ReopeningLine(partial(open_line, self.port, self.baud or DEFAULT_BAUD), patience)


class LocalBoard:
    """A Line whose far end is a child process."""

    def __init__(self, command: Sequence[str], baud: int | None = None) -> None:
        if os.name != "posix":
            raise LinkError("a local board needs a pseudo-terminal. Give a --port instead")
        import tty

        master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self._line = DescriptorLine(os.fdopen(master, "r+b", buffering=0), "the pseudo-terminal")
        self._folder = tempfile.TemporaryDirectory(prefix="sailgnc-")
        self._byte_time = 10 / baud if baud else 0
        self._log = Path(self._folder.name, "log")
        # With --once, a board outlives no harness, however that ends.
        self._command = [
            *command,
            "--port",
            os.ttyname(self._slave),
            "--once",
            "--state-dir",
            self._folder.name,
        ]
        self.process = self._start()

    def read(self, timeout: float) -> bytes:
        data = self._line.read(min(timeout, 0.1))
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
        self._line.write(data)

    def kill_and_restart(self) -> None:
        self._kill()
        self.process = self._start()

    def close(self) -> None:
        self._kill()
        self._line.close()
        os.close(self._slave)
        self._folder.cleanup()

    def _start(self) -> subprocess.Popen[bytes]:
        paths = [str(Path(gnc.__file__).parent.parent), os.environ.get("PYTHONPATH")]
        with self._log.open("wb") as log:
            return subprocess.Popen(
                self._command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
                start_new_session=True,  # Ctrl-C is for the harness, which then ends the board
            )

    def _kill(self) -> None:
        self.process.kill()
        self.process.wait()
