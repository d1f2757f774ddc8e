"""A checkpoint: all that steps have changed in a core, and the code of the table that it flew."""

import struct
import zlib
from collections.abc import Iterable
from functools import cache

import numpy as np

from gnc.layout import description

FORMAT_VERSION = 1

_MAGIC = b"SAILCKPT"
_HEADER = struct.Struct("<8sIII")  # magic, version, the table's code, the whole size
_CRC_BYTES = 4
_DAMAGED = "that is not a checkpoint, or it is damaged"


@cache
def law_code(name: str, layouts: tuple[np.dtype, ...]) -> int:
    return zlib.crc32(repr((name, [description(layout) for layout in layouts])).encode())


def table_code(code: int, parts: Iterable[np.ndarray]) -> int:
    """The law's code, carried on through the table's numbers. An exported core finds the same."""
    for part in parts:
        code = zlib.crc32(part.tobytes(), code)
    return code


def sealed(data: bytes) -> bytes:
    return data + zlib.crc32(data).to_bytes(_CRC_BYTES, "little")


def pack(code: int, body: bytes) -> bytes:
    size = _HEADER.size + len(body) + _CRC_BYTES
    return sealed(_HEADER.pack(_MAGIC, FORMAT_VERSION, code, size) + body)


def is_unnamed(checkpoint: bytes, size: int) -> bool:
    """An older release wrote only the core's `size` bytes and their CRC."""
    return not checkpoint.startswith(_MAGIC) and _is_sealed(checkpoint, size + _CRC_BYTES)


def unpack(checkpoint: bytes, code: int, size: int) -> bytes:
    """The body, of `size` bytes. Anything may follow the CRC. Raises ValueError."""
    if len(checkpoint) < _HEADER.size or not checkpoint.startswith(_MAGIC):
        raise ValueError(_DAMAGED)
    _, version, its_code, whole = _HEADER.unpack_from(checkpoint)
    if whole < _HEADER.size + _CRC_BYTES or not _is_sealed(checkpoint, whole):
        raise ValueError(_DAMAGED)
    if version != FORMAT_VERSION:
        raise ValueError(f"the checkpoint has format {version}; this reads format {FORMAT_VERSION}")
    if its_code != code or whole != _HEADER.size + size + _CRC_BYTES:
        raise ValueError("the checkpoint was saved under another table")
    return checkpoint[_HEADER.size : whole - _CRC_BYTES]


def _is_sealed(data: bytes, size: int) -> bool:
    return len(data) >= size and data[:size] == sealed(data[: size - _CRC_BYTES])
