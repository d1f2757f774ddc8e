"""Flights of a set length, their recorded steps, and flights with a faulty board."""

import sys

import numpy as np
import psutil

from gnc.events import Event
from hil.board.targets import Target
from hil.harness import fly
from hil.judge.board import board_findings
from hil.recording import Recording
from tests.support import faulty_board
from tests.support.judging import quiet_log
from tests.support.scenarios import mission

DEMO = "acs3-raise-circular"
SHORT = {"duration_days": 0.02}
CHANGES = {"duration_days": 0.005, "sail": {"max_cone_deg": 80}, "bench": {"deadline_s": 1}}


def lasting(steps):
    return {"duration_days": steps / 8640}


def recorded(folder):
    return np.concatenate(list(Recording(folder).steps()))


def local_boards():
    """The processes of this one's own boards, whether they were forked or not."""
    started = psutil.Process().children(recursive=True)
    forked = [each for each in started if "hil.board.fork_server" in each.cmdline()]
    keepers = [each for each in forked if each.parent() in forked]
    new = [each for each in started if "gnc.board" in each.cmdline()]
    return new + [each for each in forked if each.parent() in keepers]


def with_no_stray_silence(fly_for, seconds, silent_steps=()):
    """`fly_for(seconds)`, with more of them if a busy machine left the board waiting so long."""
    for _ in range(5):
        steps = recorded((flight := fly_for(seconds)).folder)
        silent = np.flatnonzero(steps["command"]["events"] & int(Event.LINK_SILENT))
        if set(silent) <= set(silent_steps) and steps["latency"].max() < seconds / 2:
            break
        seconds *= 2.5
    return flight


def findings_of_events(flight, events):
    """Had the board raised these in its first step."""
    log = quiet_log(np.array([0, flight.step]))
    log["events"][1] = events
    return board_findings(flight, log, has_goal=True)


def fly_with(fault):
    command = [sys.executable, faulty_board.__file__, fault]
    return fly(mission("acs3-raise-circular", **CHANGES), target=Target(command=command))
