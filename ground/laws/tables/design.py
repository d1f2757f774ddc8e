"""What designing a mission gives."""

from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from gnc.records import Array
from gnc.table import FlightTable
from ground.mission.common import Mission
from ground.mission.joins import Fix
from ground.mission.sail import Sail

PathT = TypeVar("PathT")


@dataclass(frozen=True)
class Design(Generic[PathT]):
    table: FlightTable
    facts: dict[str, Any]  # for `design --json` and the report
    warnings: tuple[str, ...]  # what the user should know before flying it
    # Where the sail is to go: an orbit's transfer, if it has one, a reference, or a course.
    path: PathT
    foreseen: tuple["ForeseenPhase", ...] = ()  # of a scenario's [[phases]], this one first


class ForeseenPhase(NamedTuple):
    """As it is designed before launch, from where the one before should end."""

    mission: Mission
    design: Design[Any]
    end: Fix | None  # None if it is not foreseen to reach its end


class Start(NamedTuple):
    """A flight's beginning, in SI units and the mission's frame."""

    state: Array  # position and velocity
    normal: Array  # of any length
    sail: Sail  # the mission's, unless the design chose its size
