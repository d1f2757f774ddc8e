"""The keys of [sensors] that give the attitude."""

from typing import Literal

from ground.laws.law import Positive, Triple
from ground.sections.attitude_keys import Size
from ground.sections.section import Section

AttitudeSensorFault = Literal["blind-tracker"]


class SunSection(Section):
    normals: list[Triple]
    field_of_view_deg: Positive = 90.0
    noise_deg: Size = 0.0


class StarTrackerSection(Section):
    boresight: Triple
    noise_deg: Size = 0.0
    sun_keep_out_deg: Size = 0.0
    body_keep_out_deg: Size = 0.0
    max_rate_deg_s: Positive | None = None


class AttitudeSensorKeys(Section):
    sun: SunSection | None = None
    star_tracker: StarTrackerSection | None = None


class AttitudeFaultKeys(Section):
    """What a fault of these sensors adds to [[faults]]."""
