"""Boards that restart, die, hear little or answer late; and a host that is paused."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from gnc import FlightCore, LinkError
from gnc.link.packets import pack
from gnc.messages.protocol import Kind
from ground import design_mission
from hil import Recording, Target, fly, replay_run
from hil.board import link
from hil.board.link import BoardLink
from hil.board.local_board import LocalBoard
from hil.board.pair import BoardPair
from tests.support.bench import Board, on_terminal
from tests.support.scenarios import REPOSITORY, mission, sailgnc_json, scenario_file

DEMO = "acs3-raise-circular"
# Six steps, with a table sent in flight.
SHORT = {
    "duration_days": 6 / 8640,
    "uploads": [{"at_step": 3, "guidance": {"change": {"i": 1}, "hold": ["a"], "seed": "none"}}],
}


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    """A board on a thread gives no sign of life while it compiles."""
    FlightCore(design_mission(mission(DEMO)).table)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    board = Board()
    with on_terminal(board) as port:
        flight = fly(
            mission(DEMO, **SHORT), tmp_path_factory.mktemp("clean") / "run", target=Target(port)
        )
    return flight.statistics.commands_sha256, board.requests


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("hil.harness.write_results", lambda *_: None)


def restarting_at(*counts, fate=None):
    def upset(board, _):
        if len(board.requests) - 1 not in counts:
            return None
        return fate or board.restart()

    return upset


@pytest.mark.parametrize("keeps_table", [True, False])
@pytest.mark.parametrize("fate", [None, pytest.param("mute", marks=pytest.mark.validate)])
def test_a_restart_at_each_message_changes_no_command(clean, fate, keeps_table, no_report):
    digest, requests = clean
    assert requests.count(Kind.IMAGE_USE) == 2
    for count in range(len(requests)):
        board = Board(restarting_at(count, fate=fate), keeps_table=keeps_table)
        with on_terminal(board) as port:
            flight = fly(mission(DEMO, **SHORT), target=Target(port))
        assert (flight.statistics.commands_sha256, flight.passed) == (digest, True), count


@pytest.mark.validate
def test_a_second_restart_at_each_message_of_the_recovery_changes_no_command(clean, no_report):
    digest, requests = clean
    first = len(requests) - 2
    with on_terminal(once := Board(restarting_at(first))) as port:
        fly(mission(DEMO, **SHORT), target=Target(port))
    assert len(once.requests) > len(requests) + 20
    for second in range(first + 1, len(once.requests)):
        with on_terminal(Board(restarting_at(first, second))) as port:
            flight = fly(mission(DEMO, **SHORT), target=Target(port))
        assert flight.statistics.commands_sha256 == digest, second


@pytest.mark.validate
def test_a_process_killed_at_each_message_changes_no_command(clean, no_report, monkeypatch):
    digest, requests = clean
    write, frames = LocalBoard.write, set()

    def write_and_kill(board, frame):
        write(board, frame)
        if frame not in frames:
            frames.add(frame)
            if len(frames) == count + 1:
                board.kill_and_restart()

    monkeypatch.setattr(LocalBoard, "write", write_and_kill)
    for count in range(len(requests)):
        frames.clear()
        flight = fly(mission(DEMO, bench={"patience_s": 60}, **SHORT))
        assert flight.statistics.commands_sha256 == digest, count


def test_a_replay_survives_a_restart():
    folder = fly(mission(DEMO, **SHORT)).folder
    for count in (2, 8, 12):
        with on_terminal(Board(restarting_at(count))) as port:
            assert replay_run(folder, target=Target(port)).identical


def test_a_board_that_dies_at_activation_is_given_up(monkeypatch):
    monkeypatch.setattr(link, "GREETING_PATIENCE", 1.0)
    board = Board(lambda board, _: "deaf" if Kind.IMAGE_USE in board.requests else None)
    with on_terminal(board) as port, pytest.raises(LinkError, match="not answer IMAGE_USE in 1"):
        fly(mission(DEMO, bench={"patience_s": 1}, **SHORT), target=Target(port))


def test_a_board_that_shows_life_may_take_its_time(monkeypatch):
    Path("slow.py").write_text("import time\nlaw = lambda _: time.sleep(4) or (lambda _, s, __: s)")
    table = design_mission(mission(DEMO)).table
    board = Target(guidance="slow:law").open(1)
    try:
        monkeypatch.setattr(link, "GREETING_PATIENCE", 2.0)
        (slow := BoardLink(board, patience=2)).greet(60)
        assert BoardPair(slow, table).restarts == 0
    finally:
        board.close()


@pytest.mark.parametrize("buffer", [1024, 256])
def test_a_small_receive_buffer_gets_smaller_chunks(clean, buffer):
    with on_terminal(Board(buffer=buffer)) as port:
        assert (
            fly(mission(DEMO, **SHORT), target=Target(port)).statistics.commands_sha256 == clean[0]
        )
        found = sailgnc_json("doctor", "--port", port)
    assert ("only 224 bytes" in found["message"]) == (buffer == 256)


def test_the_doctor_finds_a_buffer_too_small_for_a_state():
    with on_terminal(Board(buffer=64)) as port:
        assert sailgnc_json("doctor", "--port", port, status=3)["trouble"] == "small-buffer"


def test_a_board_without_restart_is_named_before_the_flight():
    def refuse(_, packet):
        return pack(Kind.REFUSED, packet.number, b"no") if packet.kind == Kind.RESTART else None

    scenario = scenario_file(DEMO, faults=[{"kind": "restart-board", "at_step": 4}], **SHORT)
    with on_terminal(board := Board(refuse)) as port:
        assert "takes RESTART" in sailgnc_json("fly", scenario, "--port", port, status=2)["error"]
    assert Kind.STATE not in board.requests
    with on_terminal(Board()) as port:
        assert sailgnc_json("fly", scenario, "--port", port)["restarts"] == 1


def test_a_slow_step_on_a_clean_line_is_not_repeated():
    def dawdle(board, packet):
        time.sleep(0.05 * (packet.kind == Kind.STATE and len(board.requests) % 100 == 0))

    with on_terminal(Board(dawdle)) as port:
        assert fly(mission(DEMO, duration_days=0.05), target=Target(port)).link.retries == 0


def test_a_paused_host_is_not_blamed_on_the_board():
    scenario = scenario_file(DEMO, duration_days=300, bench={"deadline_s": 0.5})
    command = [sys.executable, "-m", "hil.cli", "fly", scenario, "--out", "run"]
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(REPOSITORY)}) as run:
        while not (path := Path("run/recording.sail")).exists() or path.stat().st_size < 1e5:
            assert run.poll() is None
            time.sleep(0.05)
        for _ in range(5):
            run.send_signal(signal.SIGSTOP)
            time.sleep(0.7)
            run.send_signal(signal.SIGCONT)
            time.sleep(0.03)
        run.send_signal(signal.SIGINT)
    assert np.concatenate(list(Recording("run").steps()))["latency"].max() < 0.5


@pytest.mark.validate
def test_ten_clean_demos_report_no_retry():
    assert [sailgnc_json("fly", DEMO)["retries"] for _ in range(10)] == [0] * 10
