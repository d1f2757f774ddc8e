"""The keys of the [power] table."""

from typing import Annotated

from pydantic import Field

from ground.laws.law import Positive, Triple
from ground.sections.section import Section


class ArraySection(Section):
    normal: Triple
    watts: Positive


class PowerSection(Section):
    arrays: Annotated[list[ArraySection], Field(min_length=1, max_length=12)]
    load_w: Positive
    battery_wh: Positive
    min_charge: Annotated[float, Field(ge=0, lt=1)] = 0.0
    initial_charge: Annotated[float, Field(gt=0, le=1)] = 1.0
