"""The keys of [[commands]], and the times that uploads and faults share with them."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field

from gnc.commands.records import MAX_COMMANDS
from ground.errors import InputError
from ground.formats.text import parse_epoch
from ground.laws.law import Positive, Triple
from ground.sections.attitude_keys import Size
from ground.sections.section import Fraction, Section


def _as_date(value: Any) -> Any:
    """A quoted date, or a bare day, is read as `epoch` is."""
    try:
        return parse_epoch(str(value), "") if type(value) in (str, date) else value
    except InputError:
        return value


class Timed(Section):
    at_s: Size | None = None
    at: Annotated[datetime | None, BeforeValidator(_as_date)] = None
    every_s: Positive | None = None
    for_s: Positive | None = None


class SetSailSection(Section):
    max_slew_deg_s: Annotated[float, Field(ge=1e-9, le=1e9)] | None = None
    max_cone_deg: Annotated[float, Field(ge=1, le=90)] | None = None


class SetGuidanceSection(Section):
    change: dict[str, Annotated[float, Field(ge=-1e18, le=1e18)]] = {}
    target: dict[str, float] = {}
    hold: list[str] = []
    tolerance: dict[str, Positive] = {}
    settings: dict[str, Any] = {}


class CommandSection(Timed):
    do: Literal["point", "feather", "unload", "set", "resume"]
    axis: Triple | None = None
    to: str | None = None
    within_deg: Annotated[float, Field(gt=0, lt=90)] | None = None
    lead_s: Size | None = None
    max_fill: Annotated[float, Field(gt=0, lt=1)] | None = None
    sail: SetSailSection | None = None
    guidance: SetGuidanceSection | None = None


class CommandKeys(Section):
    commands: Annotated[list[CommandSection], Field(max_length=MAX_COMMANDS)] = []


class FaultTiming(Timed):
    probability: Fraction | None = None
    at_step: Annotated[int, Field(ge=0)] | None = None
    steps: Annotated[int, Field(ge=1)] = 1


class UploadTiming(Timed):
    at_step: Annotated[int, Field(ge=1)] | None = None
    _is_placed: bool = False

    @property
    def is_placed(self) -> bool:
        """Whether `at_step` alone says when it comes."""
        return self._is_placed

    @property
    def step(self) -> int:
        """Once it is placed."""
        return self.at_step or 0

    def placed_at(self, step: int) -> Self:
        placed = self.model_copy(update={"at_step": step})
        placed._is_placed = True
        return placed
