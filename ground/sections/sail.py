"""The [sail] table."""

import math

from gnc.physics.constants import AU, SOLAR_PRESSURE, SUN_MU
from gnc.physics.optics import PRESETS, Optics
from ground.mission.sail import EITHER, FACES, FRONT, Sail, Surface
from ground.sections.problems import KeyProblem
from ground.sections.sail_keys import OpticsSection, SailSection


def build_sail(section: SailSection, has_attitude: bool) -> Sail:
    is_sized = section.characteristic_acceleration_mm_s2 or section.lightness_number
    if has_attitude and is_sized and section.mass_kg and not section.area_m2:
        raise KeyProblem(
            "sail.mass_kg", "this goes with area_m2. Beside another size, give attitude.mass_kg."
        )
    if (section.area_m2 is None) != (section.mass_kg is None):
        raise KeyProblem("sail", "area_m2 and mass_kg go together. Give both.")
    sizes = []
    if section.area_m2 and section.mass_kg:
        sizes.append(section.area_m2 / section.mass_kg)
    if section.characteristic_acceleration_mm_s2:
        sizes.append(section.characteristic_acceleration_mm_s2 * 1e-3 / (2 * SOLAR_PRESSURE))
    if section.lightness_number:
        sizes.append(section.lightness_number * SUN_MU / AU**2 / (2 * SOLAR_PRESSURE))
    if len(sizes) != 1:
        raise KeyProblem(
            "sail",
            "size the sail in just one way: area_m2 with mass_kg,"
            " characteristic_acceleration_mm_s2, or lightness_number.",
        )
    if not section.back_in_sunlight and section.lit_face in ("back", "either"):
        raise KeyProblem(
            "sail.lit_face", "back_in_sunlight = false allows only the front. Remove one of them."
        )
    front = build_optics(section.optics)
    back = build_back_optics(section.back_optics, front)
    return Sail(
        front,
        sizes[0],
        math.radians(section.max_cone_deg or 90),
        math.radians(section.max_slew_deg_s or math.inf),
        Surface(
            section.normal_accommodation,
            section.tangential_accommodation,
            section.thermal_speed_ratio,
        ),
        back,
        section.back_in_sunlight,
        # A regime that can do better than to keep the front lit makes its own choice.
        FACES.get(section.lit_face, FRONT if back or not section.back_in_sunlight else EITHER),
    )


def build_back_optics(section: OpticsSection | str | None, front: Optics) -> Optics | None:
    """Emissivities belong to the faces, so a table has the front's, exchanged, unless it says."""
    if isinstance(section, OpticsSection):
        return front.from_behind._replace(**section.model_dump(exclude_unset=True))
    return PRESETS[section] if section else None


def build_optics(section: OpticsSection | str) -> Optics:
    return PRESETS[section] if isinstance(section, str) else Optics(**section.model_dump())
