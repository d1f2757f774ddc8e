"""The keys of a scenario file, with their units and ranges."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from ground.scenario.mission import Shadow

Positive = Annotated[float, Field(gt=0, le=1e18)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Inclination = Annotated[float, Field(ge=0, le=180)]
Angle = Annotated[float, Field(ge=-3600, le=3600)]
Triple = Annotated[
    list[Annotated[float, Field(ge=-1e12, le=1e12)]], Field(min_length=3, max_length=3)
]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)


class OpticsSection(Section):
    reflectivity: Fraction
    specular_fraction: Fraction
    front_emissivity: Fraction = 0.0
    back_emissivity: Fraction = 0.0
    front_non_lambertian: Fraction = 2 / 3
    back_non_lambertian: Fraction = 2 / 3


class SailSection(Section):
    optics: OpticsSection | Literal["ideal", "jpl-square", "nea-scout"]
    area_m2: Positive | None = None
    mass_kg: Positive | None = None
    characteristic_acceleration_mm_s2: Positive | None = None
    lightness_number: Positive | None = None
    max_slew_deg_s: Positive | None = None
    max_cone_deg: Annotated[float, Field(ge=1, le=90)] | None = None


class BodySection(Section):
    name: str = "the body"
    mu_km3_s2: Positive
    radius_km: Positive
    j2: Annotated[float, Field(ge=-0.5, le=0.5)] = 0.0
    sun_distance_au: Annotated[float, Field(ge=0.02, le=500)] = 1.0
    pole_right_ascension_deg: Angle = 270.0
    pole_declination_deg: Annotated[float, Field(ge=-90, le=90)] = 90.0


class OrbitSection(Section):
    file: str | None = None
    body: BodySection | Literal["earth", "moon", "mars", "venus", "sun"] = "earth"
    frame: Literal["equator", "eme2000", "ecliptic", "sun"] = "equator"
    a_km: Positive | None = None
    e: Annotated[float, Field(ge=0, lt=1)] = 0.0
    i_deg: Inclination = 0.0
    raan_deg: Angle = 0.0
    argp_deg: Angle = 0.0
    gamma1_deg: Angle = 0.0
    gamma2_deg: Inclination = 0.0
    gamma3_deg: Angle = 0.0
    true_anomaly_deg: Angle = 0.0


class EnvironmentSection(Section):
    j2: bool = True
    c22: bool = False
    shadow: Shadow = "conical"
    sun: Literal["ephemeris", "fixed"] = "ephemeris"
    sun_distance_scaling: bool = True
    atmosphere: Literal["none"] = "none"


class GuidanceSection(Section):
    law: Literal["per-orbit", "local"] = "per-orbit"
    seed: Literal["sos", "none"] = "sos"
    target: dict[str, float] = {}
    change: dict[str, Annotated[float, Field(ge=-1e18, le=1e18)]] = {}
    hold: list[str] = []


class SystemSection(Section):
    planet: Literal["earth", "venus", "mars"] = "earth"
    mass_ratio: Annotated[float, Field(ge=1e-10, le=0.5)] | None = None


class ReferenceSection(Section):
    kind: Literal["halo"]
    near: Literal["L1", "L2"] = "L1"
    height_km: Annotated[float, Field(ge=-1e8, le=1e8)] | None = None
    start: Triple | None = None


class BenchSection(Section):
    deadline_s: Positive | None = None
    agreement_rad: Positive = 1e-9


class Bounds(Section):
    min: float | None = None
    max: float | None = None


class Scenario(Section):
    name: Annotated[str, Field(max_length=200)] | None = None
    epoch: datetime | None = None
    duration_days: Positive | None = None
    duration_orbits: Positive | None = None
    step_s: Positive | None = None
    sail: SailSection
    orbit: OrbitSection | None = None
    system: SystemSection | None = None
    reference: ReferenceSection | None = None
    environment: EnvironmentSection = EnvironmentSection()
    guidance: GuidanceSection = GuidanceSection()
    bench: BenchSection = BenchSection()
    expect: dict[str, Bounds] = {}
