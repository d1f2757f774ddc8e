"""Hardware-in-the-loop timing: paced runs, late commands and an imitated baud rate."""

import sys

import numpy as np
import pytest

from hil.board.targets import Target
from hil.harness import fly
from tests.support import faulty_board
from tests.support.flights import DEMO, lasting, recorded
from tests.support.scenarios import mission


def test_in_a_paced_run_a_late_command_is_counted_and_not_applied():
    board = Target(command=[sys.executable, faulty_board.__file__, "deadline"])
    flight = fly(mission(DEMO, bench={"speed": 100}, **lasting(40)), target=board)
    steps = recorded(flight.folder)
    late = faulty_board.FAULTY_STEP
    assert steps["late"][late] and flight.link.late_commands == steps["late"].sum() < len(steps)
    assert np.array_equal(steps["late"], steps["latency"] > 0.1)  # a busy machine makes more
    assert steps["truth"]["quaternion"][late + 1] == pytest.approx(
        steps["truth"]["quaternion"][late], abs=1e-14
    )
    assert not flight.passed


def test_the_pseudo_terminal_imitates_a_baud_rate():
    flight = fly(mission(DEMO, **lasting(10)), target=Target(baud=57_600))
    assert recorded(flight.folder)["latency"].min() > (104 + 168) * 10 / 57_600
