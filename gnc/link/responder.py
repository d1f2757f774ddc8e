"""The board's side of the protocol: a packet in, its reply out. Any request may come twice."""

import platform
import struct
import zlib
from collections.abc import Callable
from contextlib import suppress
from time import perf_counter

from gnc.core import FlightCore
from gnc.link import packets
from gnc.link.packets import Packet
from gnc.messages.layout import CHANNELS, LAST_VERSION, Layout
from gnc.messages.protocol import COMPUTE_TIME, GREETING, OFFSET, SUMMARY, USE, BoardFlag, Kind, Use
from gnc.table import MAX_TABLE_BYTES, FlightTable

Reply = tuple[Kind, bytes]


class Responder:
    """`stored` is the table that was active before a restart. `store` is given each new one."""

    def __init__(
        self,
        make_core: Callable[[FlightTable], FlightCore] = FlightCore,
        stored: bytes = b"",
        store: Callable[[bytes], None] = lambda _: None,
    ) -> None:
        self._make_core, self._store = make_core, store
        is_whole = zlib.crc32(stored[:-4]).to_bytes(4, "little") == stored[-4:]
        self._active = stored if is_whole else b""
        self._handlers: dict[int, Callable[[bytes], Reply]] = {
            Kind.HELLO: self._greet,
            Kind.IMAGE_BEGIN: self._begin_image,
            Kind.IMAGE_CHUNK: self._add_chunk,
            Kind.IMAGE_USE: self._use_image,
            Kind.STATE: self._step,
            Kind.GO_SAFE: self._go_safe,
            Kind.RESTART: self._restart,
        }
        self._restart(b"")

    def answer(self, packet: Packet) -> bytes:
        """The framed reply; nothing for a packet that is not a request, such as an echo."""
        handler = self._handlers.get(packet.kind)
        if handler is None:
            return b""
        try:
            kind, payload = handler(packet.payload)
        except (ValueError, struct.error) as error:
            kind = Kind.REFUSED
            payload = str(error).encode()[:500].decode(errors="ignore").encode()  # whole letters
        return packets.pack(kind, packet.number, payload)

    @property
    def silence(self) -> float:
        """How many seconds without a request mean that the link is lost; 0 if not flying."""
        return self.core.silence if self.core and self._last_state else 0.0

    def fall_silent(self) -> bytes:
        """A framed command towards the safe attitude, which nobody asked for."""
        kind, command = self._go_safe(b"")
        return packets.pack(kind, 0, command)

    def _restart(self, payload: bytes) -> Reply:
        """Forget all but the active table."""
        self.core: FlightCore | None = None
        self._image = bytearray()
        self._image_summary = b""
        self._last_use = b""
        self._greeted, self._last_state, self._last_reply = False, b"", b""
        self._flown_step = -1  # the last of this phase
        return Kind.RESTARTED, b""

    def _greet(self, payload: bytes) -> Reply:
        self._greeted = True
        is_ours = self._make_core is FlightCore
        about = f"sailgnc-board on Python {platform.python_version()}, {platform.machine()}"
        asked, _, asked_bytes, _ = GREETING.unpack_from(payload.ljust(GREETING.size, b"\0"))
        layout = Layout.of_version(min(max(asked, 1), LAST_VERSION))
        version, state_bytes, command_bytes = layout.greeting
        if CHANNELS in layout.blocks:  # the table will name them, and it can be any
            command_bytes = max(asked_bytes, command_bytes)
        greeting = GREETING.pack(version, state_bytes, command_bytes, BoardFlag.OUR_CORE * is_ours)
        return Kind.READY, greeting + (about if is_ours else f"{about}, own guidance").encode()

    def _begin_image(self, summary: bytes) -> Reply:
        """An upload that was cut short goes on from where it stopped."""
        if SUMMARY.unpack(summary)[0] > MAX_TABLE_BYTES:
            raise ValueError(f"the image is over the limit of {MAX_TABLE_BYTES >> 20} MiB")
        if summary != self._image_summary:
            held = self._active if summary == packets.summarise(self._active) else b""
            self._image = bytearray(held)
            self._image_summary = summary
        return Kind.IMAGE_HELD, OFFSET.pack(len(self._image))

    def _add_chunk(self, payload: bytes) -> Reply:
        if not self._image_summary:
            return Kind.RESTARTED, b""
        size = SUMMARY.unpack(self._image_summary)[0]
        if OFFSET.unpack_from(payload)[0] == len(self._image):
            self._image += payload[OFFSET.size :][: size - len(self._image)]
        return Kind.IMAGE_HELD, OFFSET.pack(len(self._image))

    def _use_image(self, request: bytes) -> Reply:
        """Whatever goes wrong here leaves the old table flying."""
        if request != self._last_use:
            if not (self._greeted or self._image_summary):
                return Kind.RESTARTED, b""
            _token, use = USE.unpack(request[SUMMARY.size :])
            image = bytes(self._image)
            self._image = bytearray()
            self._image_summary = b""
            if packets.summarise(image) != request[: SUMMARY.size]:
                raise ValueError("that image has not been uploaded whole")
            if Use(use) != Use.MEMORY:
                core = self._make_core(FlightTable.from_bytes(image))
                if use == Use.NEXT_TABLE and self.core:
                    core.take_over(self.core)
                    if core.begins_phase_after(self.core):
                        self._flown_step = -1
                else:
                    self._last_state, self._flown_step = b"", -1
                self._store(image)
                self.core, self._active = core, image
            else:
                self._flying_core().restore(image, trust_unnamed=True)  # as older hosts send it
            self._last_use = request
        return Kind.IMAGE_IN_USE, request

    def _step(self, state: bytes) -> Reply:
        if not self._greeted:
            return Kind.RESTARTED, b""
        if state != self._last_state or not state:
            core = self._flying_core()
            if len(state) != (size := core.messages.state.itemsize):
                raise ValueError(f"a state has {size} bytes, not {len(state)}")
            if _step_of(state) <= self._flown_step:
                raise ValueError("that step has been flown")
            start = perf_counter()
            command = core.exchange(state)
            self._last_reply = command + COMPUTE_TIME.pack(perf_counter() - start)
            self._last_state, self._flown_step = state, _step_of(state)
        return Kind.COMMAND, self._last_reply

    def _go_safe(self, before_step: bytes) -> Reply:
        """A request names the step that it comes before, so that a late copy does nothing."""
        core = self._flying_core()
        if not before_step or _step_of(before_step) > self._flown_step:
            core.fall_silent()
        return Kind.SAFE_COMMAND, core.command_bytes()

    def _flying_core(self) -> FlightCore:
        """A stored table is activated only when needed, so that a board answers soon after boot."""
        if self.core is None and self._active:
            with suppress(ValueError):
                self.core = self._make_core(FlightTable.from_bytes(self._active))
        if self.core is None:
            raise ValueError("no table is active")
        return self.core


def _step_of(message: bytes) -> int:
    """The step that it begins with."""
    return int.from_bytes(message[:8], "little")
