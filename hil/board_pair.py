"""The board under test, with the same core run beside it on the host."""

from time import perf_counter

import numpy as np

from gnc.core import FlightCore
from gnc.events import Event
from gnc.link.packets import Use
from gnc.link.table import FlightTable
from gnc.records import COMMAND
from hil.link import BoardLink, BoardRestarted

_MOST_RESTARTS_IN_A_STEP = 5


class BoardPair:
    """The host's twin checks the board's commands, and gives it its memory back after a restart.

    A board that runs other guidance has no twin. After a restart it only gets its table again.
    """

    def __init__(self, link: BoardLink, table: FlightTable) -> None:
        self.link, self.restarts = link, 0
        self._image = table.to_bytes()
        # The twin catches up between blocks of steps, to keep its time out of the latency.
        self._unchecked: list[tuple[bytes, bytes]] = []
        self._expected: list[bytes] = []
        link.upload(self._image)
        # Afterwards, because a local board has by then left its compiled code in the cache.
        self._twin = FlightCore(table) if link.runs_our_core else None

    def exchange(self, state: bytes) -> tuple[bytes, float, float]:
        """The command, the latency, and the time that the board says it computed for."""
        for _ in range(_MOST_RESTARTS_IN_A_STEP):
            sent = perf_counter()
            try:
                command, compute_time = self.link.exchange(state)
            except BoardRestarted:
                self.restore()
                continue
            latency = perf_counter() - sent
            self._unchecked.append((state, command))
            return command, latency, compute_time
        raise BoardRestarted("the board restarts again and again at one step")

    def replace_table(self, table: FlightTable) -> None:
        self._catch_up()
        self._image = table.to_bytes()
        self.link.upload(self._image, Use.NEXT_TABLE)
        if self._twin:
            old = self._twin
            self._twin = FlightCore(table)
            self._twin.take_over(old)

    def restore(self) -> None:
        self.restarts += 1
        self.link.greet()
        self.link.upload(self._image)  # a board that kept its table takes none of the bytes
        if self._twin:
            self._catch_up()
            self.link.upload(self._twin.memory(), Use.MEMORY)

    def expected_commands(self) -> np.ndarray:
        """The twin's, for the steps since the last call. With no twin, the board's own."""
        self._catch_up()
        expected, self._expected = self._expected, []
        return np.frombuffer(b"".join(expected), COMMAND)

    def _catch_up(self) -> None:
        commands = np.frombuffer(b"".join(command for _, command in self._unchecked), COMMAND)
        silences = commands["events"] & int(Event.LINK_SILENT)
        for (state, command), was_silent in zip(self._unchecked, silences, strict=True):
            if self._twin and was_silent:  # only the board has the clock that says so
                self._twin.fall_silent()
            self._expected.append(self._twin.exchange(state) if self._twin else command)
        self._unchecked.clear()
