"""CCSDS space packets that end in a CRC-32, and the messages they carry."""

import struct
import zlib
from enum import IntEnum
from typing import NamedTuple

from gnc.attitude.messages import WITHOUT_ATTITUDE, Messages
from gnc.link.framing import FrameReader, decode_frame, encode_frame

COUNT_MODULUS = 1 << 14


class Kind(IntEnum):
    """The application process identifier. Those below 0x80 are telecommands, sent to the board."""

    HELLO = 0x01  # GREETING
    IMAGE_BEGIN = 0x02  # SUMMARY
    IMAGE_CHUNK = 0x03  # OFFSET, then the bytes
    IMAGE_USE = 0x04  # SUMMARY, then USE
    STATE = 0x05  # records.STATE, and in protocol 2 the sensors
    GO_SAFE = 0x06  # the step that it comes before
    RESTART = 0x07
    READ_MEMORY = 0x09  # OFFSET; only an exported core takes this and the next
    READ_STACK = 0x0A
    READY = 0x81  # GREETING, then text that describes the board
    IMAGE_HELD = 0x82  # OFFSET
    IMAGE_IN_USE = 0x84  # the request's payload
    COMMAND = 0x85  # records.COMMAND, and in protocol 2 the actuation; then COMPUTE_TIME
    SAFE_COMMAND = 0x86  # records.COMMAND
    RESTARTED = 0x87
    WORKING = 0x88  # sent while an IMAGE_USE takes its time
    MEMORY_CHUNK = 0x89  # the memory's size as an OFFSET, then bytes from the offset asked for
    STACK_USED = 0x8A  # the high-water mark as an OFFSET; 0 if the board does not know it
    REFUSED = 0xFF  # text


class Use(IntEnum):
    """What an uploaded image is."""

    FIRST_TABLE = 0
    NEXT_TABLE = 1  # in flight
    MEMORY = 2  # of the core, after a restart


GREETING = struct.Struct("<HHHH")  # a `layout`, then these flags
OUR_CORE, EXPORTED = 1, 2  # it runs sailgnc's own kernels; it takes activated tables
SUMMARY = struct.Struct("<II")  # an image's size, and the CRC-32 that ends it
USE = struct.Struct("<II")  # a token that tells a new request from a repeat, and a Use
OFFSET = struct.Struct("<I")
COMPUTE_TIME = struct.Struct("<f")  # s


_HEADER = struct.Struct(">HHH")
_TELECOMMAND = 0x1000
_UNSEGMENTED = 0xC000


class Packet(NamedTuple):
    kind: int
    number: int  # the sequence count; a reply has its request's
    payload: bytes


def layout(messages: Messages = WITHOUT_ATTITUDE) -> tuple[int, int, int]:
    return messages.version, messages.state.itemsize, messages.command.itemsize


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


def summarise(image: bytes) -> bytes:
    return SUMMARY.pack(len(image), int.from_bytes(image[-4:], "little"))


class PacketReader:
    """Finds the good packets in a byte stream."""

    def __init__(self) -> None:
        self._frames = FrameReader()
        decode_frame(encode_frame(b""))  # compile now, not while a reply is awaited

    def feed(self, data: bytes) -> list[Packet]:
        return [p for frame in self._frames.feed(data) if (p := unpack(decode_frame(frame) or b""))]
