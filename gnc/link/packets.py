"""CCSDS space packets that end in a CRC-32, and the messages they carry."""

import struct
import zlib
from enum import IntEnum
from typing import NamedTuple

from gnc.link.framing import FrameReader, decode_frame, encode_frame
from gnc.records import COMMAND, STATE

PROTOCOL_VERSION = 1
COUNT_MODULUS = 1 << 14
CHUNK_BYTES = 1024


class Kind(IntEnum):
    """The application process identifier. Those below 0x80 are telecommands, sent to the board."""

    HELLO = 0x01  # GREETING
    TABLE_BEGIN = 0x02  # TABLE_SUMMARY
    TABLE_CHUNK = 0x03  # OFFSET, then the bytes
    TABLE_ACTIVATE = 0x04  # TABLE_SUMMARY
    STATE = 0x05  # records.STATE
    READY = 0x81  # GREETING, then text that describes the board
    TABLE_PROGRESS = 0x82  # OFFSET: bytes held
    TABLE_ACTIVE = 0x84  # TABLE_SUMMARY
    COMMAND = 0x85  # records.COMMAND, then COMPUTE_TIME
    REFUSED = 0xFF  # text


GREETING = struct.Struct("<HHH")  # protocol version, bytes in a state, bytes in a command
TABLE_SUMMARY = struct.Struct("<II")  # size, and the CRC-32 that ends the table
OFFSET = struct.Struct("<I")
COMPUTE_TIME = struct.Struct("<f")  # s

OUR_GREETING = GREETING.pack(PROTOCOL_VERSION, STATE.itemsize, COMMAND.itemsize)

_HEADER = struct.Struct(">HHH")
_TELECOMMAND, _UNSEGMENTED = 0x1000, 0xC000


class Packet(NamedTuple):
    kind: int
    number: int  # the sequence count; a reply has its request's
    payload: bytes


def pack(kind: int, number: int, payload: bytes) -> bytes:
    """The packet, framed for the wire."""
    identity = kind | _TELECOMMAND if kind < 0x80 else kind
    body = _HEADER.pack(identity, _UNSEGMENTED | number, len(payload) + 3) + payload
    return encode_frame(body + zlib.crc32(body).to_bytes(4, "big"))


def unpack(data: bytes) -> Packet | None:
    """None for anything but a whole, undamaged packet."""
    if len(data) < 10 or zlib.crc32(data[:-4]) != int.from_bytes(data[-4:], "big"):
        return None
    identity, sequence, length = _HEADER.unpack_from(data)
    if identity & 0xE800 or sequence < _UNSEGMENTED or length != len(data) - 7:
        return None
    return Packet(identity & 0x7FF, sequence - _UNSEGMENTED, data[6:-4])


def table_summary(table: bytes) -> bytes:
    return TABLE_SUMMARY.pack(len(table), int.from_bytes(table[-4:], "little"))


class PacketReader:
    """Finds the good packets in a byte stream, and counts the frames that were not."""

    def __init__(self) -> None:
        self._frames = FrameReader()
        self.damaged = 0

    def feed(self, data: bytes) -> list[Packet]:
        packets = []
        for frame in self._frames.feed(data):
            if packet := unpack(decode_frame(frame) or b""):
                packets.append(packet)
            else:
                self.damaged += 1
        return packets
