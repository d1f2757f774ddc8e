"""Injected faults of the serial link, the board and the spacecraft state, and the recovery."""

import hashlib
import itertools

import numpy as np
import psutil
import pytest

from gnc.events import Event, Mode
from ground.designing import design_mission
from hil.checks.attitude import cone_deg
from hil.faults.frames import KINDS
from hil.flight.in_process import Simulation
from hil.harness import fly
from tests.support.flights import DEMO, lasting, local_boards, recorded, with_no_stray_silence
from tests.support.scenarios import mission, sailgnc_json


@pytest.mark.parametrize(
    ("steps", "kills"), [(20_000, 2), pytest.param(1_000_000, 10, marks=pytest.mark.validate)]
)
def test_damage_and_kills_change_no_command(steps, kills):
    faults = [{"kind": kind, "probability": 0.01 / 4} for kind in KINDS]  # four of them destroy
    faults += [
        {"kind": "restart-board", "at_step": steps // 2 * (k + 1) // kills} for k in range(kills)
    ]
    sizes, me = [], psutil.Process()

    def measure(stage, done, total):
        if stage == "Flying" and done > 0.6 * steps:
            (board,) = local_boards()
            sizes.append([me.memory_info().rss, board.memory_info().rss])

    flight = fly(mission(DEMO, faults=faults, **lasting(steps)), progress=measure)
    clean = Simulation(plain := mission(DEMO, **lasting(steps)), design_mission(plain))
    digest = hashlib.sha256()
    while clean.flying:
        clean.run(1)
        digest.update(clean.core.command.tobytes())
    growth = np.subtract(sizes[-1], sizes[0])
    print(flight.link.describe(), "; harness and board grew by", growth, "bytes")
    assert flight.passed
    assert flight.statistics.commands_sha256 == digest.hexdigest()
    assert flight.link.restarts == kills
    assert flight.link.retries > 0.015 * steps
    assert growth[0] < 4 << 20 and growth[1] < 1 << 18


def test_each_fault_leads_to_safety_and_back():
    kinds = {
        "nan-state": Event.BAD_STATE,
        "impossible-state": Event.IMPOSSIBLE_STATE,
        "stale-state": Event.STALE_STATE,
        "jumping-state": Event.STATE_JUMPED,
        "silence": Event.LINK_SILENT,
    }
    faults = [
        {"kind": kind, "at_step": 100 * (i + 1), "steps": 30 if i == 0 else 1}
        for i, kind in enumerate(kinds)
    ]
    flight = with_no_stray_silence(
        lambda s: fly(mission(DEMO, faults=faults, bench={"silence_s": s}, **lasting(550))),
        1.5,
        [500],
    )
    steps = recorded(flight.folder)
    modes, events = steps["command"]["mode"], steps["command"]["events"]
    assert flight.passed
    for i, event in enumerate(kinds.values(), 1):
        assert events[100 * i] == event
        runs = [
            (mode, len(list(run))) for mode, run in itertools.groupby(modes[100 * i : 100 * i + 50])
        ]
        assert [mode for mode, _ in runs] == [Mode.SAFE, Mode.STANDBY, Mode.GUIDANCE]
        assert runs[1][1] == 2
    assert cone_deg(steps)[129] > 89.9
    assert sailgnc_json("replay", flight.folder)["identical"]
