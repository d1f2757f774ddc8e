"""One scenario of a suite: what is asked of it, and what came of it."""

from dataclasses import dataclass, field
from pathlib import Path

from hil.report.junit import Verdict


@dataclass(frozen=True)
class FlyOptions:
    """What `sailgnc fly` takes beside a scenario. A suite gives it to every flight."""

    guidance: str | None = None
    board: str | None = None
    plant: str | None = None  # its name, as each flight makes its own


@dataclass(frozen=True)
class Case:
    name: str  # no other case of the suite has it
    scenario: str  # a file's path, or the text that named none
    folder_name: str


@dataclass(frozen=True)
class Request:
    """All that a worker is told."""

    scenario: str
    folder: Path
    options: FlyOptions
    result_file: Path


@dataclass
class Outcome:
    verdict: Verdict = "skipped"
    account: str = "the suite ended before this scenario did"
    title: str = ""  # the scenario's own name
    ran: list[str] = field(default_factory=list)  # "flight", and a campaign's kind
    reports: dict[str, Path] = field(default_factory=dict)  # "flight" and "campaign"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    seconds: float = 0.0
    may_be_load: bool = False  # whether it failed as a flight does that is short of a processor
