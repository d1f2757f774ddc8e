"""The suite's end of one worker, and of every process that the worker starts."""

import pickle
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil

from ground.earlier_runs import CAMPAIGN_FOLDER, CASE_LOG
from ground.errors import InputError
from hil.board.processes import start_child
from hil.suite.case import Outcome, Request
from hil.suite.worker import STOPPING_SECONDS

_COMMAND = (sys.executable, "-P", "-X", "faulthandler", "-m", "hil.suite.worker")
_LOOK_SECONDS = 1.0  # between two looks for its children
_TAIL_BYTES = 2000


class Attempt:
    def __init__(self, request: Request, max_seconds: float) -> None:
        self._request, self._max_seconds = request, max_seconds
        self._log = request.folder / CASE_LOG
        try:
            request.folder.mkdir(exist_ok=True)
            request.result_file.unlink(missing_ok=True)
            with self._log.open("wb") as log:
                self._process = start_child(_COMMAND, log, stdin=subprocess.PIPE)
        except OSError as error:
            raise InputError(f"cannot start a run in {request.folder}: {error.strerror}") from error
        self._began = self._looked = time.monotonic()
        self._stopped_at: float | None = None
        self._is_overdue = False
        # Boards have sessions of their own, and lose their parent if it dies. So they are noted.
        self._family: set[psutil.Process] = set()
        assert self._process.stdin
        self._requests = self._process.stdin
        with suppress(OSError):  # it is dead already, which `poll` finds
            self._requests.write(pickle.dumps(request))
            self._requests.flush()

    def poll(self) -> Outcome | None:
        """Once it has ended, or has had to be ended."""
        now = time.monotonic()
        if self._process.poll() is None:
            if now > self._looked + _LOOK_SECONDS:
                self._note_family()
            if self._stopped_at is None and now > self._began + self._max_seconds:
                self._is_overdue = True
                self.stop()
            if self._stopped_at is None or now < self._stopped_at + STOPPING_SECONDS:
                return None
        self.kill()
        outcome = self._outcome()
        outcome.seconds, folder = now - self._began, self._request.folder
        pages = {"flight": folder, "campaign": folder / CAMPAIGN_FOLDER}
        pages = {name: place / "report.html" for name, place in pages.items()}
        outcome.reports = {name: page for name, page in pages.items() if page.is_file()}
        return outcome

    def stop(self) -> None:
        """Ask it to end, as Ctrl-C asks a flight."""
        if self._stopped_at is None:
            self._note_family()
            self._stopped_at = time.monotonic()
        with suppress(OSError):
            self._requests.close()

    def kill(self) -> None:
        self._note_family()
        self._process.kill()
        for process in self._family:
            with suppress(psutil.Error):  # psutil tells a process from a later one of its number
                process.kill()
        self._process.wait()
        with suppress(OSError):
            self._requests.close()

    def _note_family(self) -> None:
        self._looked = time.monotonic()
        if self._process.poll() is None:
            with suppress(psutil.Error):
                self._family.update(psutil.Process(self._process.pid).children(recursive=True))

    def _outcome(self) -> Outcome:
        if self._is_overdue:
            return Outcome("fail", f"it was stopped at the time limit of {self._max_seconds:g} s")
        with suppress(FileNotFoundError):
            return pickle.loads(self._request.result_file.read_bytes())
        if self._stopped_at is not None:
            return Outcome()
        status = self._process.returncode
        if status < 0:
            return Outcome("fail", f"its process was killed: {signal.strsignal(-status)}")
        return Outcome(
            "fail", ": ".join([f"its process ended with status {status}", *self._last_line()])
        )

    def _last_line(self) -> list[str]:
        with suppress(OSError), self._log.open("rb") as log:
            log.seek(max(self._log.stat().st_size - _TAIL_BYTES, 0))
            return log.read().decode(errors="replace").strip().splitlines()[-1:]
        return []
