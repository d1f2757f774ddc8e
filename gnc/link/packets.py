"""CCSDS space packets that end in a CRC-32."""

import struct
import zlib
from typing import NamedTuple

from gnc.link.framing import FrameReader, decode_frame, encode_frame
from gnc.messages.protocol import FIRST_REPLY, SUMMARY

COUNT_MODULUS = 1 << 14


_HEADER = struct.Struct(">HHH")
_TELECOMMAND = 0x1000
_UNSEGMENTED = 0xC000


class Packet(NamedTuple):
    kind: int
    number: int  # the sequence count; a reply has its request's
    payload: bytes


def pack(kind: int, number: int, payload: bytes) -> bytes:
    """The packet, framed for the wire."""
    identity = kind | _TELECOMMAND if kind < FIRST_REPLY else kind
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
