"""The keys of [sensors] that give the attitude."""

from typing import Annotated, Literal

from pydantic import Field

from gnc.messages.attitude_sensors import MAX_SUN_SENSORS
from ground.laws.law import Positive, Triple
from ground.sections.attitude_keys import Size
from ground.sections.section import Fraction, Section

AttitudeSensorFault = Literal[
    "blind-tracker", "dead-tracker", "dead-sun-sensor", "dead-magnetometer"
]

_Noise = Annotated[float, Field(ge=0, le=30)]
_KeepOut = Annotated[float, Field(ge=0, lt=180)]


class SampledSection(Section):
    period_s: Annotated[float, Field(gt=0, le=1e9)] | None = None
    latency_s: Size = 0.0


class SunSection(SampledSection):
    normals: Annotated[list[Triple], Field(min_length=1, max_length=MAX_SUN_SENSORS)]
    field_of_view_deg: Annotated[float, Field(ge=1, le=90)] = 90.0
    noise_deg: _Noise = 0.0
    albedo: Fraction | None = None
    albedo_variation: Annotated[float, Field(ge=0, le=0.5)] = 0.25


class StarTrackerSection(SampledSection):
    boresight: Triple
    noise_deg: _Noise = 0.0
    roll_noise_deg: _Noise | None = None
    sun_keep_out_deg: _KeepOut = 0.0
    body_keep_out_deg: _KeepOut = 0.0
    max_rate_deg_s: Positive | None = None


class RodInterferenceSection(Section):
    nt_per_a_m2: Size = 20_000.0
    decay_s: Annotated[float, Field(ge=1e-6, le=1)] = 0.01


class AttitudeSensorKeys(Section):
    sun: SunSection | None = None
    star_tracker: StarTrackerSection | None = None
    rod_interference: RodInterferenceSection = RodInterferenceSection()


class AttitudeFaultKeys(Section):
    """What a fault of these sensors adds to [[faults]]."""

    sensor: Annotated[int, Field(ge=1, le=MAX_SUN_SENSORS)] | None = None
