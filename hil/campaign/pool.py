"""Jobs on a dask cluster, watched so that they never wait for workers without end."""

import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import dask.config
from dask.utils import parse_timedelta
from distributed import KilledWorker
from distributed.protocol import pickle as pickling

from gnc.law_errors import LawError
from ground.errors import InputError, SolverError
from ground.scenario.packed import PackedScenario
from hil.campaign.parcel import as_parcel, run_job
from hil.campaign.study import Job, Worker

_LOOK_SECONDS = 1.0
_USUAL_PATIENCE = "30s"
_PATIENCE = "distributed.scheduler.no-workers-timeout"
_QUIET_SHARE = 0.2  # of that, in which a worker that is starting again is not worth a warning
_ANSWER_SECONDS = 60.0  # for the scheduler
_RESUME = "Finished runs are kept: go on with --resume"


@dataclass(eq=False)
class Task:
    worker: Worker
    job: Job
    future: Any = None


class Survey(NamedTuple):
    running: int
    paused: int
    is_working: bool  # a paused worker still finishes the job that it has begun
    stranded: set[str]  # the keys that wait on a paused worker


class Pool:
    def __init__(
        self, client: Any, source: PackedScenario, is_local: bool, warn: Callable[[str], None]
    ) -> None:
        self._client, self._source, self._is_local, self._warn = client, source, is_local, warn
        self._patience = parse_timedelta(dask.config.get(_PATIENCE, None) or _USUAL_PATIENCE)
        self._parcel: Any = None
        self._tasks: list[Task] = []

    def submit(self, worker: Worker, job: Job) -> Task:
        self._tasks.append(task := Task(worker, job))
        with self._explaining():
            self._send(task)
        return task

    def result(self, task: Task) -> Job:
        """Raises SolverError if the cluster cannot finish it."""
        last_work, has_warned = time.monotonic(), False
        with self._explaining():
            while not self._ends_soon(task):
                survey = self._survey()
                if survey.running:
                    self._send_again(survey.stranded)
                if survey.running or survey.is_working:
                    last_work, has_warned = time.monotonic(), False
                elif (idle := time.monotonic() - last_work) > self._patience and has_warned:
                    raise SolverError(f"{_trouble(survey)}. {_remedy(survey)}. {_RESUME}")
                elif idle > _QUIET_SHARE * self._patience and not has_warned:
                    self._warn(f"{_trouble(survey)}. Waiting up to {self._patience:g} s for one")
                    has_warned = True
            self._tasks.remove(task)
            return task.future.result()

    def finished(self) -> Iterator[tuple[Task, Job]]:
        """The results that are ready and were not asked for, as far as they can still be had."""
        with suppress(Exception):
            for task in self._tasks:
                if task.future and task.future.status == "finished":
                    yield task, self._ask(self._client.gather, task.future, seconds=_LOOK_SECONDS)

    def _send(self, task: Task) -> None:
        # Dask sends an inner function whole. A worker that lacks this sailgnc then fails the job,
        # where it would die of a task that it cannot unpickle.
        def campaign_job(call: bytes, parcel: bytes) -> Any:
            return pickle.loads(call)(parcel)

        if self._parcel is None:
            # As a task and not as scattered data, so that it outlives the workers that hold it.
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
                self._parcel = self._client.submit(bytes, as_parcel(self._source), pure=False)
        call = pickling.dumps(partial(run_job, task.worker, task.job))
        task.future = self._client.submit(campaign_job, call, self._parcel, pure=False)

    def _send_again(self, stranded: set[str]) -> None:
        """Dask may leave a job with a paused worker, though another is idle."""
        if lacks_parcel := self._parcel.key in stranded:
            self._parcel = None
        for task in self._tasks:
            if lacks_parcel or task.future.key in stranded:
                self._send(task)

    def _ends_soon(self, task: Task) -> bool:
        with suppress(TimeoutError):
            task.future.exception(timeout=_LOOK_SECONDS)
        return task.future.done()

    def _survey(self) -> Survey:
        def look(dask_scheduler: Any) -> Any:  # an inner one, so the scheduler needs no sailgnc
            paused = [w for w in dask_scheduler.workers.values() if w.status.name == "paused"]
            stranded = {
                task.key for w in paused for task in w.processing if task not in w.executing
            }
            is_working = any(worker.executing for worker in paused)
            return len(dask_scheduler.running), len(paused), is_working, stranded

        return Survey(*self._ask(self._client.run_on_scheduler, look, seconds=_ANSWER_SECONDS))

    def _ask(self, method: Callable[..., Any], argument: Any, seconds: float) -> Any:
        return self._client.sync(method, argument, callback_timeout=seconds)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (InputError, LawError, SolverError):
            raise
        except (KilledWorker, MemoryError) as error:
            remedy = "Ask for fewer --workers" if self._is_local else "See the workers' logs"
            raise SolverError(
                "each worker that tried one of the jobs was killed or ran out of memory."
                f" {remedy}. {_RESUME}"
            ) from error
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                cause = str(error).partition("\n")[0].rstrip(".") or "the scheduler does not answer"
                raise SolverError(f"the cluster lost a job: {cause}. {_RESUME}") from error
            if self._is_local:
                raise
            raise SolverError(
                f"a job failed on the cluster with {error!r:.200}. Each worker needs the same"
                f" sailgnc and Python as this. {_RESUME}"
            ) from error


def _trouble(survey: Survey) -> str:
    if survey.paused:
        return f"dask has paused every worker ({survey.paused}) for lack of memory"
    return "the cluster has no workers"


def _remedy(survey: Survey) -> str:
    if survey.paused:
        return "Start them with a larger --memory-limit, or start fewer"
    return f"Start some, or wait longer by setting dask's {_PATIENCE}"
