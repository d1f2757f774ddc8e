"""The C responder under the address and undefined-behaviour sanitisers, beside the Python one."""

import zlib
from contextlib import closing
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnc.core import FlightCore
from gnc.events import Event
from gnc.link import packets
from gnc.link.framing import encode_frame
from gnc.link.packets import Packet, PacketReader
from gnc.link.responder import Responder
from gnc.messages.protocol import OFFSET, SUMMARY, USE, Kind, Use
from gnc.messages.step import Command
from gnc.table import FlightTable
from ground.designing import design_mission
from ground.export.activated import activated_table
from ground.export.boards import BOARDS
from ground.export.image import build_image
from hil.board.link import BoardLink
from hil.board.local_board import LocalBoard
from hil.board.requests import Refused
from hil.flight.in_process import Simulation
from tests.support.boards import needs
from tests.support.scenarios import mission

pytestmark = needs("native")
SANITISERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-Werror", "-g")
TOKENS = count()


def sealed(body):
    return body + zlib.crc32(body).to_bytes(4, "little")


def activated(table):
    return activated_table(FlightCore(table))


@pytest.fixture(scope="module")
def flown():
    """Tables of two laws, and some states."""
    flights = [mission("l1-parking", guidance={"law": law}) for law in ("lqr", "mapping")]
    designs = [design_mission(flight) for flight in flights]
    simulation, states = Simulation(flights[0], designs[0]), []
    for _ in range(8):
        simulation.fly_step()
        states.append(simulation.core.state.tobytes())
    return [design.table for design in designs], states


@pytest.fixture(scope="module")
def board(flown, tmp_path_factory):
    image = build_image(flown[0], BOARDS["native"], tmp_path_factory.mktemp("image"), SANITISERS)
    with closing(LocalBoard([str(image.program)])) as started:
        yield started


def connect(board, table):
    link = BoardLink(board)
    link.restart()
    link.greet()
    link.upload(activated(table))
    return link


def ask(board, kind, payload):
    number, reader = next(TOKENS) % packets.COUNT_MODULUS, PacketReader()
    board.write(packets.pack(kind, number, payload))
    for _ in range(100):
        for reply in reader.feed(board.read(0.1)):
            if reply.number == number:
                return reply
    raise AssertionError(f"there is no reply to {kind}")


def upload_requests(image, use):
    summary = packets.summarise(image)
    yield Kind.IMAGE_BEGIN, summary
    for at in range(0, len(image), 960):
        yield Kind.IMAGE_CHUNK, OFFSET.pack(at) + image[at : at + 960]
    yield Kind.IMAGE_USE, summary + USE.pack(next(TOKENS), use)


def assert_alike(ours, theirs):
    assert ours.kind == theirs.kind
    if ours.kind in (Kind.COMMAND, Kind.SAFE_COMMAND):
        first, second = (np.frombuffer(reply.payload, Command.dtype, 1) for reply in (ours, theirs))
        for name in Command.dtype.names:
            np.testing.assert_allclose(first[name], second[name], rtol=1e-9, atol=1e-12)


SMALL_SUMMARY = st.builds(SUMMARY.pack, st.integers(0, 40), st.integers(0, 1))
CHUNK = st.builds(lambda at, data: OFFSET.pack(at) + data, st.integers(0, 4), st.binary())
STEPS = st.integers(0, 7)
REQUESTS = st.one_of(
    st.tuples(st.just("state"), STEPS),
    st.tuples(st.just("state"), STEPS),
    st.tuples(st.just("table"), st.tuples(st.integers(0, 1), st.integers(0, 3))),
    st.tuples(st.just("memory"), st.none()),
    st.tuples(st.just(Kind.HELLO), st.just(b"")),
    st.tuples(st.just(Kind.GO_SAFE), STEPS.map(lambda step: step.to_bytes(8, "little"))),
    st.tuples(st.just(Kind.IMAGE_BEGIN), SMALL_SUMMARY),
    st.tuples(st.just(Kind.IMAGE_CHUNK), CHUNK),
    st.tuples(st.integers(3, 7), st.binary(max_size=20) | st.binary(min_size=104, max_size=104)),
)


@given(st.lists(REQUESTS, min_size=8, max_size=30))
def test_any_requests_get_the_python_responders_replies(board, flown, requests):
    tables, states = flown
    connect(board, tables[0])
    python = Responder(stored=tables[0].to_bytes())

    def ask_python(kind, payload):
        return PacketReader().feed(python.answer(Packet(kind, 0, payload)))[0]

    def upload(ours, theirs, use):
        our_replies = [ask(board, *request) for request in upload_requests(ours, use)]
        assert_alike(our_replies[-1], [ask_python(*r) for r in upload_requests(theirs, use)][-1])

    ask_python(Kind.HELLO, b"")
    python._flying_core()
    for kind, argument in requests:
        if kind == "table":
            table = tables[argument[0]]
            upload(activated(table), table.to_bytes(), argument[1])
        elif kind == "memory":
            memory = FlightCore(tables[0]).memory()
            upload(memory, memory, Use.MEMORY)
        else:
            request = (Kind.STATE, states[argument]) if kind == "state" else (kind, argument)
            assert_alike(ask(board, *request), ask_python(*request))


PACKETS = st.builds(packets.pack, st.integers(0, 0x7FF) | st.integers(0, 11), STEPS, st.binary())
LONG = st.builds(
    lambda byte, size: bytes([byte]) * size, st.integers(1, 255), st.integers(250, 2100)
)


@given(st.lists(st.binary() | st.binary().map(encode_frame) | PACKETS | LONG, max_size=6))
def test_no_bytes_upset_it(board, flown, noise):
    tables, states = flown
    for data in noise:
        board.write(data)
    expected = np.frombuffer(FlightCore(tables[0]).exchange(states[0]), Command.dtype)
    command = np.frombuffer(connect(board, tables[0]).exchange(states[0]).command, Command.dtype)
    np.testing.assert_allclose(command["quaternion"], expected["quaternion"], atol=1e-12)


@given(st.data())
def test_a_table_with_a_true_crc_and_a_false_frame_is_refused_or_loaded(board, flown, data):
    link, body = connect(board, flown[0][0]), activated(flown[0][0])[:-4]
    first_piece = 56 + flown[0][0].grid.nbytes
    place = data.draw(st.sampled_from([8, 12, 44, 48, 52, first_piece, first_piece + 4]))
    number = data.draw(st.integers(0, 2**32 - 1) | st.integers(0, 5000))
    body = body[:place] + number.to_bytes(4, "little") + body[place + 4 :]
    end = data.draw(st.just(len(body)) | st.integers(0, len(body)))
    replies = [ask(board, *request) for request in upload_requests(sealed(body[:end]), 0)]
    assert replies[-1].kind in (Kind.REFUSED, Kind.IMAGE_IN_USE)
    link.greet()


def test_another_law_layout_or_format_is_refused_by_name_and_the_old_table_flies_on(board, flown):
    (table, _), states = flown
    link, twin, body = connect(board, table), FlightCore(table), activated(table)[:-4]
    assert link.greet() == "sailgnc exported for native: lqr, mapping"
    refusals = {
        sealed(body[:12] + b"local+filter" + body[24:]): "for lqr, mapping, .*, local.filter",
        sealed(body[:44] + bytes(4) + body[48:]): "another layout of the table's law, lqr",
        sealed(body[:8] + b"\3" + body[9:]): "format",
        body + bytes(4): "damaged",
        table.to_bytes(): "needs an activated table",
    }
    for state, (image, words) in zip(states, refusals.items(), strict=False):
        with pytest.raises(Refused, match=words):
            link.upload(image, Use.NEXT_TABLE)
        assert_alike(
            *(Packet(Kind.COMMAND, 0, c) for c in (link.exchange(state)[0], twin.exchange(state)))
        )


def test_its_memory_is_the_hosts_and_its_table_outlives_a_kill(board, flown):
    (_, table), states = flown
    link, twin = connect(board, table), FlightCore(table)
    assert link.read_memory() == twin.memory()
    board.kill_and_restart()
    link.greet(5.0)
    held = ask(board, Kind.IMAGE_BEGIN, packets.summarise(activated(table))).payload
    assert OFFSET.unpack(held)[0] == len(activated(table))
    assert_alike(
        ask(board, Kind.STATE, states[0]), Packet(Kind.COMMAND, 0, twin.exchange(states[0]))
    )


def test_memory_saved_under_the_table_before_an_upload_is_refused(board, flown):
    (table, _), states = flown
    patched = FlightTable.from_bytes(table.to_bytes())
    patched.grid[0, -1] += 1e-9
    link = connect(board, table)
    link.exchange(states[0])
    before = link.read_memory()
    link.upload(activated(patched) + bytes(99), Use.NEXT_TABLE)
    after = link.read_memory()
    with pytest.raises(Refused, match="saved under another table"):
        link.upload(before, Use.MEMORY)
    assert link.read_memory() == after
    link.upload(FlightCore(patched).memory(named=False), Use.MEMORY)  # as an older host sends it
    assert link.read_memory() == FlightCore(patched).memory()


def test_it_goes_safe_unasked_in_a_silence(board, flown):
    (table, _), states = flown
    hasty = FlightTable.from_bytes(table.to_bytes())
    hasty.vehicle["silence"] = 0.15
    link, reader = connect(board, hasty), PacketReader()
    link.exchange(states[0])
    unasked = next(packet for _ in range(50) for packet in reader.feed(board.read(0.1)))
    assert unasked.kind == Kind.SAFE_COMMAND
    assert (
        np.frombuffer(link.exchange(states[1]).command, Command.dtype)["events"] & Event.LINK_SILENT
    )
