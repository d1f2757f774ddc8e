"""What designing a mission gives."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from gnc.table import FlightTable

PathT = TypeVar("PathT")


@dataclass(frozen=True)
class Design(Generic[PathT]):
    table: FlightTable
    facts: dict[str, Any]  # for `design --json` and the report
    warnings: tuple[str, ...]  # what the user should know before flying it
    # Where the sail is to go: an orbit's transfer, if it has one, a reference, or a course.
    path: PathT
