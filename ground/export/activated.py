"""An activated table: the core's memory as a law's `reset` leaves it, and the table's grid.

`reset` checks the table and may allocate, so it runs here. An exported core starts from its result.
"""

import re
import struct
import zlib

import numpy as np

from gnc.core import FlightCore

FORMAT_VERSION = 1

_MAGIC = b"SAILACTV"
_HEADER = struct.Struct("<8sI32sIII")  # magic, version, variant, layout, grid shape
_PIECE = struct.Struct("<II")  # where its bytes go in the core's block, and how many there are
_NOT_ZEROS = re.compile(rb"[^\0]+(?:\0{1,16}[^\0]+)*")


def variant_name(core: FlightCore) -> str:
    """The law's name, and whether the orbit filter is compiled in with it."""
    return core.law.name + "+filter" * core.is_filtered


def layout_code(core: FlightCore) -> int:
    """It changes with the name, type or place of any field in the core's memory."""
    return zlib.crc32(repr(core.block.dtype.descr).encode())


def activated_table(core: FlightCore) -> bytes:
    """Of a core that has flown no step."""
    names = variant_name(core).encode(), layout_code(core)
    parts = [_HEADER.pack(_MAGIC, FORMAT_VERSION, *names, *core.grid.shape)]
    parts.append(np.asarray(core.grid, "<f8").tobytes())
    for piece in _NOT_ZEROS.finditer(core.block.tobytes()):
        parts += [_PIECE.pack(piece.start(), len(piece[0])), piece[0]]
    body = b"".join(parts)
    return body + zlib.crc32(body).to_bytes(4, "little")
