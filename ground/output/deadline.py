"""Holding a command to `--max-seconds`, even where a library cannot be asked to stop."""

import json
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ground.output.console import FAILED
from ground.progress import TimeLimit, time_limit

# A design is asked to stop this long before the limit, to leave time for its results and for
# Python's exit. It is never over a share of the limit.
_CLOSING_SECONDS, _MOST_CLOSING_SHARE = 1.0, 0.25
_CLEAR_BAR = "\r\x1b[2K\x1b[?25h"  # and show the cursor again

_process_began: float | None = None


def own_process(began: float) -> None:
    """The process runs one command, since this time on the monotonic clock, and may be ended."""
    global _process_began
    _process_began = began


@contextmanager
def deadline(seconds: float | None, as_json: bool, spare: float = 0.0) -> Iterator[None]:
    """For a block that writes nothing but whole cache entries. `spare` s are needed after it."""
    closing = min(_CLOSING_SECONDS + spare, _MOST_CLOSING_SHARE * seconds) if seconds else 0.0
    with time_limit(seconds, _process_began, 1 - closing / (seconds or 1)) as limit:
        if _process_began is None or limit.seconds > threading.TIMEOUT_MAX:
            yield
            return
        is_over = threading.Lock()  # whichever thread takes it first ends the command
        wait = limit.began + limit.seconds - closing / 4 - time.monotonic()
        timer = threading.Timer(wait, _end_process, (limit, as_json, is_over))
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            is_over.acquire()
            timer.cancel()


def _end_process(limit: TimeLimit, as_json: bool, is_over: "threading.Lock") -> None:
    """The main thread is inside a compiler or a solver, and may hold the streams' locks."""
    if not is_over.acquire(blocking=False):
        return
    if _is_compiling():
        limit.stage = "compiling, as only a first run does"
    message = f"{limit.reason}."
    with suppress(OSError):
        os.write(2, f"{_CLEAR_BAR * os.isatty(2)}sailgnc: {message}\n".encode())
        if as_json:
            os.write(1, f"{json.dumps({'error': message})}\n".encode())
    os._exit(FAILED)


def _is_compiling() -> bool:
    jit = sys.modules.get("gnc.jit.dispatcher")  # an import here could wait for the main thread
    return (
        jit is not None
        and hasattr(jit, "is_compiling")
        and jit.is_compiling(threading.main_thread())
    )
