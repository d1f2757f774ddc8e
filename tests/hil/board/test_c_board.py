"""The example board in C, flown with the hardware-in-the-loop harness."""

import shutil
import subprocess

import pytest

from hil.board.targets import Target
from hil.checks.attitude import cone_deg
from hil.harness import fly
from tests.support.scenarios import REPOSITORY, mission


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_c_board_flies_through_damage_and_a_restart():
    source = REPOSITORY / "examples" / "board.c"
    subprocess.run(
        ["cc", "-O2", "-Wall", "-Wextra", "-Werror", "-o", "board", source, "-lm"], check=True
    )
    faults = [{"kind": "flip-bit", "probability": 0.02}, {"kind": "restart-board", "at_step": 99}]
    no_goal = {"law": "fixed", "change": None, "hold": None}  # the board only faces the Sun
    flight = fly(
        mission("acs3-raise-circular", duration_days=0.1, faults=faults, guidance=no_goal),
        target=Target(command=["./board"]),
    )
    assert (flight.passed, flight.link.board) == (True, "a C board")
    assert cone_deg(flight.statistics.samples).max() < 0.1
