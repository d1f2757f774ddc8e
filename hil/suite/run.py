"""Run many scenarios side by side, and keep the suite's files up to date as each one ends."""

import signal
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path

from ground.earlier_runs import clear_earlier_run
from ground.errors import InputError
from ground.export.boards import find_board
from ground.export.tools import require_tools
from ground.files import refuse_to_overwrite
from ground.interrupts import handling_signals
from ground.progress import Progress
from ground.scratch import scratch_folder
from hil.campaign.runner import workers_that_fit
from hil.report.claim import claim_folder
from hil.suite.attempt import Attempt
from hil.suite.case import Case, FlyOptions, Outcome, Request
from hil.suite.finding import find_cases
from hil.suite.result import Suite

_POLL_SECONDS = 0.05


def run_suite(
    paths: str | Path | Iterable[str | Path] = (),
    out: str | Path | None = None,
    *,
    examples: bool = False,
    junit: str | Path | None = None,
    options: FlyOptions | None = None,
    workers: int | None = None,
    max_seconds: float = 3600.0,
    force: bool = False,
    progress: Progress = lambda *_: None,
    warn: Callable[[str], None] = lambda _: None,
    announce: Callable[[Case, Outcome], None] = lambda *_: None,
) -> Suite:
    """A scenario that goes wrong is a result, and so is Ctrl-C. Raises InputError.

    `max_seconds` is for each scenario. `announce` is told of each as it ends.
    """
    cases = find_cases([paths] if isinstance(paths, str | Path) else paths, examples)
    options, junit = options or FlyOptions(), None if junit is None else Path(junit)
    _check(options, junit, workers, max_seconds, force)
    with claim_folder("suite", out, force) as folder, scratch_folder() as scratch:
        suite = Suite(folder, {case: Outcome() for case in cases}, options, junit)
        workers = workers_that_fit(workers, len(cases), suite.warnings.append)
        for warning in suite.warnings:
            warn(warning)
        clear_earlier_run(folder)
        suite.write()  # so that a file that cannot be written is found before any work
        _Scheduler(suite, scratch, max_seconds, progress, announce).run(workers)
    return suite


def _check(
    options: FlyOptions, junit: Path | None, workers: int | None, max_seconds: float, force: bool
) -> None:
    """What would be wrong for every scenario is one error, and not a failure of each."""
    if not max_seconds > 0:
        raise InputError(f"--max-seconds: give a time above zero, not {max_seconds:g}.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers: give at least 1, not {workers}.")
    if options.board is not None:
        require_tools(find_board(options.board), to_run=True)
    if junit and junit.is_dir():
        raise InputError(f"--junit: {junit} is a folder. Give a file's name.")
    if junit:
        refuse_to_overwrite(junit, force)


class _Scheduler:
    def __init__(
        self,
        suite: Suite,
        scratch: Path,
        max_seconds: float,
        progress: Progress,
        announce: Callable[[Case, Outcome], None],
    ) -> None:
        self._suite, self._scratch, self._max_seconds = suite, scratch, max_seconds
        self._progress, self._announce = progress, announce
        self._running: dict[Case, Attempt] = {}
        self._signals, self._began = 0, time.monotonic()

    def run(self, workers: int) -> None:
        """A flight that may have been short of a processor has a second chance, by itself."""
        suite, doubtful = self._suite, []
        with self._counting_signals():
            try:
                for case, outcome in self._outcomes(suite.outcomes, workers):
                    if is_doubtful := outcome.may_be_load and workers > 1:
                        doubtful.append(case)
                    self._keep(case, outcome, is_final=not is_doubtful)
                for case, outcome in self._outcomes(doubtful, 1):
                    first = suite.outcomes[case].account
                    outcome.notes.append(f"It was flown again alone. Beside others, {first}.")
                    self._keep(case, outcome, is_final=True)
            finally:
                for attempt in self._running.values():
                    attempt.kill()
            suite.is_interrupted = self._signals > 0
            suite.seconds = time.monotonic() - self._began
            suite.write()

    def _outcomes(self, cases: Iterable[Case], workers: int) -> Iterator[tuple[Case, Outcome]]:
        waiting, running, suite = deque(cases), self._running, self._suite
        while running or (waiting and not self._signals):
            if waiting and len(running) < workers and not self._signals:
                case = waiting.popleft()
                files = suite.folder / case.folder_name, self._scratch / case.folder_name
                request = Request(case.scenario, files[0], suite.options, files[1])
                try:
                    running[case] = Attempt(request, self._max_seconds)
                except InputError as error:
                    yield case, Outcome("fail", str(error))
                continue
            total = len(suite.outcomes)
            self._progress("Running the scenarios", total - suite.count("skipped"), total)
            time.sleep(_POLL_SECONDS)
            for case, attempt in list(running.items()):
                if self._signals:
                    attempt.stop()
                if self._signals > 1:
                    attempt.kill()
                if outcome := attempt.poll():
                    del running[case]
                    yield case, outcome

    def _keep(self, case: Case, outcome: Outcome, is_final: bool) -> None:
        self._suite.outcomes[case] = outcome
        self._suite.seconds = time.monotonic() - self._began
        self._suite.write()
        if is_final and outcome.verdict != "skipped":
            self._announce(case, outcome)

    def _counting_signals(self) -> AbstractContextManager[None]:
        """The first asks the workers to stop, and the second kills them."""

        def count(*_: object) -> None:
            self._signals += 1

        numbers = signal.SIGINT, signal.SIGTERM
        heeded = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
        return handling_signals(heeded, count)
