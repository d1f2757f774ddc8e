"""The board's side of the protocol: a packet in, its reply out."""

import platform
import struct
from collections.abc import Callable
from time import perf_counter

from gnc.core import FlightCore
from gnc.link import packets
from gnc.link.packets import Kind, Packet
from gnc.link.table import MAX_TABLE_BYTES, FlightTable
from gnc.records import STATE

Reply = tuple[Kind, bytes]


class Responder:
    def __init__(self) -> None:
        self.core: FlightCore | None = None
        self._incoming = bytearray()
        self._incoming_summary = b""
        self._handlers: dict[int, Callable[[bytes], Reply]] = {
            Kind.HELLO: self._greet,
            Kind.TABLE_BEGIN: self._begin_table,
            Kind.TABLE_CHUNK: self._add_chunk,
            Kind.TABLE_ACTIVATE: self._activate_table,
            Kind.STATE: self._step,
        }

    def answer(self, packet: Packet) -> bytes:
        """The framed reply; nothing for a packet that is not a request, such as an echo."""
        handler = self._handlers.get(packet.kind)
        if handler is None:
            return b""
        try:
            kind, payload = handler(packet.payload)
        except (ValueError, struct.error) as error:
            kind, payload = Kind.REFUSED, str(error).encode()[:500]
        return packets.pack(kind, packet.number, payload)

    def _greet(self, payload: bytes) -> Reply:
        about = f"sailgnc-board, Python {platform.python_version()}, {platform.machine()}"
        return Kind.READY, packets.OUR_GREETING + about.encode()

    def _begin_table(self, summary: bytes) -> Reply:
        if packets.TABLE_SUMMARY.unpack(summary)[0] > MAX_TABLE_BYTES:
            raise ValueError(f"the table is over the limit of {MAX_TABLE_BYTES >> 20} MiB")
        self._incoming, self._incoming_summary = bytearray(), summary
        return Kind.TABLE_PROGRESS, packets.OFFSET.pack(0)

    def _add_chunk(self, payload: bytes) -> Reply:
        size = packets.TABLE_SUMMARY.unpack(self._incoming_summary)[0]
        if packets.OFFSET.unpack_from(payload)[0] == len(self._incoming):
            self._incoming += payload[packets.OFFSET.size :][: size - len(self._incoming)]
        return Kind.TABLE_PROGRESS, packets.OFFSET.pack(len(self._incoming))

    def _activate_table(self, summary: bytes) -> Reply:
        image = bytes(self._incoming)
        if packets.table_summary(image) != summary:
            raise ValueError("that table has not been uploaded in full")
        self.core = FlightCore(FlightTable.from_bytes(image))
        return Kind.TABLE_ACTIVE, summary

    def _step(self, state: bytes) -> Reply:
        if self.core is None:
            raise ValueError("no table is active")
        if len(state) != STATE.itemsize:
            raise ValueError(f"a state has {STATE.itemsize} bytes, not {len(state)}")
        start = perf_counter()
        command = self.core.exchange(state)
        return Kind.COMMAND, command + packets.COMPUTE_TIME.pack(perf_counter() - start)
