"""A forked board is as good as a new process."""

import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from gnc import LinkError
from ground.errors import InputError
from hil import Target
from hil.board.link import BoardLink
from hil.board.local_board import LocalBoard
from hil.board.processes import BOARD_COMMAND
from tests.support.ctrl_c import outliving
from tests.support.flights import local_boards
from tests.support.scenarios import REPOSITORY

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its boards")

TELLING = "import os; raise ValueError(os.environ['WORD'])"
HARNESS = """
from hil import Target
from hil.board.link import BoardLink
board = Target().open(1)
board.kill_and_restart()
print(BoardLink(board).greet(300), flush=True)
input()
"""


@pytest.fixture
def forked():
    with closing(Target().open(1)) as board:
        board.kill_and_restart()
        BoardLink(board).greet()
        (process,) = local_boards()
        assert process.ppid() != os.getpid()
        yield board, process


def test_its_death_is_reported_with_its_status(forked):
    board, process = forked
    process.send_signal(signal.SIGTERM)
    assert not outliving([process])
    with pytest.raises(LinkError, match="ended with status -15"):
        BoardLink(board).greet()


def test_a_restart_ends_it_even_if_it_is_stuck(forked):
    board, process = forked
    process.suspend()
    board.kill_and_restart()
    assert not process.is_running() and BoardLink(board).greet()


def test_a_server_that_has_died_is_replaced(forked):
    board, process = forked
    (server := process.parent().parent()).kill()
    assert not outliving([server])
    board.kill_and_restart()
    assert BoardLink(board).greet()


def test_it_has_the_folder_and_the_environment_of_the_moment(forked, monkeypatch):
    for word in ("first", "second"):
        Path(word).mkdir()
        monkeypatch.chdir(word)
        monkeypatch.setenv("WORD", word)
        Path("telling.py").write_text(TELLING)
        board = LocalBoard([*BOARD_COMMAND, "--guidance", "telling:law"])
        with closing(board), pytest.raises(InputError, match=word):
            BoardLink(board).greet()


def test_a_new_setting_of_a_library_gets_a_new_process(forked, monkeypatch):
    monkeypatch.setenv("NUMBA_OPT", "1")
    with closing(Target().open(1)) as board:
        assert board.process.pid in [child.pid for child in psutil.Process().children()]


def test_nothing_outlives_a_harness_that_is_killed():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HARNESS], cwd=REPOSITORY, **pipes) as harness:
        assert harness.stdout.readline()
        started = psutil.Process(harness.pid).children(recursive=True)
        harness.kill()
    assert len(started) == 3 and not outliving(started)
