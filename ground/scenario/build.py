"""A valid scenario becomes a mission: the rules that span several keys, and the units."""

import math
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from gnc.physics.constants import AU, SOLAR_PRESSURE, SUN_MU
from gnc.physics.optics import PRESETS, Optics
from ground.scenario.goal import build_goal
from ground.scenario.mission import (
    OUTCOMES,
    Bench,
    Environment,
    Expectation,
    Mission,
    OrbitMission,
    Sail,
    ThreeBodyMission,
)
from ground.scenario.orbit import build_orbit
from ground.scenario.problems import KeyProblem, suggestion
from ground.scenario.schema import Bounds, SailSection, Scenario, SystemSection
from ground.scenario.three_body import build_reference, build_system
from ground.timescales import DAY

MAX_STEPS = 100_000_000
MAX_YEARS = 100
DEFAULT_EPOCH = datetime(2026, 1, 1, tzinfo=UTC)


def build_mission(scenario: Scenario, path: Path, text: str) -> Mission:
    if scenario.reference is not None:
        for key in sorted(scenario.model_fields_set & {"orbit", "environment"}):
            raise KeyProblem(
                key, "this is for an orbit round one body, but there is a [reference]."
            )
        system = build_system(scenario.system or SystemSection())
        return ThreeBodyMission(
            **_common_parts(scenario, path, text, math.tau * system.time_unit, 3600.0),
            system=system,
            reference=build_reference(scenario.reference, system),
        )
    if scenario.orbit is None or scenario.system is not None:
        raise KeyProblem("orbit", "give an [orbit], or else a [system] and a [reference].")
    orbit = build_orbit(scenario.orbit, _build_epoch(scenario), path.parent)
    return OrbitMission(
        **_common_parts(scenario, path, text, orbit.period, orbit.period / 600),
        orbit=orbit,
        environment=Environment(**scenario.environment.model_dump(exclude={"atmosphere"})),
        guidance=build_goal(scenario.guidance, orbit),
    )


def _common_parts(
    scenario: Scenario, path: Path, text: str, period: float, step: float
) -> dict[str, Any]:
    step = scenario.step_s or step
    return {
        "name": scenario.name or path.stem,
        "epoch": _build_epoch(scenario),
        "step": step,
        "steps": _count_steps(scenario, step, period),
        "sail": _build_sail(scenario.sail),
        "bench": Bench(scenario.bench.deadline_s or min(step, 2.0), scenario.bench.agreement_rad),
        "expectations": tuple(_build_expectation(*item) for item in scenario.expect.items()),
        "text": text,
    }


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
    if max(duration, step) > MAX_YEARS * 365.25 * DAY:
        raise KeyProblem(key if duration > step else "step_s", f"the limit is {MAX_YEARS} years.")
    if duration / step > MAX_STEPS:
        raise KeyProblem(key, f"this is over the limit of {MAX_STEPS:,} steps. Raise step_s.")
    return max(1, round(duration / step))


def _build_sail(section: SailSection) -> Sail:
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
    optics = section.optics
    return Sail(
        PRESETS[optics] if isinstance(optics, str) else Optics(**optics.model_dump()),
        sizes[0],
        math.radians(section.max_cone_deg or 90),
        math.radians(section.max_slew_deg_s or math.inf),
    )


def _build_expectation(key: str, bounds: Bounds) -> Expectation:
    if key not in OUTCOMES:
        raise KeyProblem(f"expect.{key}", f"unknown outcome. {suggestion(key, OUTCOMES)}")
    low = -math.inf if bounds.min is None else bounds.min
    high = math.inf if bounds.max is None else bounds.max
    if low > high or not bounds.model_fields_set:
        raise KeyProblem(f"expect.{key}", "give a min, a max, or a min that is below the max.")
    return Expectation(key, low, high)
