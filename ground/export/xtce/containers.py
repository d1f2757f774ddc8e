"""Each kind of packet as a ground system sees it, with its CCSDS header."""

from dataclasses import dataclass, replace

from gnc.guidance.law import Law
from gnc.messages.layout import BASE, LAYOUTS, Layout
from gnc.messages.protocol import Kind
from ground.export.xtce.fields import Scalar, flattened

# These are the names that space-packet-parser expects of a CCSDS header.
HEADER = (
    Scalar("VERSION", "The CCSDS packet version, which is 0", 3),
    Scalar("TYPE", "1 if the packet is sent to the board", 1),
    Scalar("SEC_HDR_FLG", "0, as there is no secondary header", 1),
    Scalar("PKT_APID", "The kind of packet", 11),
    Scalar("SEQ_FLGS", "3, as no packet is segmented", 2),
    Scalar("SRC_SEQ_CTR", "The packet's number; a reply has its request's", 14),
    Scalar("PKT_LEN", "The payload's length plus 3", 16, unit="B"),
)
FIXED_HEADER = {"VERSION": 0, "SEC_HDR_FLG": 0, "SEQ_FLGS": 3}
CRC = Scalar("CRC", "The CRC-32, as in zlib, of all that is before it", 32)


@dataclass(frozen=True)
class Container:
    kind: Kind
    payload: list[Scalar]
    version: int | None = None  # of the protocol, if the payload depends on it

    @property
    def name(self) -> str:
        return f"{self.kind.name}_V{self.version}" if self.version else self.kind.name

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
        return {"TYPE": int(self.kind.is_request), "PKT_APID": self.kind.value} | length


def packet_containers(law: Law | None = None, messages: Layout = BASE) -> list[Container]:
    """Every packet of every version. `law` names the telemetry, and `messages` the frame.

    With any later block it is of that one version, as the length may no longer tell them apart.
    """
    containers = []
    layouts = LAYOUTS if messages.version in LAYOUTS else {messages.version: messages}
    for kind in Kind:
        for version, each in layouts.items() if kind.has_blocks else [(None, BASE)]:
            layout = replace(messages, blocks=each.blocks)
            containers.append(
                Container(kind, flattened(kind.payload(layout), layout, law), version)
            )
    return containers
