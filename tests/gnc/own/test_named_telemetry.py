"""A law with more telemetry than a command has room for, and one whose settings change."""

import csv
from pathlib import Path

import numpy as np
import pytest

from gnc import LinkError
from gnc.link.responder import Responder
from gnc.messages.layout import LAYOUTS
from gnc.messages.protocol import GREETING
from ground import load_mission
from hil import Recording, Target, fly
from hil.board.link import BoardLink
from tests.support.boards import needs
from tests.support.scenarios import REPOSITORY, sailgnc

TINY = REPOSITORY / "tests" / "cases" / "bench" / "tiny.toml"
LAW = """from gnc import compiled_law
NAMES = ("calls", "mode", *(f"x{i}" for i in range(2, 199)), "light")
@compiled_law(settings={"gain": 1.0}, memory={"calls": 0}, telemetry=NAMES)
def chatty(core, sunlight):
    core.memory.calls += 1
    for i in range(len(NAMES)):
        core.command.telemetry[i] = core.settings.gain * i
    core.telemetry.calls, core.telemetry.x9 = core.memory.calls, -core.memory.calls
    return sunlight
"""
GUIDANCE = {"law": "chatty:chatty"}


@pytest.fixture(autouse=True)
def _file():
    Path("chatty.py").write_text(LAW)


@pytest.mark.parametrize("board", [None, pytest.param("cortex-m7", marks=needs("cortex-m7"))])
def test_every_name_arrives_and_only_a_change_of_settings_keeps_the_memory(board):
    doubled = GUIDANCE | {"settings": {"gain": 2}}
    uploads = [{"at_step": step, "guidance": doubled} for step in (10, 20)]
    uploads += [{"at_step": 30, "guidance": {"law": "sun-pointing"}}]
    changes = {"guidance": GUIDANCE, "uploads": uploads, "duration_orbits": 0.3}
    changes["faults"] = [{"kind": "nan-state", "at_step": 25}]
    assert fly(load_mission(TINY, changes), "run", target=Target(board=board)).passed
    with Path("run/steps.csv").open() as file:
        rows = [{name: float(x) for name, x in row.items()} for row in csv.DictReader(file)]
    calls = [*range(1, 21), *range(1, 6), 0, 0, 0, 6, 7, 0]
    assert [row["calls"] for row in rows[:31]] == calls == [-row["x9"] for row in rows[:31]]
    assert [rows[9][name] for name in ("law_mode", "x3", "x4", "x198", "law_light")] == [
        *(1, 3, 4, 198, 199)
    ]
    assert rows[10]["x198"] == 396 and rows[10]["light"] <= 1
    command = next(Recording("run").steps())["command"][0]
    assert (command["law_x4"], command["lightness"]) == (4, 1)
    assert np.array_equal(command["telemetry"], [1, 1, 2, 3])


def test_a_board_of_protocol_2_is_told_apart_before_any_upload(monkeypatch):
    link = BoardLink(None, messages=load_mission(TINY, {"guidance": GUIDANCE}).messages)
    monkeypatch.setattr(link.requests, "ask", lambda *_: GREETING.pack(*LAYOUTS[2].greeting, 1))
    with pytest.raises(LinkError, match=r"needs protocol 3, .*named telemetry.* only protocol 2"):
        link.greet()
    hello = GREETING.pack(*link.messages.greeting, 0)
    assert GREETING.unpack_from(Responder()._greet(hello)[1])[:3] == (3, 104, 168 + 8 * 196)


def test_a_ground_system_is_told_the_names():
    Path("it.toml").write_text(TINY.read_text().replace('"local"', '"chatty:chatty"'))
    assert sailgnc("xtce", "it.toml", "--out", "it.xml").exit_code == 0
    text = Path("it.xml").read_text()
    assert 'name="command_law_x198"' in text and "COMMAND_V3" in text and "_V2" not in text
