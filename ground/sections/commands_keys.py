"""The keys of [[commands]], and the times that uploads and faults share with them."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from ground.laws.law import Positive, Triple
from ground.sections.attitude_keys import Size
from ground.sections.section import Fraction, Section


class CommandSection(Section):
    do: Literal["point", "feather", "unload", "set", "resume"]
    at_s: Size | None = None
    at: datetime | None = None
    every_s: Positive | None = None
    for_s: Positive | None = None
    axis: Triple | None = None
    to: str | None = None


class CommandKeys(Section):
    commands: list[CommandSection] = []


class FaultTiming(Section):
    probability: Fraction | None = None
    at_step: Annotated[int, Field(ge=0)] | None = None
    steps: Annotated[int, Field(ge=1)] = 1


class UploadTiming(Section):
    at_step: Annotated[int, Field(ge=1)]
