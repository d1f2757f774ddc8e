"""Each kind of packet, and its payload. Ground systems know the fields by these names."""

import struct
from collections.abc import Mapping
from enum import IntEnum
from functools import cached_property
from typing import TypeAlias

from gnc.messages.layout import Layout
from gnc.messages.step import Command, State
from gnc.records import Field, Struct, scalar

Payload: TypeAlias = Mapping[str, Field]  # little-endian, in this order, with no padding


class Use(IntEnum):
    """What an uploaded image is."""

    FIRST_TABLE = 0
    NEXT_TABLE = 1  # in flight
    MEMORY = 2  # of the core, after a restart


class BoardFlag(IntEnum):
    OUR_CORE = 1
    EXPORTED = 2


BOARD_FLAGS = {
    BoardFlag.OUR_CORE: "The board runs sailgnc's own core",
    BoardFlag.EXPORTED: "That core is exported, and takes activated tables",
}

_U16, _U32, _U64 = "<u2", "<u4", "<u8"
TEXT, BYTES = "U", "S"  # of no fixed size, so such a field takes the rest of the payload


def _greeting(prefix: str) -> dict[str, Field]:
    return {
        f"{prefix}_version": scalar("The version of the protocol", dtype=_U16),
        f"{prefix}_state_bytes": scalar("The size of a state", "B", dtype=_U16),
        f"{prefix}_command_bytes": scalar("The size of a command", "B", dtype=_U16),
    }


_HELLO = _greeting("hello") | {"hello_reserved": scalar("Always 0", dtype=_U16)}
_READY = _greeting("ready") | {
    "ready_flags": scalar("What the board runs", dtype=_U16, bits=BoardFlag),
    "ready_description": scalar("What the board says of itself", dtype=TEXT),
}
_IMAGE = {
    "image_size": scalar("The image's size", "B", dtype=_U32),
    "image_crc": scalar("The CRC-32 that ends the image", dtype=_U32),
}
_USE = {
    "use_token": scalar("Tells a new request from a repeat", dtype=_U32),
    "use_kind": scalar("What the image is", dtype=_U32, values=Use),
}
_CHUNK = {
    "chunk_offset": scalar("Where in the image these bytes go", "B", dtype=_U32),
    "chunk_data": scalar("Up to 1,024 bytes of the image", dtype=BYTES),
}
_HELD = {"held_bytes": scalar("How much of the image the board has", "B", dtype=_U32)}
_COMPUTE = {"compute_time": scalar("The time that the board spent on this step", "s", dtype="<f4")}
_SAFE = {"safe_before_step": scalar("The step that this request comes before", dtype=_U64)}
_READ = {"read_offset": scalar("Where to read the memory; 0 takes a new copy", "B", dtype=_U32)}
_MEMORY = {
    "memory_size": scalar("The size of the core's memory", "B", dtype=_U32),
    "memory_data": scalar("Up to 960 bytes of the memory, from the offset asked for", dtype=BYTES),
}
_STACK = {
    "stack_used": scalar("The stack's high-water mark, or 0 if it is not known", "B", dtype=_U32)
}
_REFUSED = {"refused_reason": scalar("Why the request was refused", dtype=TEXT)}


class Kind(IntEnum):
    """The application process identifier, what the packet is for, and the parts of its payload."""

    HELLO = 0x01, "Greet the board", _HELLO
    IMAGE_BEGIN = 0x02, "Begin or resume an upload", _IMAGE
    IMAGE_CHUNK = 0x03, "Upload part of an image", _CHUNK
    IMAGE_USE = 0x04, "Activate the uploaded image", _IMAGE, _USE
    STATE = 0x05, "The state at one step", State
    GO_SAFE = 0x06, "Go to the safe mode", _SAFE
    RESTART = 0x07, "Restart the board"
    READ_MEMORY = 0x09, "Read an exported core's memory", _READ
    READ_STACK = 0x0A, "Ask an exported core how much stack it has used"
    READY = 0x81, "The greeting", _READY
    IMAGE_HELD = 0x82, "How far an upload has come", _HELD
    IMAGE_IN_USE = 0x84, "The image is active", _IMAGE, _USE
    COMMAND = 0x85, "The answer to a state", Command, _COMPUTE
    SAFE_COMMAND = 0x86, "A step towards the safe attitude", Command
    RESTARTED = 0x87, "The board has restarted, and awaits a greeting"
    WORKING = 0x88, "The board is still activating an image"
    MEMORY_CHUNK = 0x89, "Part of the core's memory", _MEMORY
    STACK_USED = 0x8A, "How much stack has been used", _STACK
    REFUSED = 0xFF, "The request was refused", _REFUSED

    text: str
    parts: tuple[Payload | type[Struct], ...]

    def __new__(cls, identifier: int, text: str = "", *parts: Payload | type[Struct]) -> "Kind":
        kind = int.__new__(cls, identifier)
        kind._value_, kind.text, kind.parts = identifier, text, parts
        return kind

    @property
    def is_request(self) -> bool:
        """Whether it is a telecommand, sent to the board."""
        return self < FIRST_REPLY

    @cached_property
    def reply(self) -> "Kind":
        """To a request that is granted."""
        return Kind.IMAGE_HELD if self is Kind.IMAGE_CHUNK else Kind(self | FIRST_REPLY)

    @property
    def has_blocks(self) -> bool:
        """Whether its payload depends on the version of the protocol."""
        return State in self.parts or Command in self.parts

    def payload(self, layout: Layout) -> Payload:
        records = {State: layout.state_type, Command: layout.command_type}
        fields: dict[str, Field] = {}
        for part in self.parts:
            if isinstance(part, Mapping):
                fields |= part
            else:
                prefix = part.__name__.lower()
                fields |= {f"{prefix}_{name}": one for name, one in records[part].fields.items()}
        return fields


FIRST_REPLY = 0x80


def _packer(payload: Payload) -> struct.Struct:
    """For its fields of a fixed size. It is quicker than a record, and each step uses one."""
    codes = {_U16: "H", _U32: "I", _U64: "Q", "<f4": "f", TEXT: "", BYTES: ""}
    return struct.Struct("<" + "".join(codes[field.dtype] for field in payload.values()))


GREETING = _packer(_READY)  # HELLO's too
SUMMARY, USE, COMPUTE_TIME = _packer(_IMAGE), _packer(_USE), _packer(_COMPUTE)
OFFSET = _packer(_CHUNK)  # and each other payload that is one u32
BEFORE_STEP = _packer(_SAFE)
