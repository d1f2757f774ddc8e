"""The board under test, with the same core run beside it on the host."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from gnc.core import FlightCore
from gnc.law_errors import LawError
from gnc.messages.protocol import Use
from gnc.table import FlightTable
from ground.export.activated import activated_table
from hil.board.estimates import EstimateLog
from hil.board.link import BoardLink, Exchange
from hil.board.requests import BoardRestarted, LawRefused, Refused
from hil.board.twin import Twin

_MOST_RESTARTS_IN_A_ROW = 5
_WANTS_UNNAMED = "not the memory of this table's law"  # says a board of an older release


class BoardPair:
    """The host's twin checks the board's commands, and gives it its memory back after a restart.

    A board that runs other guidance has no twin. After a restart it only gets its table again.
    """

    def __init__(self, link: BoardLink, table: FlightTable) -> None:
        self.link, self.restarts = link, 0
        self.after_twin_step: Callable[[FlightCore], None] = lambda _: None
        self.estimates = EstimateLog()  # the twin's
        self.stack_used = 0  # an exported core's high-water mark, as of the last `note_stack`
        self._image, self._checkpoint = self._image_of(table), b""
        # The twin catches up between blocks of steps, to keep its time out of the latency.
        self._unchecked: list[tuple[bytes, bytes]] = []
        self._expected: list[bytes] = []
        self._twin: Twin | None = None
        self._upload(Use.FIRST_TABLE)
        # Afterwards, because a local board has by then left its compiled code in the cache.
        self._twin = Twin(table) if link.runs_our_core else None

    def exchange(self, state: bytes, after_silence: bool = False) -> Exchange:
        """`after_silence` makes the board act as if the link had been silent before this state."""
        for _ in range(_MOST_RESTARTS_IN_A_ROW):
            try:
                if after_silence:
                    self.link.go_safe(int.from_bytes(state[:8], "little"))
                exchange = self.link.exchange(state)
            except BoardRestarted:
                self.restore()
                continue
            except LawRefused:
                self._fail_on_twin(state)
                raise
            self._unchecked.append((state, exchange.command))
            self._checkpoint = b""
            return exchange
        raise BoardRestarted("the board restarts again and again at one step")

    def replace_table(self, table: FlightTable) -> None:
        self._catch_up()
        self._image = self._image_of(table)
        if self._twin:
            self._twin.replace_table(table)
        self._upload(Use.NEXT_TABLE)

    def twin_core(self) -> FlightCore | None:
        self._catch_up()
        return self._twin.core if self._twin else None

    def checkpoint(self) -> None:
        """Before a restart, take an exported core's own memory, as a flight computer would save it.

        Its libm rounds differently, so the twin's memory would change its commands' last bits.
        """
        if self.link.is_exported:
            self.note_stack()
            with suppress(BoardRestarted, Refused):  # it is gone already, so the twin's must do
                self._checkpoint = self.link.read_memory()

    def note_stack(self) -> None:
        self.stack_used = max(self.stack_used, self.link.stack_used())

    def restore(self, refusal: str = "") -> None:
        """Give a board that has restarted all that it had, however often it restarts meanwhile.

        One that has lost an upload may only refuse it, so a refusal stands when it comes twice.
        """
        self._catch_up()
        for _ in range(_MOST_RESTARTS_IN_A_ROW):
            self.restarts += 1
            try:
                self.link.greet()
                self.link.upload(self._image)  # a board that kept its table takes none of the bytes
                if self._twin:
                    self._send_memory(self._twin.core)
                return
            except BoardRestarted:
                refusal = ""
            except Refused as error:
                if str(error) == refusal:
                    self.restarts -= 1
                    raise
                refusal = str(error)
        raise BoardRestarted("the board restarts again and again during an upload")

    def expected_commands(self) -> np.ndarray:
        """The twin's, for the steps since the last call. With no twin, the board's own."""
        self._catch_up()
        expected, self._expected = self._expected, []
        return np.frombuffer(b"".join(expected), self.link.messages.command)

    def _fail_on_twin(self, state: bytes) -> None:
        """That shows what the law prints in its last step, and says more than firmware can."""
        self._catch_up()
        try:
            if self._twin:
                self._twin.core.exchange(state)
        except LawError as error:
            raise LawRefused(str(error)) from error

    def _send_memory(self, twin: FlightCore) -> None:
        try:
            self.link.upload(self._checkpoint or twin.memory(), Use.MEMORY)
        except Refused as error:
            if _WANTS_UNNAMED not in str(error):
                raise
            self.link.upload(twin.memory(named=False), Use.MEMORY)

    def _image_of(self, table: FlightTable) -> bytes:
        return activated_table(FlightCore(table)) if self.link.is_exported else table.to_bytes()

    def _upload(self, use: Use) -> None:
        try:
            self.link.upload(self._image, use)
        except BoardRestarted:
            self.restore()
        except Refused as error:
            self.restore(str(error))

    def _catch_up(self) -> None:
        commands = np.frombuffer(
            b"".join(command for _, command in self._unchecked), self.link.messages.command
        )
        twin, all_events = self._twin, commands["events"].tolist()
        for (state, command), events in zip(self._unchecked, all_events, strict=True):
            self._expected.append(twin.follow(state, events) if twin else command)
            if twin:
                self.estimates.add(twin.core)
                self.after_twin_step(twin.core)
        self._unchecked.clear()
