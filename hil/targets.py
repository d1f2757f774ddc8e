"""The board at the other end: one on a port, or a local process on a pseudo-terminal."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import gnc
from gnc.line import DEFAULT_BAUD, DescriptorLine, Line, LinkError, open_line

BOARD_COMMAND = (sys.executable, "-P", "-m", "gnc.board")


@contextmanager
def connect(
    port: str | None, baud: int = DEFAULT_BAUD, command: Sequence[str] = BOARD_COMMAND
) -> Iterator[Line]:
    """With no port, `command` is started with `--port` and a new pseudo-terminal."""
    with closing(open_line(port, baud) if port else LocalBoard(command)) as line:
        yield line


class LocalBoard:
    """A Line whose far end is a child process."""

    def __init__(self, command: Sequence[str]) -> None:
        if os.name != "posix":
            raise LinkError("a local board needs a pseudo-terminal. Give a --port instead")
        import tty

        master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self._line = DescriptorLine(os.fdopen(master, "r+b", buffering=0), "the pseudo-terminal")
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        paths = [str(Path(gnc.__file__).parent.parent), os.environ.get("PYTHONPATH")]
        self._process = subprocess.Popen(
            [*command, "--port", os.ttyname(self._slave)],
            stdin=subprocess.DEVNULL,
            stdout=self._errors,
            stderr=self._errors,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
            start_new_session=True,  # Ctrl-C is for the harness, which then ends the board
        )

    def read(self, timeout: float) -> bytes:
        data = self._line.read(min(timeout, 0.1))
        if not data and (status := self._process.poll()) is not None:
            self._errors.seek(0)
            last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
            raise LinkError(
                ": ".join([f"the board process ended with status {status}", *last_words])
            )
        return data

    def write(self, data: bytes) -> None:
        self._line.write(data)

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._line.close()
        os.close(self._slave)
        self._errors.close()
