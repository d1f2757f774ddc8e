"""The interface of a law on the ground."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import Field

from gnc.table import FlightTable
from ground.laws.tables.design import Design

Positive = Annotated[float, Field(gt=0, le=1e18)]
Triple = Annotated[
    list[Annotated[float, Field(ge=-1e12, le=1e12)]], Field(min_length=3, max_length=3)
]


@dataclass(frozen=True)
class GroundLaw:
    """A value of `guidance.law`. Its module is read with every scenario, so `design` imports late.

    `keys` are the law's own in `[guidance]`, each with its pydantic type and its default. Their
    values, and the `constants`, reach the design as `mission.guidance.options`.
    """

    name: str
    design: Callable[[Any], Design]
    keys: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    constants: dict[str, Any] = field(default_factory=dict)
    has_goal: bool = True  # a baseline has none
    plans: bool = False  # each orbit, so it can hold elements while it changes others
    only_changes: str | None = None  # the one element that its goal may name, if it has no other
    reads_position: bool = True
    board_law: Callable[[Any], str] | None = None  # that its table will name, if not its own
    board_laws: Callable[[Any], tuple[str, ...]] | None = None  # that it may, from any start
    # Its table along a path that may be designed anew in flight. None if the mission fixes that.
    along: Callable[[Any, Any], FlightTable] | None = None
    # Writes a later phase's goal into its table's settings. None if it cannot be set on the board.
    aim: Callable[[FlightTable, Any], None] | None = None

    def options(self, section: object) -> dict[str, Any]:
        return self.constants | {key: getattr(section, key) for key in self.keys}
