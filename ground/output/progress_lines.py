"""A design's progress for a log, where there is no terminal to draw a bar on."""

import sys
import threading
import time

_FIRST_SECONDS, _LONGEST_SECONDS = 10.0, 30.0  # before the first line, and between any two
_LOOKS = 10  # at the clock, before the first line


class ProgressLines:
    """A quick command prints nothing. A thread prints, so that a long solution is not silent."""

    def __init__(self) -> None:
        self._stage, self._began, self._due = "", time.monotonic(), _FIRST_SECONDS
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._print_when_due, daemon=True)

    def note(self, stage: str, done: int, total: int) -> None:
        self._stage = f"{stage}: {done:,} of {total:,}" if total else stage
        if self._thread.ident is None:
            self._thread.start()

    def pause(self, stage: str, done: int, total: int) -> None:
        """The command has gone on to a stage that is no design."""
        self._stage = ""

    def close(self) -> None:
        self._closed.set()
        if self._thread.is_alive():
            self._thread.join()

    def _print_when_due(self) -> None:
        while not self._closed.wait(_FIRST_SECONDS / _LOOKS):
            if (stage := self._stage) and (seconds := time.monotonic() - self._began) >= self._due:
                print(f"[{seconds:.0f} s] {stage}", file=sys.stderr, flush=True)
                self._due = seconds + min(seconds, _LONGEST_SECONDS)
