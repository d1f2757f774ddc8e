import subprocess
import sys

import pytest
from distributed import Client, LocalCluster

from tests.support.scenarios import REPOSITORY

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}


def _cluster(**more):
    return LocalCluster(scheduler_kwargs={"dashboard": False}, **LOOPBACK, **more)


@pytest.fixture(scope="module")
def standing_worker(tmp_path_factory):
    """The address of a scheduler with one `dask worker`, which started in a folder of its own."""
    folder = tmp_path_factory.mktemp("elsewhere")
    with _cluster(n_workers=0) as cluster, pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(REPOSITORY))
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host=127.0.0.1", "--no-nanny", "--no-dashboard", "--nthreads=2"]
        command += ["--dashboard-address=127.0.0.1:0", f"--local-directory={folder}"]
        with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as worker:
            try:
                with Client(cluster, set_as_default=False) as client:
                    client.wait_for_workers(1, timeout=300)
                yield cluster.scheduler_address
            finally:
                worker.kill()


@pytest.fixture
def threads():
    """A cluster of two workers in this process, whose state a test can set."""
    more = {"processes": False, "protocol": "tcp", "threads_per_worker": 1, "memory_limit": 0}
    with _cluster(n_workers=2, **more) as cluster:
        yield cluster
