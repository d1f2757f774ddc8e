"""The keys of the [attitude] table."""

from typing import Annotated, Any

from pydantic import Field

from gnc.messages.attitude import MAX_WHEELS
from gnc.messages.step import MAX_PANELS
from ground.laws.law import Positive, Triple
from ground.sections.section import Section

_MAX_FACETS, MAX_SLEWS = 64, 16

Size = Annotated[float, Field(ge=0, le=1e9)]
Signed = Annotated[float, Field(ge=-1e9, le=1e9)]
_Row = Annotated[list[float], Field(min_length=3, max_length=3)]  # the whole inertia has one limit
_OfEach = Annotated[list[Positive], Field(min_length=1, max_length=MAX_WHEELS)]
_ZEROS = [0.0, 0.0, 0.0]


class WheelsSection(Section):
    axes: Annotated[list[Triple], Field(min_length=1, max_length=MAX_WHEELS)]
    max_momentum_n_m_s: Positive | _OfEach
    max_torque_n_m: Positive | _OfEach
    momenta_n_m_s: Annotated[list[Signed], Field(max_length=MAX_WHEELS)] | None = None


class MagnetorquersSection(Section):
    max_dipole_a_m2: Positive | Annotated[list[Size], Field(min_length=3, max_length=3)]
    stand_in: bool | None = None


class TranslatorSection(Section):
    mass_kg: Positive
    travel_m: Positive
    max_rate_m_s: Positive


class PanelsSection(Section):
    radius_m: Positive
    count: Annotated[int, Field(ge=4, le=MAX_PANELS, multiple_of=2)] | None = None
    area_m2: Positive | None = None
    reflectivity_range: Annotated[float, Field(gt=0, le=1)] | None = None
    cant_deg: Annotated[float, Field(ge=0, le=80)] = 0.0


class BladesSection(Section):
    radius_m: Positive
    spin_momentum_n_m_s: Signed = 0.0


class FacetSection(Section):
    area_m2: Positive
    normal: Triple
    centre_m: Triple


class GyroSection(Section):
    noise_deg_s: Size = 0.0
    bias_deg_s: Size = 0.0
    bias_walk_deg_s_sqrt_h: Size = 0.0


class AttitudeSensorSection(Section):
    noise_deg: Annotated[float, Field(ge=0, le=30)] = 0.0


class MagnetometerSection(Section):
    noise_nt: Size = 0.0
    bias_nt: Size = 0.0


class SlewSection(Section):
    at_s: Size
    offset_deg: Triple


class AttitudeSection(Section):
    inertia_kg_m2: _Row | Annotated[list[_Row], Field(min_length=3, max_length=3)]
    wheels: WheelsSection | None = None
    mass_kg: Positive | None = None
    centre_of_pressure_m: Triple = _ZEROS
    facets: Annotated[list[FacetSection], Field(max_length=_MAX_FACETS)] = []
    residual_dipole_a_m2: Triple = _ZEROS
    magnetorquers: MagnetorquersSection | None = None
    translator: TranslatorSection | None = None
    panels: PanelsSection | None = None
    blades: BladesSection | None = None
    gyro: GyroSection = GyroSection()
    attitude_sensor: AttitudeSensorSection = AttitudeSensorSection()
    magnetometer: MagnetometerSection = MagnetometerSection()
    quaternion: Annotated[list[Signed], Field(min_length=4, max_length=4)] | None = None
    rate_deg_s: Triple = _ZEROS
    slews: Annotated[list[SlewSection], Field(max_length=MAX_SLEWS)] = []
    pointing_deg: Annotated[float, Field(gt=0, le=180)] = 2.0
    bandwidth_rad_s: Positive | None = None
    controller: str | None = None
    settings: dict[str, Any] = {}  # of that controller, which declares their types
