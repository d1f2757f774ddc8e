"""What designing a mission gives."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gnc.table import FlightTable

if TYPE_CHECKING:
    from ground.design.cruise.course import Course
    from ground.design.three_body.trajectory import Trajectory
    from ground.design.transfer.search import Transfer


@dataclass(frozen=True)
class Design:
    table: FlightTable
    facts: dict[str, Any] = field(default_factory=dict)  # for `design --json` and the report
    warnings: tuple[str, ...] = ()  # what the user should know before flying it
    reference: "Trajectory | None" = None
    transfer: "Transfer | None" = None  # the least-time one to a `target`
    course: "Course | None" = None  # of a cruise
