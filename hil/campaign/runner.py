"""Run a campaign's jobs on dask.distributed, keeping each result as it comes."""

import logging
import signal
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from multiprocessing import resource_tracker
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ground.errors import InputError, SolverError
from ground.interrupts import interruptible, uninterrupted
from ground.progress import Progress
from ground.scenario.load import ScenarioSource
from ground.scenario.packed import pack
from ground.scratch import scratch_folder
from hil.campaign.journal import Journal
from hil.campaign.study import Job, Worker

if TYPE_CHECKING:
    from hil.campaign.pool import Pool, Task

_PROCESS_BYTES = 900 << 20  # a flight takes 330 MiB, but compiling its kernels 600 or more
_COPIES = 3  # of the scenario's files, in each process
_JOBS_AHEAD = 8  # for each worker; so that memory does not grow with the campaign
_START_SECONDS = 5.0  # for local workers to start, and to load their code
_LEAST_JOBS = 4  # for each worker. With fewer, a long job done alone delays the end too much.
# Dask's profiler and its frequent timers take time from the jobs, which fill every core.
_QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.worker.memory.monitor-interval": "1s",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
}
_WORKER_SETUP = """
import signal
from hil.flight.garbage import collect_less
collect_less()
signal.signal(signal.SIGINT, signal.SIG_IGN)
"""


class Runner(ExitStack):
    """A Mapper. Results come in the jobs' order, so no number of workers can change them.

    A resumed campaign asks for the same jobs again, and only those that the journal lacks are run.
    """

    def __init__(
        self,
        source: ScenarioSource,
        folder: Path,
        scheduler: str | None,
        workers: int | None,
        progress: Progress,
        warn: Callable[[str], None] = lambda _: None,
        resume: bool = True,
    ) -> None:
        super().__init__()
        self.warnings: list[str] = []  # those that bear on the results
        self._source, self._scheduler, self._workers = pack(source), scheduler, workers
        self._progress, self._warn = progress, warn
        self._journal = Journal(folder, self._source, self._note, resume)
        self._pool: Pool | None = None
        self._threads = 1
        self._pace = _Pace()

    def __exit__(self, *details: Any) -> Any:
        with uninterrupted():  # or workers would be left running
            return super().__exit__(*details)

    def __call__(self, worker: Worker, jobs: Iterable[Job], count: int) -> Iterator[Job]:
        for done, result in enumerate(self._results(worker, self._journal.begin(jobs), count), 1):
            self._progress("Flying", done, count)
            yield result

    def _note(self, warning: str) -> None:
        self.warnings.append(warning)
        self._warn(warning)

    def _results(self, worker: Worker, jobs: Iterable[Job], count: int) -> Iterator[Job]:
        pending: deque[Job | Task] = deque()
        for done, job in enumerate(jobs):
            if (result := self._journal.recall(worker, job)) is not None:
                pending.append(result)
            elif self._wants_workers(count, count - done) and (pool := self._connect()):
                pending.append(pool.submit(worker, job))
            else:
                # Or the journal could keep Ctrl-C as a job's failure.
                with interruptible(), self._pace.timing():
                    result = worker(self._source, job)
                self._journal.keep(worker, job, result)
                pending.append(result)
            while pending and (
                isinstance(pending[0], dict) or len(pending) > _JOBS_AHEAD * self._threads
            ):
                yield self._collect(pending.popleft())
        while pending:
            yield self._collect(pending.popleft())

    def _wants_workers(self, count: int, left: int) -> bool:
        """The first of many jobs is done here, so that each worker need not compile its code.

        Unless workers were asked for, so are the rest, until they prove slow enough to need some.
        """
        if self._scheduler:
            return True
        workers = self._workers or _cores()
        if self._pool or count < _LEAST_JOBS * workers:
            return count > 1
        if self._workers:
            return self._pace.is_warm
        return self._pace.seconds_with(left) * (1 - 1 / workers) > _START_SECONDS

    def _collect(self, task: "Job | Task") -> Job:
        if isinstance(task, dict):
            return task
        assert self._pool
        try:
            result = self._pool.result(task)
        except SolverError:
            for later, result in self._pool.finished():
                self._journal.keep(later.worker, later.job, result)
            raise
        self._journal.keep(task.worker, task.job, result)
        return result

    def _connect(self) -> "Pool | None":
        """None if this process is to do the work."""
        if self._pool or (self._workers == 1 and not self._scheduler):
            return self._pool
        from distributed import Client

        from hil.campaign.pool import Pool

        if not self._scheduler:
            self._workers, memory = _size_cluster(self._workers, self._source.size, self._warn)
            if self._workers == 1:
                return None
        self._progress("Starting the workers", 0, 0)
        with uninterrupted():  # a cluster that is half started cannot be closed
            cluster = self._scheduler or self.enter_context(_local_cluster(self._workers, memory))
            try:
                client = Client(cluster, timeout=10, set_as_default=False)
            except (OSError, ValueError, TypeError) as error:
                raise InputError(
                    f"--scheduler: cannot reach {self._scheduler}. Is `dask scheduler` running?"
                ) from error
            self.enter_context(client)
        self._threads = max(self._workers or _cores(), sum(client.nthreads().values()))
        self._pool = Pool(client, self._source, not self._scheduler, self._warn)
        return self._pool


class _Pace:
    """Of the jobs that this process has done."""

    def __init__(self) -> None:
        self._seconds, self._jobs, self.is_warm = 0.0, 0, False

    @contextmanager
    def timing(self) -> Iterator[None]:
        start = time.monotonic()
        yield
        # The first job also loads the code, so it counts only if it is long.
        if (seconds := time.monotonic() - start) > _START_SECONDS or self.is_warm:
            self._seconds, self._jobs = self._seconds + seconds, self._jobs + 1
        self.is_warm = True

    def seconds_with(self, more: int) -> float:
        """What they have taken, and so many more will."""
        return self._seconds * (1 + more / max(self._jobs, 1))


def _size_cluster(asked: int | None, files: int, warn: Callable[[str], None]) -> tuple[int, int]:
    """How many workers there are cores and memory for, and the bytes that each may use."""
    from distributed.system import memory_limit  # the least of the RAM, a cgroup's and ulimit -m

    wanted, memory, each = asked or _cores(), memory_limit(), _PROCESS_BYTES + _COPIES * files
    workers = max(1, min(wanted, memory // each - 1))
    if workers < wanted:
        warn(
            f"the memory limit of {memory >> 20:,} MiB has room for {workers} of {wanted} workers,"
            f" at {each >> 20:,} MiB for each process"
        )
    return workers, (memory - each) // workers


def workers_that_fit(asked: int | None, jobs: int, warn: Callable[[str], None]) -> int:
    """For a suite: by default one for each core, and no more than the jobs or the memory allow."""
    wanted = min(asked or _cores(), jobs)
    return 1 if wanted == 1 else _size_cluster(wanted, 0, warn)[0]


@cache
def _cores() -> int:
    from dask.system import cpu_count  # which heeds the affinity and a cgroup's quota

    return cpu_count()


@contextmanager
def _local_cluster(workers: int | None, memory: int) -> Iterator[Any]:
    """On free loopback ports."""
    import dask
    from distributed import LocalCluster

    # A worker's memory is code, which dask cannot spill. So one that paused would never go on.
    settings = _QUIET | {"distributed.worker.memory.pause": False}
    with scratch_folder() as scratch, dask.config.set(settings, temporary_directory=str(scratch)):
        with _hidden_from_ctrl_c():
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                memory_limit=memory,
                preload=[_WORKER_SETUP],
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        with cluster:
            yield cluster


@contextmanager
def _hidden_from_ctrl_c() -> Iterator[None]:
    """A terminal sends it to the workers too, but it is for the campaign, which then ends them.

    Threads and processes inherit the mask, so a worker is covered even while it starts.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it later would clear the mask
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)
