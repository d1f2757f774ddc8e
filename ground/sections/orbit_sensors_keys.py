"""The keys of [sensors] that give the orbit and the time."""

from typing import Literal

from ground.laws.law import Positive
from ground.sections.attitude_keys import Signed, Size
from ground.sections.section import Section

OrbitSensorFault = Literal["gnss-outage"]


class GnssSection(Section):
    period_s: Positive | None = None
    latency_s: Size = 0.0
    position_noise_m: Size = 0.0
    velocity_noise_m_s: Size = 0.0


class TleSection(Section):
    period_days: Positive = 1.0
    position_error_km: Size = 0.0


class ClockSection(Section):
    offset_s: Signed = 0.0
    drift_ppm: Signed = 0.0


class OrbitSensorKeys(Section):
    gnss: GnssSection | None = None
    tle: TleSection | None = None
    clock: ClockSection | None = None


class OrbitFaultKeys(Section):
    """What a fault of these sensors adds to [[faults]]."""
