"""What each kind of packet holds, field by field."""

import struct
from dataclasses import dataclass

from gnc.attitude.messages import WITH_ATTITUDE, WITHOUT_ATTITUDE, Messages
from gnc.guidance.law import Law
from gnc.link import packets
from gnc.link.packets import Kind
from ground.export.xtce.fields import Field, record_fields, struct_fields

# These are the names that space-packet-parser expects of a CCSDS header.
HEADER = (
    Field("VERSION", "The CCSDS packet version, which is 0", 3),
    Field("TYPE", "1 if the packet is sent to the board", 1),
    Field("SEC_HDR_FLG", "0, as there is no secondary header", 1),
    Field("PKT_APID", "The kind of packet", 11),
    Field("SEQ_FLGS", "3, as no packet is segmented", 2),
    Field("SRC_SEQ_CTR", "The packet's number; a reply has its request's", 14),
    Field("PKT_LEN", "The payload's length plus 3", 16, unit="B"),
)
FIXED_HEADER = {"VERSION": 0, "SEC_HDR_FLG": 0, "SEQ_FLGS": 3}
CRC = Field("CRC", "The CRC-32, as in zlib, of all that is before it", 32)

_STEP = struct.Struct("<Q")


@dataclass(frozen=True)
class Layout:
    kind: Kind
    text: str
    payload: list[Field]
    version: int | None = None  # of the protocol, if the payload depends on it

    @property
    def name(self) -> str:
        return f"{self.kind.name}_V{self.version}" if self.version else self.kind.name

    @property
    def is_request(self) -> bool:
        return self.kind < 0x80

    @property
    def least_length(self) -> int:
        """PKT_LEN, if any field that takes the rest of the payload is empty."""
        return (sum(field.bits for field in self.payload) + CRC.bits) // 8 - 1

    @property
    def is_fixed(self) -> bool:
        return all(field.bits for field in self.payload)

    def identity(self, with_length: bool) -> dict[str, int]:
        """The header's values that tell this packet. Nothing but its length tells its version."""
        length = {"PKT_LEN": self.least_length} if with_length else {}
        return {"TYPE": int(self.is_request), "PKT_APID": self.kind.value} | length


def packet_layouts(law: Law | None = None) -> list[Layout]:
    """Every packet of every version. `law` names the telemetry."""
    layouts = _common() + _of_version(WITHOUT_ATTITUDE, law) + _of_version(WITH_ATTITUDE, law)
    if missing := set(Kind) - {layout.kind for layout in layouts}:
        raise LookupError(f"describe {min(missing).name} in {__name__}")
    return sorted(layouts, key=lambda layout: layout.kind)


def _of_version(messages: Messages, law: Law | None) -> list[Layout]:
    state = record_fields("state", messages.state)
    command = record_fields("command", messages.command, law)
    timed = command + struct_fields("compute", packets.COMPUTE_TIME)
    return [
        Layout(Kind.STATE, "The state at one step", state, messages.version),
        Layout(Kind.COMMAND, "The answer to a state", timed, messages.version),
        Layout(Kind.SAFE_COMMAND, "A step towards the safe attitude", command, messages.version),
    ]


def _common() -> list[Layout]:
    def offset(group: str) -> list[Field]:
        return struct_fields(group, packets.OFFSET)

    image = struct_fields("image", packets.SUMMARY)
    use = image + struct_fields("use", packets.USE)
    about = Field("ready_description", "What the board says of itself", 0, "text")
    chunk = Field("chunk_data", "Up to 1,024 bytes of the image", 0, "bytes")
    memory = Field("memory_data", "The memory from the offset asked for", 0, "bytes")
    reason = Field("refused_reason", "Why the request was refused", 0, "text")
    return [
        Layout(Kind.HELLO, "Greet the board", struct_fields("hello", packets.GREETING)),
        Layout(Kind.IMAGE_BEGIN, "Begin or resume an upload", image),
        Layout(Kind.IMAGE_CHUNK, "Upload part of an image", [*offset("chunk"), chunk]),
        Layout(Kind.IMAGE_USE, "Activate the uploaded image", use),
        Layout(Kind.GO_SAFE, "Go to the safe mode", struct_fields("safe", _STEP)),
        Layout(Kind.RESTART, "Restart the board", []),
        Layout(Kind.READ_MEMORY, "Read an exported core's memory", offset("read")),
        Layout(Kind.READ_STACK, "Ask an exported core how much stack it has used", []),
        Layout(Kind.READY, "The greeting", [*struct_fields("ready", packets.GREETING), about]),
        Layout(Kind.IMAGE_HELD, "How far an upload has come", offset("held")),
        Layout(Kind.IMAGE_IN_USE, "The image is active", use),
        Layout(Kind.RESTARTED, "The board has restarted, and awaits a greeting", []),
        Layout(Kind.WORKING, "The board is still activating an image", []),
        Layout(Kind.MEMORY_CHUNK, "Part of the core's memory", [*offset("memory"), memory]),
        Layout(Kind.STACK_USED, "How much stack has been used", offset("stack")),
        Layout(Kind.REFUSED, "The request was refused", [reason]),
    ]
