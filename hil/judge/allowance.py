"""What the judge allows for stored commands, constraints and the battery.

It is worked out from the mission alone. Nothing that the board reports can add to it.
"""

from ground.mission.common import Mission
from ground.mission.free_time import LEAST_LEFT, free_share
from hil.judge.verdict import Finding, finding


def allowed(share: float) -> float:
    """The share of the plan that is asked for, of a mission that leaves guidance this much."""
    return min(share, 1.0) if share >= LEAST_LEFT else 1.0


def is_commanded_away(mission: Mission, start: float, end: float) -> bool:
    return free_share(mission, start, end) < LEAST_LEFT


def command_findings(mission: Mission, end: float) -> list[Finding]:
    share = 1 - free_share(mission, 0.0, end)
    return [finding("commanded", share_of_time=share)] if share > 0 else []
