"""Workers that lack memory, are paused, or are gone."""

import os
import resource
import signal
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import dask.config
import pytest
from distributed.core import Status

from gnc.law_errors import LawError
from ground import SolverError, read_scenario
from hil.campaign import pool
from hil.campaign.runner import Runner, _size_cluster
from tests.support.named_files import CASES
from tests.support.scenarios import REPOSITORY

JOBS = [{"run": run} for run in range(4)]


def echo(_, job):
    return job


class Uninstalled:
    """A job's function, whose module no worker has."""

    __name__ = "uninstalled"

    def __reduce__(self):
        return __import__, ("another_sailgnc",)


@pytest.fixture(autouse=True)
def _looking_often(monkeypatch):
    monkeypatch.setattr(pool, "_LOOK_SECONDS", 0.02)


def runner(scheduler, warn=lambda _: None, workers=None):
    return Runner(read_scenario("l1-mpc"), Path(), scheduler, workers, lambda *_: None, warn)


def set_status(cluster, status, workers=(0, 1)):
    async def change():
        for number in workers:
            cluster.workers[number].status = status

    cluster.sync(change)


@pytest.mark.parametrize(("mib", "asked", "fit"), [(640, 2, 1), (3072, 64, 2), (65_536, 8, 8)])
def test_the_cluster_fits_the_memory(mib, asked, fit, monkeypatch):
    monkeypatch.setattr("distributed.system.memory_limit", lambda: mib << 20)
    warnings = []
    workers, each = _size_cluster(asked, 0, warnings.append)
    assert workers == fit and workers * each < mib << 20 and len(warnings) == (fit < asked)


@pytest.mark.parametrize(
    ("workers", "count", "seconds", "done_here"),
    [
        (None, 50, [0.01], 50),
        (None, 50, [3, 0.01], 50),  # the first loads the code
        (None, 50, [1], 2),
        (None, 50, [60], 1),
        (None, 7, [0.01], 0),
        (2, 50, [0.01], 1),
        (2, 7, [0.01], 0),
    ],
)
def test_workers_start_when_they_repay_it_and_after_a_first_job(
    workers, count, seconds, done_here, monkeypatch
):
    done = []

    def work(_, job):
        done.append(seconds[min(len(done), len(seconds) - 1)])
        return job

    def connect(self):
        self._pool = SimpleNamespace(submit=pool.Task, result=lambda task: task.job)
        return self._pool

    monkeypatch.setattr(Runner, "_connect", connect)
    monkeypatch.setattr("hil.campaign.runner.time", SimpleNamespace(monotonic=lambda: sum(done)))
    monkeypatch.setattr("hil.campaign.runner._cores", lambda: 2)
    jobs = [{"run": run} for run in range(count)]
    with runner(None, workers=workers) as running:
        assert list(running(work, jobs, count)) == jobs
    assert len(done) == done_here


@pytest.mark.parametrize(
    "words",
    [
        "paused every worker",
        "has no workers",
        pytest.param("lost a job", marks=pytest.mark.validate),
    ],
)
def test_a_cluster_that_cannot_work_ends_the_campaign(words, threads):
    warnings = []
    with runner(threads.scheduler_address, warnings.append) as running:
        with dask.config.set({"distributed.scheduler.no-workers-timeout": "50ms"}):
            assert list(running(echo, JOBS[:2], 2)) == JOBS[:2]
        if "paused" in words:
            set_status(threads, Status.paused)
        elif "no workers" in words:
            for worker in threads.workers.values():
                threads.sync(worker.close)
        else:
            threads.close()
        with pytest.raises(SolverError, match=f"{words}.*--resume"):
            list(running(echo, JOBS[2:], 2))
    assert "lost" in words or words in warnings[-1]
    with runner(None, workers=1) as resumed:
        assert [resumed._journal.recall(echo, job) for job in JOBS] == [*JOBS[:2], None, None]


def test_a_campaign_goes_on_when_its_workers_do(threads):
    set_status(threads, Status.paused)
    with runner(threads.scheduler_address, lambda _: set_status(threads, Status.running)) as run:
        run._connect()._patience = 1e6
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(pool, "_QUIET_SHARE", 0)
            assert list(run(echo, JOBS, 4)) == JOBS


def test_a_job_is_taken_from_a_paused_worker(threads, monkeypatch):
    """That worker pauses as its first job arrives, which is too late for the scheduler."""
    once = threading.Lock()
    for worker in threads.workers.values():

        def pause_first(*stimuli, worker=worker, handle=worker.handle_stimulus):
            if "campaign_job" in str(getattr(stimuli[0], "key", "")) and once.acquire(
                blocking=False
            ):
                worker.status = Status.paused
            handle(*stimuli)

        monkeypatch.setattr(worker, "handle_stimulus", pause_first)
    with runner(threads.scheduler_address) as running:
        assert list(running(echo, JOBS[:1], 1)) == JOBS[:1] and once.locked()


def test_a_laws_error_is_not_blamed_on_its_worker(threads):
    def fail(*_):
        raise LawError("at step 3, your law raised")

    with runner(threads.scheduler_address) as running, pytest.raises(LawError):
        list(running(fail, JOBS, 4))


def test_a_worker_with_other_software_is_named(threads):
    with (
        runner(threads.scheduler_address) as running,
        pytest.raises(SolverError, match=r"another_sailgnc.*same sailgnc"),
    ):
        list(running(Uninstalled(), JOBS, 4))
    assert len(threads.scheduler.running) == 2


@pytest.mark.validate
def test_a_job_that_kills_each_worker_ends_the_campaign():
    def die(*_):  # sent by value
        os.kill(os.getpid(), signal.SIGKILL)

    with runner(None, workers=2) as running, pytest.raises(SolverError, match="was killed"):
        list(running(die, JOBS, 4))


@pytest.mark.validate
def test_two_workers_under_a_small_limit_finish(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(REPOSITORY))
    path = CASES["a.tle"].write(".")
    path.write_text(path.read_text().replace("runs = 2", "runs = 100"))
    ended = subprocess.run(
        [sys.executable, "-m", "hil.cli", "campaign", path, "--workers", "2"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_RSS, (640 << 20, 640 << 20)),
        capture_output=True,
        timeout=600,
    )
    assert ended.returncode == 0 and b"memory limit of 640 MiB" in ended.stderr
