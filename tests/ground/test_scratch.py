"""Scratch folders: failed writes, and what killed runs leave."""

import os
import resource
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from ground import InputError, export_mission
from ground.designing import design_mission
from ground.export.boards import BOARDS
from ground.export.tools import run
from ground.scratch import naming_failed_writes, scratch_folder
from hil.board.exported import ExportedBoard
from hil.board.local_board import LocalBoard
from tests.support.boards import needs
from tests.support.scenarios import REPOSITORY, mission

HOLDER = """
from ground.scratch import scratch_folder
with scratch_folder() as folder:
    (folder / "work").touch()
    print(folder, flush=True)
    input()
"""


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    (folder := tmp_path / 'it\'s "tmp" $HOME').mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@contextmanager
def files_of_at_most(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_only_a_killed_runs_folder_is_cleared(temporary, tmp_path):
    others = [temporary / name for name in ("sailgnc-0", "sailgnc-scratch-mine", "elsewhere")]
    for folder in others:
        folder.mkdir()
        (folder / "lock").touch()
    (others[2] / "locked-by-sailgnc").touch()
    (link := temporary / "sailgnc-scratch-link").symlink_to(others[2])
    environment = os.environ | {"TMPDIR": str(temporary), "PYTHONPATH": str(REPOSITORY)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", HOLDER], env=environment, **pipes) as holder:
        work = Path(holder.stdout.readline().strip(), "work")
        with scratch_folder() as first, scratch_folder():
            assert first.is_dir()
        assert work.exists()
        holder.kill()
    assert work.exists()
    with closing(LocalBoard(["true"])):
        assert not work.exists()
    assert set(temporary.iterdir()) == {*others, link}
    assert all((folder / "lock").exists() for folder in others)


def test_a_folder_that_cannot_be_made_is_named(monkeypatch, temporary):
    monkeypatch.setattr(tempfile, "tempdir", str(temporary / "gone"))
    with pytest.raises(InputError, match=r"No such file or directory: .*gone.*set TMPDIR"):
        LocalBoard(["true"])


@needs("native")
@pytest.mark.parametrize("size", [1_000, 20_000, 50_000])
def test_a_write_that_fails_in_a_build_is_named_and_nothing_is_left(size, temporary):
    flight = mission("l1-heliogyro")
    table = design_mission(flight).table
    with pytest.raises(InputError) as raised, files_of_at_most(size):
        if size == 20_000:
            ExportedBoard([table], BOARDS["native"], None)
        export_mission(flight, "native", "out")
    assert f"cannot write in the scratch folder {temporary}/" in str(raised.value)
    assert "File too large. Raise the limit of `ulimit -f`" in str(raised.value)
    assert not Path("out").exists()
    assert not any(temporary.iterdir())


@needs("native")
def test_a_compiler_that_finds_the_disk_full_is_named(temporary):
    (temporary / "a.c").write_text("int a;")
    (temporary / "a.s").symlink_to("/dev/full")
    words = "No space left on device. Make room"
    with pytest.raises(InputError, match=words), naming_failed_writes(temporary):
        run(BOARDS["native"], "gcc", "-S", "a.c", folder=temporary)


def test_a_tool_that_gives_no_reason_is_blamed_only_if_there_is_room(temporary, monkeypatch):
    for free, words in ((10**9, "false failed"), (4096, "No space left on device")):
        monkeypatch.setattr("shutil.disk_usage", lambda _, free=free: SimpleNamespace(free=free))
        with pytest.raises(InputError, match=words), naming_failed_writes(temporary):
            run(BOARDS["native"], "false", folder=temporary)
