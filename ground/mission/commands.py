"""Commands that the board keeps, and runs at their times. SI units, from the flight's start."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from gnc.records import Array

if TYPE_CHECKING:
    from ground.mission.directions import Direction

Action = Literal["point", "feather", "unload", "set", "resume"]


@dataclass(frozen=True)
class StoredCommand:
    action: Action
    start: float
    period: float = math.inf
    duration: float = math.inf
    within: float = 0.0  # the error of attitude that its check allows
    slew_time: float = 0.0  # that it is allowed, to get there from any attitude
    # To point:
    lead: float = 0.0  # before its time, at which the slew begins
    axis: Array | None = None
    direction: "Direction | None" = None
    # To unload:
    max_fill: float = 1.0  # to which the fullest wheel must come down
    # To set:
    max_slew: float = math.inf
    max_cone: float = math.inf
    guidance_step: int | None = None  # the first of the phase that it begins

    @property
    def turns(self) -> bool:
        """Whether it takes the attitude from guidance."""
        return self.action in ("point", "feather", "unload")


def steps_until(time: float, step: float) -> int:
    """The number of the first step that begins no earlier, but for rounding."""
    return math.ceil(time / step - 1e-6)
