"""The keys of [sensors] that give the orbit and the time."""

from typing import Annotated, Literal

from pydantic import Field

from ground.laws.law import Positive
from ground.sections.section import Section

OrbitSensorFault = Literal["gnss-outage", "wild-fix", "missed-elements", "clock-jump"]

_Seconds = Annotated[float, Field(ge=-1e8, le=1e8)]


class GnssSection(Section):
    period_s: Positive | None = None
    latency_s: Annotated[float, Field(ge=0, le=3600)] = 0.0
    position_noise_m: Annotated[float, Field(ge=0, le=1e5)] = 0.0
    velocity_noise_m_s: Annotated[float, Field(ge=0, le=100)] = 0.0
    time_noise_s: Annotated[float, Field(ge=1e-7, le=1)] = 1e-6


class TleSection(Section):
    period_days: Positive = 1.0
    age_h: Annotated[float, Field(ge=0, le=72)] = 0.0
    position_error_km: Annotated[float, Field(ge=0, le=1000)] = 0.0


class ClockSection(Section):
    offset_s: _Seconds = 0.0
    drift_ppm: Annotated[float, Field(ge=-1000, le=1000)] = 0.0
    wander_ppm: Annotated[float, Field(ge=0, le=10)] = 0.0


class OrbitSensorKeys(Section):
    gnss: GnssSection | None = None
    tle: TleSection | None = None
    clock: ClockSection | None = None


class OrbitFaultKeys(Section):
    """What a fault of these sensors adds to [[faults]]."""

    error_km: Annotated[float, Field(gt=0, le=1e9)] | None = None
    jump_s: _Seconds | None = None
