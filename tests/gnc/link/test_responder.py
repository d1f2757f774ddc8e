"""The board's side of the protocol: states, table uploads and malformed requests."""

import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnc.core import FlightCore
from gnc.link import packets
from gnc.link.packets import Packet, PacketReader
from gnc.link.responder import Responder
from gnc.link.serial_port import LinkError
from gnc.messages.protocol import GREETING, Kind, Use
from gnc.messages.step import Command, State
from gnc.table import FlightTable
from ground.designing import design_mission
from hil.board.link import CHUNK_SIZES, BoardLink
from hil.board.requests import BoardRestarted
from hil.flight.in_process import Simulation
from tests.support.scenarios import mission


class DirectPort:
    """Straight to a responder. `sent` lists the kinds of packet that it was given."""

    def __init__(self, responder):
        self.responder, self.replies, self.sent = responder, b"", []

    def write(self, data):
        for packet in PacketReader().feed(data):
            self.sent.append(packet.kind)
            self.replies += self.responder.answer(packet)

    def read(self, timeout):
        replies, self.replies = self.replies, b""
        return replies


@pytest.fixture(scope="module")
def flown():
    """A table, and the states and commands of its first steps."""
    flight = mission("l1-panels")
    simulation = Simulation(flight, design := design_mission(flight))
    steps = []
    for _ in range(8):
        simulation.fly_step()
        steps.append((simulation.core.state.tobytes(), simulation.core.command.tobytes()))
    return design.table.to_bytes(), steps


def connect(table=b"", **options):
    line = DirectPort(Responder(**options))
    link = BoardLink(line)
    link.greet()
    if table:
        link.upload(table)
    return link, line


def test_repeats_do_not_step_twice_and_old_states_are_refused(flown):
    table, steps = flown
    link, _ = connect(table)
    for state, command in steps:
        assert link.exchange(state)[0] == link.exchange(state)[0] == command
        link.greet()
    with pytest.raises(LinkError, match="has been flown"):
        link.exchange(steps[2][0])


def test_a_bad_table_leaves_the_old_one_flying(flown):
    table, steps = flown
    link, _ = connect(table)
    link.exchange(steps[0][0])
    unflyable = FlightTable.from_bytes(table)
    unflyable.vehicle["step"] = 0
    for bad, why in (
        (table[:100] + b"!" + table[101:-1] + b"!", "damaged"),
        (unflyable.to_bytes(), "step must be"),
    ):
        with pytest.raises(LinkError, match=why):
            link.upload(bad, Use.NEXT_TABLE)
    assert link.exchange(steps[1][0])[0] == steps[1][1]


def test_an_upload_resumes(flown):
    table, (link, line) = flown[0], connect()
    line.write(packets.pack(Kind.IMAGE_BEGIN, 1, packets.summarise(table)))
    line.write(packets.pack(Kind.IMAGE_CHUNK, 2, bytes(4) + table[:-10]))
    line.sent.clear()
    link.upload(table)
    assert len(table) > CHUNK_SIZES[0]
    assert line.sent == [Kind.IMAGE_BEGIN, Kind.IMAGE_CHUNK, Kind.IMAGE_USE]


def test_the_table_outlives_a_restart(flown):
    (table, steps), stored = flown, []
    connect(table, store=stored.append)
    link = BoardLink(DirectPort(Responder(stored=stored[-1])))
    with pytest.raises(BoardRestarted):
        link.exchange(steps[0][0])
    link.greet()
    assert link.exchange(steps[0][0])[0] == steps[0][1]


def test_a_mismatch_is_named():
    link, line = connect()
    greeting = GREETING.pack(1, State.dtype.itemsize, Command.dtype.itemsize + 8, 0)
    line.responder.answer = lambda packet: packets.pack(Kind.READY, packet.number, greeting)
    with pytest.raises(LinkError, match="176 as its bytes in a command, and the host 168"):
        link.greet()


@given(
    st.lists(
        st.tuples(st.integers(0, 9), st.binary(max_size=20) | st.binary(min_size=104, max_size=104))
    )
)
def test_no_request_upsets_the_board(flown, requests):
    table, steps = flown
    link, line = connect(table)
    for kind, payload in requests:
        line.responder.answer(Packet(kind, 0, payload))
    link.greet()
    link.upload(table)
    assert link.exchange(steps[0][0])[0] == steps[0][1]


@given(st.data())
def test_a_table_with_a_true_crc_and_false_contents_is_refused_or_flies(flown, data):
    table, steps = flown
    place = data.draw(st.integers(0, len(table) - 13))
    body = table[:place] + data.draw(st.binary(min_size=8, max_size=8)) + table[place + 8 : -4]
    try:
        core = FlightCore(FlightTable.from_bytes(body + zlib.crc32(body).to_bytes(4, "little")))
    except ValueError:
        return
    core.exchange(steps[0][0])
    assert np.linalg.norm(core.command["quaternion"]) == pytest.approx(1)
