"""CCSDS space packets, against another implementation and against damage."""

import zlib

from cobs import cobs
from hypothesis import given
from hypothesis import strategies as st
from spacepackets.ccsds import PacketType, SequenceFlags, SpacePacketHeader

from gnc.link.packets import Packet, PacketReader, pack
from gnc.messages.protocol import Kind
from tests.support.payloads import PAYLOADS


@given(st.sampled_from(Kind), st.integers(0, 16383), PAYLOADS)
def test_packets_are_ccsds(kind, number, payload):
    packet = cobs.decode(pack(kind, number, payload)[1:-1])
    header = SpacePacketHeader.unpack(packet)
    assert (header.apid, header.seq_count, header.packet_len) == (kind, number, len(packet))
    assert header.packet_type == (PacketType.TC if kind < 0x80 else PacketType.TM)
    assert header.seq_flags == SequenceFlags.UNSEGMENTED
    assert packet[6:] == payload + zlib.crc32(packet[:-4]).to_bytes(4, "big")


@given(st.binary(max_size=5000), PAYLOADS, st.integers(1, 300))
def test_the_next_good_packet_is_read_after_any_garbage(garbage, payload, chunk):
    stream = garbage + pack(Kind.STATE, 7, payload)
    reader = PacketReader()
    found = [p for i in range(0, len(stream), chunk) for p in reader.feed(stream[i : i + chunk])]
    assert found == [Packet(Kind.STATE, 7, payload)]


def test_every_flipped_bit_is_noticed():
    frame = pack(Kind.STATE, 7, bytes(range(40)))
    for bit in range(8, 8 * len(frame) - 8):
        damaged = bytearray(frame)
        damaged[bit // 8] ^= 1 << bit % 8
        assert PacketReader().feed(bytes(damaged)) == []
