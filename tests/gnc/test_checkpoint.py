"""A checkpoint names its table. tests/ground/export/test_flight_program.py compares C with this."""

import pytest

from gnc.core import FlightCore
from gnc.messages.protocol import Use
from gnc.table import FlightTable
from ground.designing import design_mission
from hil.board.pair import BoardPair
from hil.board.requests import Refused
from tests.support.scenarios import mission


def test_a_change_to_any_section_makes_another_table():
    table = design_mission(mission("acs3-wheels")).table
    memory = FlightCore(table).memory()
    FlightCore(FlightTable.from_bytes(table.to_bytes())).restore(memory)
    for section, name in (("vehicle", "max_turn"), ("attitude", "bandwidth")):
        other = FlightTable.from_bytes(table.to_bytes())
        getattr(other, section)[name] *= 0.9
        with pytest.raises(ValueError, match="another table"):
            FlightCore(other).restore(memory)


class ReleasedLink:
    """To a board of an older release, which takes only memory of the size that it would write."""

    runs_our_core, is_exported = True, False

    def __init__(self, table):
        self.messages, self.core, self.restored = table.messages, FlightCore(table), False

    def greet(self):
        return ""

    def upload(self, image, use=Use.FIRST_TABLE):
        if use == Use.MEMORY:
            if image != self.core.memory(named=False):
                raise Refused("the board refused: that is not the memory of this table's law")
            self.restored = True


def test_a_released_board_still_gets_its_memory_back():
    table = design_mission(mission("l1-parking")).table
    BoardPair(link := ReleasedLink(table), table).restore()
    assert link.restored
