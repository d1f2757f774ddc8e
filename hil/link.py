"""The harness's side of the protocol: greet the board, upload a table, exchange states."""

import math
from time import monotonic

from gnc.line import Line, LinkError
from gnc.link import packets
from gnc.link.packets import Kind, PacketReader
from gnc.records import COMMAND

GREETING_PATIENCE = 20.0
ACTIVATION_PATIENCE = 900.0  # a small board compiles for minutes the first time


class BoardLink:
    def __init__(self, line: Line, patience: float) -> None:
        """`patience` is how many seconds of silence mean that the board is dead."""
        self._line, self._patience = line, patience
        self._reader, self._number = PacketReader(), 0
        self._reader.feed(packets.pack(Kind.HELLO, 0, b""))  # compile the framing off the clock

    def greet(self) -> str:
        """Returns the board's description of itself."""
        # Bytes sent before the board opens its port are lost, so keep asking.
        reply = self._request(Kind.HELLO, packets.OUR_GREETING, Kind.READY, GREETING_PATIENCE, 0.2)
        if not reply.startswith(packets.OUR_GREETING):
            raise LinkError("the board speaks another version. Install the same sailgnc on both")
        return reply[packets.GREETING.size :].decode(errors="replace")

    def upload(self, table: bytes) -> None:
        summary = packets.table_summary(table)
        self._request(Kind.TABLE_BEGIN, summary, Kind.TABLE_PROGRESS, self._patience)
        for start in range(0, len(table), packets.CHUNK_BYTES):
            chunk = packets.OFFSET.pack(start) + table[start : start + packets.CHUNK_BYTES]
            self._request(Kind.TABLE_CHUNK, chunk, Kind.TABLE_PROGRESS, self._patience)
        self._request(Kind.TABLE_ACTIVATE, summary, Kind.TABLE_ACTIVE, ACTIVATION_PATIENCE)

    def exchange(self, state: bytes) -> tuple[bytes, float]:
        """The command for this state, and the seconds that the board says it took."""
        reply = self._request(Kind.STATE, state, Kind.COMMAND, self._patience)
        if len(reply) != COMMAND.itemsize + packets.COMPUTE_TIME.size:
            raise LinkError(f"the board sent a command of the wrong size, {len(reply)} bytes")
        return reply[: COMMAND.itemsize], packets.COMPUTE_TIME.unpack_from(reply, COMMAND.itemsize)[
            0
        ]

    def _request(
        self, kind: Kind, payload: bytes, answer: Kind, patience: float, repeat: float = math.inf
    ) -> bytes:
        self._number = number = (self._number + 1) % packets.COUNT_MODULUS
        frame = packets.pack(kind, number, payload)
        now = next_send = monotonic()
        give_up = now + patience
        while now < give_up:
            if now >= next_send:
                self._line.write(frame)
                next_send = now + repeat
            for packet in self._reader.feed(self._line.read(min(give_up, next_send) - now)):
                if packet.number == number and packet.kind == answer:
                    return packet.payload
                if packet.number == number and packet.kind == Kind.REFUSED:
                    reason = packet.payload.decode(errors="replace")
                    raise LinkError(f"the board refused {kind.name}: {reason}")
            now = monotonic()
        raise LinkError(
            f"the board did not answer {kind.name} in {patience:g} s. Check that sailgnc-board is"
            " running, the wiring, and that both ends use the same --baud"
        )
