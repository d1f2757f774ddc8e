"""An activated table: the core's memory as a law's `reset` leaves it, and the table's grid.

`reset` checks the table and may allocate, so it runs here. An exported core starts from its result.
"""

import re
import struct
import zlib
from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from gnc.core import FlightCore
from gnc.layout import description, stored_size

FORMAT_VERSION = 2  # format 1 is the same with no notes, and is written if it will do

_MAGIC = b"SAILACTV"
_HEADER = struct.Struct("<8sI32sIII")  # magic, version, variant, layout, grid shape
_PIECE = struct.Struct("<II")  # where its bytes go in the core's block, and how many there are
_NOT_ZEROS = re.compile(rb"[^\0]+(?:\0{1,16}[^\0]+)*")


class Note(IntEnum):
    """The tag of a piece that is not memory. It stands for the offset, and has the top bit set."""

    KEEP_MEMORY = 0x8000_0001
    EPOCH = 0x8000_0010
    EARTH = 0x8000_0011
    GOAL = 0x8000_0012


def variant_name(core: FlightCore) -> str:
    """The law's name, and whether the orbit filter and the attitude loop are compiled in."""
    return core.law.name + "+filter" * core.is_filtered + "+attitude" * bool(core.attitude)


def layout_code(core: FlightCore) -> int:
    """It changes with the name, type or place of any field in the core's memory, and with
    the names of the user's parts and their telemetry."""
    layouts = "".join(repr(description(layout)) for layout in core.layouts)
    return zlib.crc32("".join([layouts, core.part_names, *core.messages.channels]).encode())


def activated_table(core: FlightCore, notes: Mapping[Note, bytes] | None = None) -> bytes:
    """Of a core that has flown no step. Firmware of an older release refuses one with notes."""
    notes = {**(notes or {}), **({Note.KEEP_MEMORY: b""} if core.keeps_memory else {})}
    names = variant_name(core).encode(), layout_code(core)
    parts = [_HEADER.pack(_MAGIC, FORMAT_VERSION if notes else 1, *names, *core.grid.shape)]
    parts.append(np.asarray(core.grid, "<f8").tobytes())
    stored = (block.tobytes()[: stored_size(block.dtype)] for block in core.blocks)
    for piece in _NOT_ZEROS.finditer(b"".join(stored)):
        parts += [_PIECE.pack(piece.start(), len(piece[0])), piece[0]]
    for tag, note in notes.items():
        parts += [_PIECE.pack(tag, len(note)), note]
    body = b"".join(parts)
    return body + zlib.crc32(body).to_bytes(4, "little")
