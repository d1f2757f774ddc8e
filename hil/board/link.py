"""The harness's side of the protocol: greeting, uploading and stepping."""

import math
import secrets
from typing import NamedTuple

from gnc.link import packets
from gnc.link.serial_port import DEFAULT_BAUD, LinkError, SerialPort
from gnc.messages.layout import BASE, LAYOUTS, Layout
from gnc.messages.protocol import (
    BEFORE_STEP,
    COMPUTE_TIME,
    GREETING,
    OFFSET,
    USE,
    BoardFlag,
    Kind,
    Use,
)
from gnc.table import MAX_TABLE_BYTES
from hil.board.requests import LONGEST_WORK, NoAnswer, Refused, Requester, RetryTimer
from hil.board.witness import Witness

GREETING_PATIENCE = 20.0

# A chunk's frame is 25 bytes longer. The first size fits a receive buffer of 1,024 bytes, and the
# last is no longer than a state.
CHUNK_SIZES = (960, 480, 224, 96)
_CHUNK_TRIES = 3
_MOST_STALLS = 12
_LAYOUT_PARTS = ("protocol version", "bytes in a state", "bytes in a command")
_SILENT_COMPILER = "sailgnc-board, Python"  # release 0.1.0, which gives no sign of life meanwhile


class VersionMismatch(LinkError):
    """The board speaks another protocol."""


class Exchange(NamedTuple):
    command: bytes
    compute_time: float  # s, as the board says
    latency: float  # s, less any pause of this machine that the witness saw


class BoardLink:
    def __init__(
        self,
        serial_port: SerialPort,
        patience: float = 6.0,
        baud: int = DEFAULT_BAUD,
        deadline: float = math.inf,
        messages: Layout = BASE,
        witness: Witness | None = None,
    ) -> None:
        """`patience` is how many seconds of silence mean that the board is dead."""
        self.requests = Requester(serial_port, baud, witness)
        self.messages = messages
        self.set_timing(patience, deadline)
        self._work_patience = max(GREETING_PATIENCE, patience)
        self.starting_patience = 0.0  # s, if the board may take longer to answer a greeting
        self._chunk_sizes = list(CHUNK_SIZES)
        self.runs_our_core = self.is_exported = False

    def set_timing(self, patience: float, deadline: float) -> None:
        self._patience, self._timer = patience, RetryTimer(deadline)

    def greet(self, patience: float = 0.0) -> str:
        """Returns the board's description of itself."""
        hello = GREETING.pack(*self.messages.greeting, 0)
        patience = patience or max(GREETING_PATIENCE, self._patience, self.starting_patience)
        reply = self.requests.ask(Kind.HELLO, hello, patience, 0.1)
        *theirs, flags = GREETING.unpack_from(reply.ljust(GREETING.size, b"\0"))
        about = reply[GREETING.size :].decode(errors="replace")
        spoken = LAYOUTS.get(theirs[0])
        if spoken and tuple(theirs) == spoken.greeting:
            for block in self.messages.blocks:
                if block not in spoken.blocks:
                    raise VersionMismatch(
                        f"{block.asked_by} needs protocol {self.messages.version}, which carries"
                        f" {block.text}, and the board ({about}) speaks only protocol"
                        f" {spoken.version}. Update the board, or export this scenario for it"
                    )
        for part, ours, its in zip(_LAYOUT_PARTS, self.messages.greeting, theirs, strict=True):
            if ours != its:
                raise VersionMismatch(
                    f"the board has {its} as its {part}, and the host {ours}."
                    " Install one version on both"
                )
        self.runs_our_core = bool(flags & BoardFlag.OUR_CORE)
        self.is_exported = bool(flags & BoardFlag.EXPORTED)
        if about.startswith(_SILENT_COMPILER):
            self._work_patience = LONGEST_WORK
        return about

    def upload(self, image: bytes, use: Use = Use.FIRST_TABLE) -> None:
        summary = packets.summarise(image)
        held, most, stalls = self._begin(summary), 0, 0
        while held < len(image):
            now_held = self.send_chunk(held, image[held : held + self._chunk_sizes[0]])
            if now_held is None or now_held <= held:
                # A short request tells a chunk that is too long from a board that has restarted.
                retries = self.requests.retries
                now_held = self._begin(summary)
                is_too_long = now_held == held and self.requests.retries == retries
                if is_too_long and len(self._chunk_sizes) > 1:
                    del self._chunk_sizes[0]
            stalls = 0 if now_held > most else stalls + 1
            held, most = now_held, max(most, now_held)
            if stalls > _MOST_STALLS:
                raise LinkError(
                    f"the board takes no more of the upload after {most} bytes;"
                    " `sailgnc doctor --port PORT` tests its receive buffer"
                )
        request = summary + USE.pack(secrets.randbits(32), use)
        self.requests.ask(Kind.IMAGE_USE, request, self._work_patience, 1.0)

    def send_chunk(self, offset: int, data: bytes) -> int | None:
        """How many bytes the board then holds; None if it does not take a few tries."""
        wait = 0.25 + 1.5 * len(data) * self.requests.byte_time
        chunk = OFFSET.pack(offset) + data
        try:
            reply = self.requests.ask(Kind.IMAGE_CHUNK, chunk, _CHUNK_TRIES * wait, wait)
        except NoAnswer:
            return None
        except Refused:  # as for a chunk that is too long, or after a restart
            return 0
        return int.from_bytes(reply, "little")

    def exchange(self, state: bytes) -> Exchange:
        requests = self.requests
        retries = requests.retries
        reply = requests.ask(Kind.STATE, state, self._patience, self._timer.wait)
        latency = requests.latency
        self._timer.note(latency, requests.retries > retries)
        size = self.messages.command.itemsize
        if len(reply) != size + COMPUTE_TIME.size:
            raise LinkError(f"the board sent a command of the wrong size, {len(reply)} bytes")
        (compute_time,) = COMPUTE_TIME.unpack_from(reply, size)
        return Exchange(reply[:size], compute_time, latency)

    def go_safe(self, before_step: int) -> None:
        """As if the link had been silent."""
        step = BEFORE_STEP.pack(before_step)
        self.requests.ask(Kind.GO_SAFE, step, self._patience, 0.1)

    def restart(self) -> None:
        self.requests.ask(Kind.RESTART, b"", self._work_patience, 1.0)

    def read_memory(self) -> bytes:
        """An exported core's own."""
        memory, size = b"", 1
        wait = 0.25 + 1.5 * CHUNK_SIZES[0] * self.requests.byte_time
        while len(memory) < size:
            offset = OFFSET.pack(len(memory))
            reply = self.requests.ask(Kind.READ_MEMORY, offset, self._patience, wait)
            size = int.from_bytes(reply[:4], "little")
            if len(reply) <= OFFSET.size or size > MAX_TABLE_BYTES:
                raise LinkError("the board sent an impossible part of its memory")
            memory += reply[4:]
        return memory

    def stack_used(self) -> int:
        """An exported core's high-water mark since it started, in bytes."""
        reply = self.requests.ask(Kind.READ_STACK, b"", self._patience, 0.25)
        return int.from_bytes(reply, "little")

    def _begin(self, summary: bytes) -> int:
        wait = 0.25 + 100 * self.requests.byte_time
        reply = self.requests.ask(Kind.IMAGE_BEGIN, summary, self._patience, wait)
        return int.from_bytes(reply, "little")
