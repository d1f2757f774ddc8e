"""A scenario with a [reference] becomes a mission between the Sun and a planet."""

import math
from collections.abc import Iterator
from pathlib import Path

from gnc.physics.constants import SUN_RADIUS
from ground.astro.bodies import BODIES, SYSTEMS
from ground.astro.timescales import DAY
from ground.mission.joins import Joins
from ground.mission.references import (
    Equilibrium,
    Halo,
    Occultation,
    PoleSitter,
    Reference,
    Transfer,
)
from ground.mission.sail import Sail
from ground.mission.three_body import (
    Actuators,
    System,
    ThreeBodyMission,
    ThreeBodyPhase,
    TrackingGuidance,
)
from ground.regimes.libration import real_bodies
from ground.regimes.libration.keys import (
    LibrationScenario,
    ReferenceSection,
    SystemSection,
    TrackingSection,
)
from ground.regimes.registry import find_regime
from ground.sections.common import common_parts, phase_guidances
from ground.sections.keys import ActuatorsSection
from ground.sections.own_parts import law_options
from ground.sections.problems import KeyProblem, refuse_any
from ground.sections.spelling import suggestion

_MOST_MASS_ERROR = 0.05
_FAR_MASS_RATIO = 1.25  # a factor, either way; with or without a planet's moons is well within it
_VIEW_KEYS = {"min_elevation_deg", "min_latitude_deg", "margin_deg", "optimise"}
_OF_ANY_KIND = {"kind", "from_day", "min_sun_angle_deg", *real_bodies.OPERATIONS_KEYS}
_REFERENCE_KEYS = {
    "pole-sitter": _VIEW_KEYS,
    "transfer": _VIEW_KEYS | {"gto_perigee_km", "gto_inclination_deg", "gto_argp_deg", "fly_from"},
    "occultation": {"distance_km", "coast_days", "min_sunlight_days"},
    "equilibrium": {"near", "pitch_deg", "azimuth_deg", "position_km"},
    "halo": {"near", "height_km", "start", "natural"},
}


def build_mission(scenario: LibrationScenario, path: Path, joins: Joins | None) -> ThreeBodyMission:
    if "arrival_days" in scenario.expect and not (scenario.until or joins):
        raise KeyProblem("expect.arrival_days", 'only until = "arrival" gives this outcome.')
    of_system, wanted = scenario.system or SystemSection(), scenario.reference
    if of_system.ephemeris:
        real_bodies.refuse_unsupported(scenario, joins)
        of_system = SystemSection(planet=of_system.planet, ephemeris=True)
    else:
        real_bodies.refuse_outside(scenario)
    system = _build_system(of_system, dated=scenario.epoch is not None)
    year, elapsed = math.tau * system.time_unit, DAY * wanted.from_day
    parts = common_parts(scenario, path, year, 3600.0, "reference.from_day", elapsed, joins)
    phases = []
    for step, section in phase_guidances(scenario, parts["steps"]):
        guidance = _build_tracking(section, path.parent)
        phase = ThreeBodyPhase(
            first_step=step,
            system=system,
            reference=_build_reference(wanted, system),
            guidance=guidance,
            actuators=_build_actuators(scenario.actuators, guidance.actuators, parts["sail"]),
            min_sun_angle=math.radians(wanted.min_sun_angle_deg),
            until=scenario.until,
        )
        phases.append(phase)
    if of_system.ephemeris:
        return real_bodies.build_mission(wanted, parts, phases)
    warnings = tuple(_mass_ratio_warnings(system))
    return ThreeBodyMission(**parts, phases=tuple(phases), elapsed=elapsed, warnings=warnings)


def _build_system(section: SystemSection, dated: bool) -> System:
    mass_ratio, distance, eccentricity = SYSTEMS[section.planet]
    if not isinstance(section.eccentricity, bool):
        eccentricity = section.eccentricity
    elif not section.eccentricity:
        eccentricity = 0.0
    planet, has_moon = BODIES[section.planet], _has_moon(section, mass_ratio)
    return System(planet, section.mass_ratio or mass_ratio, distance, eccentricity, dated, has_moon)


def _mass_ratio_warnings(system: System) -> Iterator[str]:
    """Of one that belongs to another pair of bodies."""
    planet, own = system.planet, SYSTEMS[system.planet.path][0]
    if not 1 / _FAR_MASS_RATIO < system.mass_ratio / own < _FAR_MASS_RATIO:
        yield (
            f"system.mass_ratio is {system.mass_ratio / own:,.4g} times that of the Sun and"
            f" {planet.name}, {own:.4g}, but the units stay the planet's: its distance from the Sun"
            f" ({system.distance / 1e3:,.0f} km), its year and its radius"
            f" ({planet.radius / 1e3:,.0f} km). It does not make this another pair of bodies"
        )


def _has_moon(section: SystemSection, real_mass_ratio: float) -> bool:
    key, planet = "system.third_bodies", BODIES[section.planet].name
    for name in section.third_bodies:
        if name.lower() in ("sun", section.planet):
            raise KeyProblem(key, f"{name!r} is one of the two primaries already. Remove it.")
        if section.planet != "earth":
            raise KeyProblem(
                key,
                f'{name!r} cannot be added at {planet}. The only third body is "moon", with'
                ' planet = "earth".',
            )
        if name.lower() != "moon":
            raise KeyProblem(key, f"{name!r} cannot be added. {suggestion(name, ['moon'])}")
    if (
        section.third_bodies
        and abs((section.mass_ratio or real_mass_ratio) / real_mass_ratio - 1) > _MOST_MASS_ERROR
    ):
        raise KeyProblem(
            "system.mass_ratio",
            f"the Moon's real orbit needs the real mass of the Earth and the Moon together,"
            f" {real_mass_ratio:g}, to within {100 * _MOST_MASS_ERROR:g} %. Remove this, or"
            " third_bodies.",
        )
    return bool(section.third_bodies)


def _build_reference(section: ReferenceSection, system: System) -> Reference:
    known = _REFERENCE_KEYS[section.kind]
    others = section.model_fields_set - known - _OF_ANY_KIND
    refuse_any(others, f'kind = "{section.kind}" takes {", ".join(sorted(known))}.', "reference")
    per_km = 1e3 / system.distance
    if section.kind == "pole-sitter":
        return _build_pole_sitter(section)
    if section.kind == "transfer":
        angles = math.radians(section.gto_inclination_deg), math.radians(section.gto_argp_deg)
        return Transfer(
            _build_pole_sitter(section), 1e3 * section.gto_perigee_km, *angles, section.fly_from
        )
    if section.kind == "occultation":
        tip = system.planet.radius / (SUN_RADIUS - system.planet.radius)
        distance = per_km * section.distance_km if section.distance_km else tip
        return Occultation(
            distance, section.coast_days / system.days, section.min_sunlight_days / system.days
        )
    if section.kind == "equilibrium":
        if section.position_km is None:
            return Equilibrium(
                section.near, math.radians(section.pitch_deg), math.radians(section.azimuth_deg)
            )
        if section.model_fields_set & {"pitch_deg", "azimuth_deg"}:
            raise KeyProblem(
                "reference.position_km", "give the position or the attitude, not both."
            )
        x, y, z = (per_km * part for part in section.position_km)
        return Equilibrium("L1" if x < 0 else "L2", position=(x, y, z))
    if section.start is not None:
        x, z, vy = section.start
        return Halo(section.near, z, (x, z, vy), section.natural)
    if not section.height_km:
        raise KeyProblem(
            "reference.height_km", "a halo needs a height that is not zero, or a `start`."
        )
    return Halo(section.near, section.height_km * per_km, is_natural=section.natural)


def _build_pole_sitter(section: ReferenceSection) -> PoleSitter:
    angles = section.min_elevation_deg, section.min_latitude_deg, section.margin_deg
    if angles[0] + angles[2] >= angles[1]:
        raise KeyProblem(
            "reference.min_elevation_deg",
            f"even from above the pole, the elevation at that latitude is under {angles[1]:g}°.",
        )
    elevation, latitude, margin = map(math.radians, angles)
    return PoleSitter(
        elevation, latitude, margin, section.optimise, math.radians(section.min_sun_angle_deg)
    )


def _build_tracking(section: TrackingSection, folder: Path) -> TrackingGuidance:
    names = tuple(dict.fromkeys(section.actuators))
    if {"heliogyro", "vanes"} <= set(names):
        raise KeyProblem("guidance.actuators", "a heliogyro has no vanes. Keep one of the two.")
    refuse_any(
        set(section.tolerance) - {"position_km"},
        "a mission with a [reference] has one tolerance, as in { position_km = 20000 }.",
        "guidance.tolerance",
    )
    law = find_regime(ThreeBodyPhase.regime).law(section.law)
    return TrackingGuidance(
        law.name,
        names,
        tuple(section.state_weights or ()),
        tuple(section.control_weights or ()),
        section.gains,
        section.estimator,
        law_options(law, section, folder),
        1e3 * section.tolerance["position_km"] if section.tolerance else None,
    )


def _build_actuators(section: ActuatorsSection, names: tuple[str, ...], sail: Sail) -> Actuators:
    hardware = section.level == "hardware"
    reflectivity = sail.optics.reflectivity
    swings = {"heliogyro": section.heliogyro_range, "vanes": section.vane_range}
    swing = sum(swings.get(name, 0.0) for name in names)
    tint = section.reflectivity_range if "rcd" in names else 0.0
    return Actuators(
        lightness=(1 - swing, 1 + swing),
        lightness_rate=(section.max_lightness_rate_per_day or math.inf) / DAY,
        reflectivity=(max(-tint, -reflectivity), min(tint, 1 - reflectivity)),
        reflectivity_rate=(section.max_reflectivity_rate_per_day or math.inf) / DAY,
        blades=section.blades if hardware and "heliogyro" in names else 0,
        max_pitch=math.radians(section.max_blade_pitch_deg),
        pitch_rate=math.radians(section.max_blade_rate_deg_s or math.inf),
        panels=section.panels if hardware and "rcd" in names else 0,
        panel_switches=section.max_panel_switches or section.panels,
    )
