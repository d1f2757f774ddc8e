"""A process that has imported the board's program, and forks a board for each request.

It never flies, so each board begins as a new process would once its imports were done.
"""

import gc
import importlib
import json
import os
import signal
import socket
import sys
import threading

from gnc import board
from gnc.guidance.registry import LAWS, find_law
from gnc.jit.cache import kernel_folder
from gnc.link.packets import PacketReader

_MOST_BYTES = 1 << 20


def _serve(requests: socket.socket) -> None:
    """It returns only in a board."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        request, descriptors, *_ = socket.recv_fds(requests, _MOST_BYTES, 2)
        if not request:  # the harness has gone
            os._exit(0)
        channel, log = descriptors
        if not os.fork():
            requests.close()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            if child := os.fork():
                _keep(child, socket.socket(fileno=channel))
            os.close(channel)
            return _become(log, **json.loads(request))
        os.close(channel)
        os.close(log)


def _keep(child: int, channel: socket.socket) -> None:
    """Kill the board when the harness hangs up, and say how it ended."""

    def kill() -> None:
        channel.recv(1)
        os.kill(child, signal.SIGKILL)

    try:
        threading.Thread(target=kill, daemon=True).start()
        channel.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    finally:
        os._exit(0)


def _become(log: int, arguments: list[str], folder: str, environment: dict[str, str]) -> None:
    os.setsid()
    os.dup2(log, 1)
    os.dup2(log, 2)
    os.close(log)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv[1:] = arguments
    importlib.invalidate_caches()  # the user's law may be a new file


def _prepare() -> None:
    gc.disable()
    for law in LAWS:
        find_law(law)
    PacketReader()
    importlib.import_module("numpy.ma")  # as numba does when it first sees an array
    # Read now, so that code is not cached under the name of a source that was edited later.
    kernel_folder(frozenset(name for name in sys.modules if name.startswith("gnc.")))
    gc.freeze()
    gc.enable()


if __name__ == "__main__":
    _prepare()
    _serve(socket.socket(fileno=int(sys.argv[1])))
    sys.exit(board.main())
