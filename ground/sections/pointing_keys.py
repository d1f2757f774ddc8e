"""The keys of [[constraints]] and [[stations]]."""

from typing import Annotated

from pydantic import Field

from ground.laws.law import Triple
from ground.sections.section import Section


class ConstraintSection(Section):
    axis: Triple
    to: str
    min_deg: Annotated[float, Field(ge=0, le=180)] | None = None
    max_deg: Annotated[float, Field(ge=0, le=180)] | None = None
    only_in_view: bool = False


class StationSection(Section):
    name: Annotated[str, Field(pattern=r"\S", max_length=60)]
    latitude_deg: Annotated[float, Field(ge=-90, le=90)]
    longitude_deg: Annotated[float, Field(ge=-360, le=360)]
    altitude_m: Annotated[float, Field(ge=-2e4, le=1e5)] = 0.0
    min_elevation_deg: Annotated[float, Field(ge=0, lt=90)] = 0.0


class PointingKeys(Section):
    constraints: list[ConstraintSection] = []
    stations: Annotated[list[StationSection], Field(max_length=256)] = []
