"""The sensors that give the attitude. SI units, in the body's axes."""

from dataclasses import dataclass
from typing import NamedTuple

from gnc.records import Array


class StarTracker(NamedTuple):
    boresight: Array
    sun_keep_out: float
    body_keep_out: float  # from the limb
    max_rate: float


@dataclass(frozen=True)
class AttitudeSensors:
    star_tracker: StarTracker | None = None
