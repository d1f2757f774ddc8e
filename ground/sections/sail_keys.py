"""The keys of the [sail] table."""

from typing import Annotated, Literal

from pydantic import Field

from ground.laws.law import Positive
from ground.sections.section import Fraction, Section

Preset = Literal["ideal", "jpl-square", "nea-scout"]


class OpticsSection(Section):
    reflectivity: Fraction
    specular_fraction: Fraction
    front_emissivity: Fraction = 0.0
    back_emissivity: Fraction = 0.0
    front_non_lambertian: Fraction = 2 / 3
    back_non_lambertian: Fraction = 2 / 3


class SailSection(Section):
    optics: OpticsSection | Preset
    back_optics: OpticsSection | Preset | None = None
    back_in_sunlight: bool = True
    lit_face: Literal["best", "front", "back", "either"] = "best"
    area_m2: Positive | None = None
    mass_kg: Positive | None = None
    characteristic_acceleration_mm_s2: Positive | None = None
    lightness_number: Positive | None = None
    normal_accommodation: Fraction = 0.8
    tangential_accommodation: Fraction = 0.8
    thermal_speed_ratio: Fraction = 0.05
    max_slew_deg_s: Positive | None = None
    max_cone_deg: Annotated[float, Field(ge=1, le=90)] | None = None
