"""A phase: a part of a flight that has one centre, one set of forces, one law and one goal."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

Ending = Literal["re-entry", "escape", "arrival"]
Frame = Literal["eme2000", "rotating"]

# What a flight reports if it ends that way.
ENDING_OUTCOMES = (
    "lifetime_days", "escape_days", "c3_km2_s2", "arrival_days",
    "end_distance_km", "end_speed_km_s", "flight_path_deg",
)  # fmt: skip


class Guidance:
    """What the guidance of every regime has, beside its goal."""

    law: str
    options: dict[str, Any]  # the law's own keys
    has_first_goal: bool = True  # False once an upload has set another

    @property
    def least_progress(self) -> float:
        """The share of a planned change of orbit that its goal needs; 0 if it plans none."""
        return 0.0


@dataclass(frozen=True, kw_only=True)
class Phase(ABC):
    """Plain data. Each regime adds its forces and its goal. A phase lasts until the next begins."""

    regime: ClassVar[str]  # its name in `ground.regimes.registry`
    table: ClassVar[str]  # of a scenario, that states it
    frame: ClassVar[Frame]  # of the states and the commands

    guidance: Guidance
    first_step: int = 0
    # The flight ends there, with its goal met. Its duration is then the time allowed.
    until: Ending | None = None

    @property
    @abstractmethod
    def centre(self) -> str:
        """The frame's origin, as a sentence would name it."""
