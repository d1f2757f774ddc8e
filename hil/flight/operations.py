"""The interface of a ground station that follows a flight, and may send it new tables."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Protocol

from gnc.table import FlightTable
from ground.mission.common import Mission
from ground.mission.joins import Fix
from hil.judge.judge import Judge
from hil.regime_parts import has_regime_part, regime_part

Busy = Callable[[], AbstractContextManager[object]]


class Operations(Protocol):
    stride: int  # it hears of each step that is a multiple of this

    def hear(self, step: int, state: bytes, while_busy: Busy) -> dict[int, FlightTable]:
        """After the step, with the state that the board was told. Returns new tables, by step.

        Long work goes inside `while_busy()`, which keeps the board from timing out.
        """

    def record(self, state: bytes, command: bytes | None) -> None:
        """Before `hear`, and after the last step too. The command is None if it came too late."""
        return

    def fix(self, steps: int, told: Fix) -> Fix:
        """Its estimate after this many steps. `told` is what the board's navigation gives."""
        return told


def ground_station(
    mission: Mission, judge: Judge[Mission], navigation: Callable[[], Fix]
) -> Operations | None:
    """`navigation` gives the board's estimate of the state that the last step led to."""
    if not has_regime_part(mission, "operations"):
        return None
    return regime_part(mission, "operations").operations(mission, judge, navigation)
