"""The keys of [[constraints]] and [[stations]]."""

from ground.laws.law import Triple
from ground.sections.attitude_keys import Size
from ground.sections.section import Section


class ConstraintSection(Section):
    axis: Triple
    to: str
    min_deg: Size | None = None
    max_deg: Size | None = None


class PointingKeys(Section):
    constraints: list[ConstraintSection] = []
