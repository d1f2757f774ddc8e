"""A second process that watches the port, to tell a paused host from a late board.

A host that wakes to find a reply cannot know when that came. So time is taken off a latency only
as far as the witness saw that the request was not yet sent, or that the reply was already there.
It needs Linux's counts of a thread's bytes. Elsewhere, or if it is paused too, nothing is excused.
"""

import socket
import struct
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

_PROGRAM = Path(__file__).with_name("witness_process.py")
_THREAD = Path("/proc/thread-self")
_TIMES = struct.Struct("dd")
_PATIENCE = 2.0  # s for its answer


class Witness:
    def __init__(self) -> None:
        self._held = ExitStack()
        self._channel: socket.socket | None = None
        self._thread = 0

    def watch(self, port: int) -> None:
        """This thread's use of that file descriptor, which then stays open until `close`."""
        self.close()
        with suppress(OSError), ExitStack() as held, ExitStack() as passed:
            counts, status = (passed.enter_context((_THREAD / n).open()) for n in ("io", "stat"))
            channel, far_end = socket.socketpair()
            held.enter_context(channel).settimeout(_PATIENCE)
            passed.enter_context(far_end)
            descriptors = port, counts.fileno(), status.fileno(), far_end.fileno()
            child = subprocess.Popen(
                [sys.executable, "-I", "-S", _PROGRAM, *map(str, descriptors)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=descriptors,
                start_new_session=True,  # or Ctrl-Z would stop it with the host
            )
            held.callback(child.wait)
            held.callback(child.kill)
            self._held, self._channel, self._thread = held.pop_all(), channel, threading.get_ident()

    def narrowed(self, began: float, ended: float) -> tuple[float, float]:
        """Call it straight after an exchange between these two times.

        The thread's last write came after the first time that is returned, and all that it has
        read was there by the second.
        """
        if self._channel and self._thread == threading.get_ident():
            try:
                self._channel.send(_TIMES.pack(began, ended))
                return _TIMES.unpack(self._channel.recv(_TIMES.size))
            except (OSError, struct.error):
                self.close()  # a late answer would be taken for the next one
        return began, ended

    def close(self) -> None:
        self._held.close()
        self._channel = None
