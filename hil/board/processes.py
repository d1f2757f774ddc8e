"""Starting a board's process. Most of its start is imports, so only the first pays for those."""

import atexit
import json
import os
import select
import socket
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Protocol

import gnc

BOARD_COMMAND = (sys.executable, "-P", "-m", "gnc.board")

_SERVER_COMMAND = (sys.executable, "-P", "-m", "hil.board.fork_server")
# The variables that Python and the libraries read as they load begin with these.
_READ_AT_START = "PYTHON", "NUMBA", "NPY", "SAILGNC", "XDG", "HOME", "LANG", "LC_", "LD_", "OMP"


class Process(Protocol):
    def poll(self) -> int | None: ...
    def kill(self) -> None: ...
    def wait(self) -> int: ...


def start_child(
    command: Sequence[str],
    log: IO[bytes] | int,
    descriptors: Sequence[int] = (),
    stdin: int = subprocess.DEVNULL,
) -> subprocess.Popen[bytes]:
    """It imports this same `gnc`. Ctrl-C is for the harness, which then ends it."""
    return subprocess.Popen(
        command,
        stdin=stdin,
        stdout=log,
        stderr=log,
        env=_environment(),
        pass_fds=descriptors,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def start_board(command: Sequence[str], log: IO[bytes]) -> Process:
    """As `start_child`. On Linux, each of our own boards after the first is forked."""
    program, arguments = command[: len(BOARD_COMMAND)], command[len(BOARD_COMMAND) :]
    if sys.platform == "linux" and tuple(program) == BOARD_COMMAND:
        with suppress(OSError):
            if forked := _SERVER.fork(arguments, log):
                return forked
    return start_child(command, log)


def _environment() -> dict[str, str]:
    paths = [str(Path(gnc.__file__).parent.parent), os.environ.get("PYTHONPATH")]
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}


class _Forked:
    """Its keeper kills it when this end is shut, and sends its status when it has ended."""

    def __init__(self, channel: socket.socket) -> None:
        self._channel = channel
        self._status: int | None = None

    def poll(self) -> int | None:
        if self._status is None and select.select([self._channel], [], [], 0)[0]:
            self.wait()
        return self._status

    def kill(self) -> None:
        with suppress(OSError):
            self._channel.shutdown(socket.SHUT_WR)

    def wait(self) -> int:
        if self._status is None:
            with self._channel:
                self._status = int(self._channel.recv(16) or 1)
        return self._status


class _Server:
    """The host's end of `fork_server`, which ends when its requests are closed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._settings: object = None
        self._running: tuple[subprocess.Popen[bytes], socket.socket] | None = None

    def fork(self, arguments: Sequence[str], log: IO[bytes]) -> _Forked | None:
        """None for the first board with these settings, since there may be no second."""
        environment = _environment()
        request = {"arguments": list(arguments), "folder": str(Path.cwd())}
        with self._lock:
            if (settings := _settings_of(environment)) != self._settings:
                self._settings = settings
                self.close()
                return None
            if not self._running or self._running[0].poll() is not None:
                self.close()
                self._running = self._start()
            channel, far_end = socket.socketpair()
            with far_end:
                message = json.dumps(request | {"environment": environment}).encode()
                socket.send_fds(self._running[1], [message], [far_end.fileno(), log.fileno()])
        return _Forked(channel)

    def close(self) -> None:
        if self._running:
            (process, requests), self._running = self._running, None
            requests.close()
            process.kill()
            process.wait()

    def _start(self) -> tuple[subprocess.Popen[bytes], socket.socket]:
        requests, far_end = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with far_end:
            command = [*_SERVER_COMMAND, str(far_end.fileno())]
            return start_child(command, subprocess.DEVNULL, [far_end.fileno()]), requests


def _settings_of(environment: dict[str, str]) -> object:
    """All that a board could not take up once its imports are done."""
    paths = [*environment["PYTHONPATH"].split(os.pathsep), environment.get("SAILGNC_CACHE", "/")]
    read = {name: text for name, text in environment.items() if name.startswith(_READ_AT_START)}
    return read, [Path(path).absolute() for path in paths]


_SERVER = _Server()
atexit.register(_SERVER.close)
