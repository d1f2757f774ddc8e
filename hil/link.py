"""The harness's side of the protocol. Every request is sent again until it is answered."""

import secrets
from time import monotonic

from gnc.line import DEFAULT_BAUD, Line, LinkError
from gnc.link import packets
from gnc.link.packets import Kind, PacketReader, Use
from gnc.records import COMMAND

GREETING_PATIENCE = 20.0
ACTIVATION_PATIENCE = 1800.0  # a small board compiles for minutes the first time

_SOONEST_RETRY = 0.003
_LATEST_RETRY = 2.0
_LAYOUT_PARTS = ("protocol version", "bytes in a state", "bytes in a command")


class BoardRestarted(LinkError):
    """The board has lost what it was told."""


class NoAnswer(LinkError):
    """The board has said nothing useful for too long."""


class VersionMismatch(LinkError):
    """The board speaks another protocol."""


class BoardLink:
    def __init__(self, line: Line, patience: float = 6.0, baud: int = DEFAULT_BAUD) -> None:
        """`patience` is how many seconds of silence mean that the board is dead."""
        self._line = line
        self._patience = patience
        self._byte_time = 10 / baud
        self._reader = PacketReader()
        self._number = secrets.randbits(14)
        self._round_trip = 0.1
        self.retries = 0
        self.runs_our_core = False

    def greet(self, patience: float = 0.0) -> str:
        """Returns the board's description of itself."""
        hello = packets.GREETING.pack(*packets.OUR_LAYOUT, 0)
        reply = self._request(
            Kind.HELLO, hello, Kind.READY, patience or max(GREETING_PATIENCE, self._patience), 0.1
        )
        *theirs, flags = packets.GREETING.unpack_from(reply.ljust(packets.GREETING.size, b"\0"))
        for part, ours, its in zip(_LAYOUT_PARTS, packets.OUR_LAYOUT, theirs, strict=True):
            if ours != its:
                raise VersionMismatch(
                    f"the board has {its} as its {part}, and the host {ours}."
                    " Install one version on both"
                )
        self.runs_our_core = bool(flags & 1)
        return reply[packets.GREETING.size :].decode(errors="replace")

    def upload(self, image: bytes, use: Use = Use.FIRST_TABLE) -> None:
        summary = packets.summarise(image)
        wait = 0.05 + 1.5 * packets.CHUNK_BYTES * self._byte_time
        held = self._held(Kind.IMAGE_BEGIN, summary, wait)
        while held < len(image):
            chunk = packets.OFFSET.pack(held) + image[held : held + packets.CHUNK_BYTES]
            before, held = held, self._held(Kind.IMAGE_CHUNK, chunk, wait)
            if held == before:
                raise LinkError(f"the board takes no more of the upload after {held} bytes")
        request = summary + packets.USE.pack(secrets.randbits(32), use)
        self._request(Kind.IMAGE_USE, request, Kind.IMAGE_IN_USE, ACTIVATION_PATIENCE, 0.5)

    def exchange(self, state: bytes) -> tuple[bytes, float]:
        """The command for this state, and the seconds that the board says it took."""
        retries, start = self.retries, monotonic()
        wait = max(4 * self._round_trip, _SOONEST_RETRY)
        reply = self._request(Kind.STATE, state, Kind.COMMAND, self._patience, wait)
        taken = monotonic() - start
        if self.retries > retries:  # which says only that the round trip may have grown
            taken = min(taken, 2 * self._round_trip)
        self._round_trip += 0.1 * (taken - self._round_trip)
        if len(reply) != COMMAND.itemsize + packets.COMPUTE_TIME.size:
            raise LinkError(f"the board sent a command of the wrong size, {len(reply)} bytes")
        (compute_time,) = packets.COMPUTE_TIME.unpack_from(reply, COMMAND.itemsize)
        return reply[: COMMAND.itemsize], compute_time

    def go_safe(self, before_step: int) -> None:
        """As if the link had been silent."""
        self._request(
            Kind.GO_SAFE, before_step.to_bytes(8, "little"), Kind.SAFE_COMMAND, self._patience, 0.1
        )

    def restart(self) -> None:
        self._request(Kind.RESTART, b"", Kind.RESTARTED, ACTIVATION_PATIENCE, 1.0)

    def _held(self, kind: Kind, payload: bytes, wait: float) -> int:
        reply = self._request(kind, payload, Kind.IMAGE_HELD, self._patience + wait, wait)
        return int.from_bytes(reply, "little")

    def _request(
        self, kind: Kind, payload: bytes, answer: Kind, patience: float, wait: float
    ) -> bytes:
        self._number = number = (self._number + 1) % packets.COUNT_MODULUS
        frame = packets.pack(kind, number, payload)
        self._line.write(frame)
        now = monotonic()
        give_up, retry = now + patience, now + wait
        while now < give_up:
            if now >= retry:
                self._line.write(frame)
                self.retries += 1
                wait = max(min(1.2 * wait, _LATEST_RETRY), wait)
                retry = now + wait
            for packet in self._reader.feed(self._line.read(min(give_up, retry) - now)):
                if packet.number != number:
                    continue
                if packet.kind == answer:
                    return packet.payload
                if packet.kind == Kind.RESTARTED:
                    raise BoardRestarted(f"the board restarted before {kind.name}")
                if packet.kind == Kind.REFUSED:
                    reason = packet.payload.decode(errors="replace")
                    raise LinkError(f"the board refused {kind.name}: {reason}")
            now = monotonic()
        raise NoAnswer(
            f"the board did not answer {kind.name} in {patience:g} s. Check that sailgnc-board is"
            " running; `sailgnc doctor --port PORT` tests the line"
        )
