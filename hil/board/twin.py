"""The flight core on the host, given the tables and the states that a board was given."""

from collections.abc import Callable

from gnc.core import FlightCore
from gnc.events import Event
from gnc.table import FlightTable

MakeCore = Callable[[FlightTable], FlightCore]


class Twin:
    def __init__(self, table: FlightTable, make_core: MakeCore = FlightCore) -> None:
        self._make_core = make_core
        self.core = make_core(table)

    def replace_table(self, table: FlightTable) -> None:
        old, self.core = self.core, self._make_core(table)
        self.core.take_over(old)

    def follow(self, state: bytes, board_events: int) -> bytes:
        """The twin's own command, for a state that the board answered with these events."""
        if board_events & Event.LINK_SILENT:  # only the board has the clock that says so
            self.core.fall_silent()
        return self.core.exchange(state)
