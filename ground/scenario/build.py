"""A valid scenario becomes a mission: the rules that span several keys, and the units."""

import math
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from gnc.physics.constants import AU, SOLAR_PRESSURE, SUN_MU
from gnc.physics.optics import PRESETS, Optics
from ground.astro.timescales import DAY
from ground.laws.registry import ground_laws
from ground.mission.attitude import ATTITUDE_OUTCOMES
from ground.mission.common import Mission, Sail, Surface, Truth
from ground.mission.orbit import Environment, Orbit, OrbitGuidance, OrbitMission, OrbitPhase
from ground.mission.three_body import ThreeBodyMission, ThreeBodyPhase
from ground.scenario.keys.scenario import (
    GuidanceSection,
    OpticsSection,
    OrbitSection,
    ReferenceSection,
    SailSection,
    Scenario,
    SystemSection,
    TruthSection,
)
from ground.scenario.kinds import CRUISE, ORBIT, THREE_BODY, Kind, foreign_keys, kind_of
from ground.scenario.problems import KeyProblem, refuse_any, suggestion
from ground.scenario.sections.atmosphere import build_atmosphere
from ground.scenario.sections.attitude import (
    build_attitude,
    check_timing,
    loop_step,
    without_idle_rods,
)
from ground.scenario.sections.bench import build_bench, build_expectation, build_fault
from ground.scenario.sections.cruise import build_cruise, with_cruise_defaults
from ground.scenario.sections.goal import build_goal
from ground.scenario.sections.gravity import build_planetary_radiation, build_third_bodies
from ground.scenario.sections.navigation import build_navigation, require_filter_outcomes
from ground.scenario.sections.orbit import build_orbit, size_key
from ground.scenario.sections.own_law import with_own_law
from ground.scenario.sections.three_body import (
    build_actuators,
    build_reference,
    build_system,
    build_tracking,
)

_MAX_STEPS = 100_000_000
_MAX_YEARS = 100
DEFAULT_EPOCH = datetime(2026, 1, 1, tzinfo=UTC)


def build_mission(scenario: Scenario, path: Path, text: str) -> Mission:
    if scenario.orbit is not None:
        _require_kind(scenario, ORBIT)
        return without_idle_rods(_build_orbit_mission(scenario, scenario.orbit, path, text))
    if scenario.reference is not None:
        _require_kind(scenario, THREE_BODY)
        return without_idle_rods(
            _build_three_body_mission(scenario, scenario.reference, path, text)
        )
    if (cruise := scenario.cruise) is not None:
        _require_kind(scenario, CRUISE)
        scenario = with_cruise_defaults(scenario)
        parts = _common_parts(scenario, path, text, math.inf, 3600.0)
        return build_cruise(scenario, cruise, path.parent, parts)
    raise KeyProblem("orbit", "give an [orbit], a [cruise], or else a [system] and a [reference].")


def default_law(scenario: Scenario) -> str | None:
    kind = kind_of(scenario.model_fields_set)
    return kind.laws[0].name if kind else None


def _require_kind(scenario: Scenario, kind: Kind) -> None:
    useless = f"a mission with {kind.name} has no use for this. Remove it."
    foreign = foreign_keys(kind.tables)
    refuse_any(scenario.model_fields_set & foreign, useless)
    for guidance in scenario.guidance, *(upload.guidance for upload in scenario.uploads):
        refuse_any({f"guidance.{key}" for key in guidance.model_fields_set} & foreign, useless)
        if guidance.law in ground_laws() and all(law.name != guidance.law for law in kind.laws):
            laws = ", ".join(law.name for law in kind.laws)
            raise KeyProblem(
                "guidance.law",
                f"{guidance.law!r} cannot fly a mission with {kind.name}. Use one of: {laws}.",
            )
    for key in scenario.expect:
        if key not in kind.outcomes:
            raise KeyProblem(f"expect.{key}", f"unknown outcome. {suggestion(key, kind.outcomes)}")
        if key in ATTITUDE_OUTCOMES and scenario.attitude is None:
            raise KeyProblem(f"expect.{key}", "only an [attitude] table gives this outcome.")


def _build_orbit_mission(
    scenario: Scenario, start: OrbitSection, path: Path, text: str
) -> OrbitMission:
    section, epoch = scenario.environment, _build_epoch(scenario)
    j2 = section.j2 or section.gravity is not None
    orbit, field = build_orbit(start, epoch, path.parent, j2, section.gravity)
    parts = _common_parts(scenario, path, text, orbit.period, orbit.period / 600)
    aero = build_atmosphere(
        section, orbit, epoch, parts["step"] * parts["steps"], path.parent, size_key(start)
    )
    environment = Environment(
        aero,
        j2,
        section.c22 and section.gravity is None,
        section.shadow,
        section.sun,
        section.sun_distance_scaling,
        field,
        build_third_bodies(section, orbit.body),
        build_planetary_radiation(section, orbit.body),
    )
    first = OrbitPhase(
        orbit=orbit,
        environment=environment,
        guidance=_orbit_guidance(scenario, scenario.guidance, orbit, path),
        navigation=build_navigation(scenario.navigation),
        until=scenario.until,
    )
    phases = [first]
    for step, later in _uploads(scenario, parts["steps"]):
        guidance = _orbit_guidance(scenario, later, orbit, path)
        is_kept = phases[-1].guidance.has_first_goal and guidance.has_goal_of(first.guidance)
        guidance = replace(guidance, has_first_goal=is_kept)
        phases.append(replace(first, first_step=step, guidance=guidance))
    last = replace(phases[-1].guidance, ends_in_reentry=scenario.until == "re-entry")
    mission = OrbitMission(**parts, phases=(*phases[:-1], replace(phases[-1], guidance=last)))
    require_filter_outcomes(mission)
    return mission


def _orbit_guidance(
    scenario: Scenario, section: GuidanceSection, orbit: Orbit, path: Path
) -> OrbitGuidance:
    return with_own_law(build_goal(section, orbit, scenario.until), section, path.parent)


def _build_three_body_mission(
    scenario: Scenario, reference: ReferenceSection, path: Path, text: str
) -> ThreeBodyMission:
    system = build_system(scenario.system or SystemSection(), scenario)
    parts = _common_parts(scenario, path, text, math.tau * system.time_unit, 3600.0)
    phases = []
    for step, section in (0, scenario.guidance), *_uploads(scenario, parts["steps"]):
        guidance = with_own_law(build_tracking(section), section, path.parent)
        phases.append(
            ThreeBodyPhase(
                first_step=step,
                system=system,
                reference=build_reference(reference, system),
                guidance=guidance,
                actuators=build_actuators(scenario.actuators, guidance.actuators, parts["sail"]),
                until=scenario.until,
            )
        )
    return ThreeBodyMission(**parts, phases=tuple(phases), elapsed=DAY * reference.from_day)


def _common_parts(
    scenario: Scenario, path: Path, text: str, period: float, step: float
) -> dict[str, Any]:
    sail = _build_sail(scenario.sail, scenario.attitude is not None)
    attitude = build_attitude(scenario, sail)
    step = scenario.step_s or (loop_step(attitude, step) if attitude else step)
    steps = _count_steps(scenario, step, period)
    if attitude:
        check_timing(attitude, step, steps)
    injection = scenario.injection
    return {
        "name": scenario.name or path.stem,
        "epoch": _build_epoch(scenario),
        "step": step,
        "steps": steps,
        "sail": sail,
        "attitude": attitude,
        "truth": _build_truth(scenario.truth),
        "bench": build_bench(scenario.bench, step),
        "faults": tuple(build_fault(section, steps, attitude) for section in scenario.faults),
        "injection": (*(1e3 * x for x in injection.position_km), *injection.velocity_m_s),
        "expectations": tuple(build_expectation(*item) for item in scenario.expect.items()),
        "text": text,
        **scenario.output.model_dump(),
    }


def _uploads(scenario: Scenario, steps: int) -> list[tuple[int, GuidanceSection]]:
    sections = {upload.at_step: upload.guidance for upload in scenario.uploads}
    if len(sections) < len(scenario.uploads) or any(step >= steps for step in sections):
        raise KeyProblem("uploads.at_step", f"each needs a step of its own, below {steps:,}.")
    return sorted(sections.items())


def _build_epoch(scenario: Scenario) -> datetime:
    if scenario.epoch is None and scenario.orbit and scenario.orbit.file:
        raise KeyProblem("epoch", "an orbit file needs one, as in epoch = 2026-06-02T00:00:00Z.")
    epoch = scenario.epoch or DEFAULT_EPOCH
    if not 1900 <= epoch.year <= 2100:
        raise KeyProblem("epoch", "the ephemerides cover only the years 1900 to 2100.")
    return epoch.astimezone(UTC) if epoch.tzinfo else epoch.replace(tzinfo=UTC)


def _count_steps(scenario: Scenario, step: float, period: float) -> int:
    if scenario.duration_days and scenario.duration_orbits:
        raise KeyProblem("duration_orbits", "duration_days is also given. Keep one of the two.")
    key = "duration_days" if scenario.duration_days else "duration_orbits"
    duration = DAY * (scenario.duration_days or 0) or period * (scenario.duration_orbits or 1)
    if max(duration, step) > _MAX_YEARS * 365.25 * DAY:
        raise KeyProblem(key if duration > step else "step_s", f"the limit is {_MAX_YEARS} years.")
    if duration / step > _MAX_STEPS:
        is_stretch = scenario.attitude and scenario.reference
        remedy = "Fly a stretch, with reference.from_day" if is_stretch else "Raise step_s"
        raise KeyProblem(key, f"this is over the limit of {_MAX_STEPS:,} steps. {remedy}.")
    return max(1, round(duration / step))


def _build_sail(section: SailSection, has_attitude: bool) -> Sail:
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
    return Sail(
        _build_optics(section.optics),
        sizes[0],
        math.radians(section.max_cone_deg or 90),
        math.radians(section.max_slew_deg_s or math.inf),
        Surface(
            section.normal_accommodation,
            section.tangential_accommodation,
            section.thermal_speed_ratio,
        ),
    )


def _build_optics(section: OpticsSection | str) -> Optics:
    return PRESETS[section] if isinstance(section, str) else Optics(**section.model_dump())


def _build_truth(section: TruthSection) -> Truth:
    return Truth(
        _build_optics(section.optics) if section.optics else None,
        section.lightness_factor,
        section.reflectivity_loss,
        section.loss_years * 365.25 * DAY,
        section.position_noise_km * 1e3,
        section.velocity_noise_m_s,
        section.seed,
    )
