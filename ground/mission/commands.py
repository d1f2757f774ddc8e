"""Commands that the board keeps, and runs at their times."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StoredCommand:
    pass
