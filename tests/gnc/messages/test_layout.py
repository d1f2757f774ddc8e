"""A state or a command is its base record and a list of blocks, and a mission names its frame."""

import pickle
from pathlib import Path
from types import SimpleNamespace

import pytest

from gnc.link.packets import Packet, PacketReader
from gnc.link.responder import Responder
from gnc.messages import layout
from gnc.messages.layout import LAYOUTS, Block, Layout
from gnc.messages.protocol import GREETING, Kind
from gnc.records import Struct, scalar
from ground.export.header import structure
from ground.export.xtce.fields import flattened
from hil.recording import Recorder, Recording
from tests.support.scenarios import mission


class Battery(Struct):
    stored: float = scalar("The battery's charge", "J")


class Loads(Struct):
    heaters: int = scalar("A bit for each heater that is on", dtype="<u4")


@pytest.mark.parametrize(
    ("asked", "answer"),
    [(0, (1, 104, 168)), (1, (1, 104, 168)), (2, (2, 168, 240)), (4, (4, 168, 240))],
)
def test_a_board_greets_in_the_nearest_released_version(asked, answer):
    reply = Responder().answer(Packet(Kind.HELLO, 1, GREETING.pack(asked, 0, 0, 0)))
    assert GREETING.unpack_from(PacketReader().feed(reply)[0].payload)[:3] == answer


def test_a_board_that_is_asked_for_a_later_version_greets_in_its_last():
    reply = Responder().answer(Packet(Kind.HELLO, 1, GREETING.pack(99, 0, 0, 0)))
    assert GREETING.unpack_from(PacketReader().feed(reply)[0].payload)[0] == 8


def test_a_new_block_is_one_declaration(monkeypatch):
    power = Block("heating", "the battery and the loads", Battery, Loads)
    monkeypatch.setattr(layout, "BLOCKS", (*layout.BLOCKS, power))
    asked = {"channels": (), "has_avionics": False, "heating": True}
    alone, both = (Layout.needed_by(SimpleNamespace(attitude=x, **asked)) for x in (None, True))
    assert (alone.greeting, both.greeting) == ((9, 112, 172), (10, 176, 244))
    assert "double stored;" in structure("state", both.state_type, both)
    *_, heaters, seconds = flattened(Kind.COMMAND.payload(both), both)
    assert (heaters.name, heaters.bits, seconds.name) == ("command_heaters", 32, "compute_time")


def test_a_state_with_a_block_can_be_pickled():
    state = LAYOUTS[2].state_type.new()
    state.rate[1] = 0.5
    assert pickle.loads(pickle.dumps(state)).rate[1] == 0.5


@pytest.mark.parametrize(
    ("example", "frame", "words"),
    [
        ("mars-tilt", "eme2000", ("Mars", "EME2000")),
        ("l2-halo", "rotating", ("barycentre", "rotating frame")),
    ],
)
def test_the_header_and_the_recording_name_the_frame_and_centre(example, frame, words):
    messages = mission(example).messages
    lines = structure("state", messages.state_type, messages).splitlines()
    assert all(word in next(line for line in lines if "position[3]" in line) for word in words)
    with Path("it.sail").open("wb") as file:
        Recorder(file, {}, b"", messages)
    header = Recording("it.sail").header
    assert header["frame"] == frame and words[0] in header["centre"]
