"""A run cut short by a signal or a full disk is still readable."""

import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from hil.harness import fly
from hil.recording import STEP
from tests.support.ctrl_c import outliving
from tests.support.flights import DEMO, lasting, recorded
from tests.support.scenarios import REPOSITORY, mission, sailgnc_json, scenario_file


def start_long_run(**options):
    command = [
        sys.executable,
        "-m",
        "hil.cli",
        "fly",
        scenario_file(DEMO, duration_days=300),
        "--out",
        "run",
    ]
    environment = os.environ | {"PYTHONPATH": str(REPOSITORY)}
    return subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True, **options)


@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_run_that_is_stopped_is_readable_and_leaves_no_process(how, status):
    with start_long_run() as run:
        while (
            not (path := Path("run/recording.sail")).exists()
            or path.stat().st_size < 1200 * STEP.itemsize
        ):
            assert run.poll() is None
            time.sleep(0.1)
        children = psutil.Process(run.pid).children()
        run.send_signal(how)
        assert run.wait(600) == status
    assert children and not outliving(children)
    assert len(recorded("run")) >= 1000
    assert Path("run/report.html").exists() == (how == signal.SIGINT)


def test_a_full_disk_leaves_a_readable_run():
    fly(mission(DEMO, **lasting(5)))  # so that nothing else needs to be written
    with start_long_run(
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (700_000, 700_000))
    ) as run:
        assert "cannot write in run" in run.stderr.read()
    assert run.returncode == 2
    assert sailgnc_json("replay", "run")["steps"] >= 1000
