import gc
import os
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import HealthCheck, settings

from hil.flight.garbage import collect_less

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Each run has its own cache, since a design kept from elsewhere would bypass the solver.

    Only compiled code is carried from run to run, in the project's folder.
    """
    collect_less()
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # a worker has at most one core
    if hasattr(config, "workerinput"):  # xdist's workers inherit the environment
        return
    scratch = TemporaryDirectory(prefix="sailgnc-tests-")
    config.add_cleanup(scratch.cleanup)
    for name in ("kernels", "truth"):
        kept = config.rootpath / ".compiled_cache" / name
        kept.mkdir(parents=True, exist_ok=True)
        Path(scratch.name, name).symlink_to(kept)
    os.environ["SAILGNC_CACHE"] = scratch.name


def pytest_collection_finish():
    gc.freeze()  # all that is imported stays, and need not be scanned again


@pytest.fixture
def empty_design_cache(tmp_path, monkeypatch):
    """For a test that needs the solver to run, whatever the tests before it have designed."""
    folder = tmp_path / "designs"
    monkeypatch.setattr("ground.design.cache.cache_folder", lambda: folder)
    return folder


@pytest.fixture(autouse=True)
def _however_busy_the_machine_is(monkeypatch):
    """No board is given up while it starts, and a slow design adds no line to standard error."""
    monkeypatch.setattr("hil.board.link.GREETING_PATIENCE", 300.0)
    monkeypatch.setattr("ground.output.progress_lines._FIRST_SECONDS", 3600.0)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
