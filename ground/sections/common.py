"""The parts of a mission that every regime has, from the shared tables of its scenario."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from ground.astro.timescales import DAY
from ground.mission.common import Truth
from ground.mission.joins import Joins
from ground.sections.attitude import build_attitude, check_timing, loop_step
from ground.sections.bench import build_bench, build_expectation, build_fault
from ground.sections.keys import Scenario, TruthSection
from ground.sections.own_parts import own_parts, retunings
from ground.sections.problems import KeyProblem
from ground.sections.sail import build_optics, build_sail
from ground.sections.times import Clock
from ground.sections.uploads import place_uploads

_MAX_STEPS = 100_000_000
_MAX_YEARS = 100
_PHASE_DAYS = 10 * 365.25  # allowed for the ending of one of the [[phases]]
DEFAULT_EPOCH = datetime(2026, 1, 1, tzinfo=UTC)


def common_parts(
    scenario: Scenario,
    path: Path,
    period: float,
    step: float,
    stretch_key: str = "",
    elapsed: float = 0.0,
    joins: Joins | None = None,
) -> dict[str, Any]:
    """The fields of a `Mission`, but for its phases.

    `period` and `step` are its usual duration and step, and `stretch_key` picks a part to fly,
    which begins `elapsed` seconds after the epoch. A later phase has the sail that the ground
    has estimated, and the truth's stays what it was.
    """
    sail = build_sail(scenario.sail, scenario.attitude is not None)
    attitude = build_attitude(scenario, sail)
    step = scenario.step_s or (loop_step(attitude, step) if attitude else step)
    if joins and scenario.until:  # it is only the time allowed, and often a default
        allowed = min(scenario.duration_days or _PHASE_DAYS, (_MAX_STEPS - 1) * step / DAY)
        scenario = scenario.model_copy(update={"duration_days": allowed})
    steps = _count_steps(scenario, step, period, stretch_key)
    if attitude:
        check_timing(attitude, step, steps)
    epoch = build_epoch(scenario)
    clock = Clock(epoch + timedelta(seconds=elapsed), step, steps)
    place_uploads(scenario, clock)
    injection, own = scenario.injection, own_parts(scenario, path.parent)
    scale = joins.thrust_scale if joins else 1.0
    return {
        "name": scenario.name or path.stem,
        "epoch": epoch,
        "step": step,
        "steps": steps,
        "sail": replace(sail, area_to_mass=scale * sail.area_to_mass),
        "attitude": attitude,
        "truth": _build_truth(scenario.truth, scale),
        "bench": build_bench(scenario.bench, step),
        "faults": tuple(build_fault(each, clock, attitude, joins) for each in scenario.faults),
        "injection": (*(1e3 * x for x in injection.position_km), *injection.velocity_m_s),
        "expectations": tuple(build_expectation(*item) for item in scenario.expect.items()),
        "own": own,
        "retunings": retunings(scenario, own),
        "joins": joins,
        **scenario.output.model_dump(),
    }


def phase_guidances(scenario: Scenario, steps: int) -> list[tuple[int, Any]]:
    """Each phase's first step and its table of guidance, in the order of their flight."""
    firsts = {upload.step for upload in scenario.uploads}
    if len(firsts) < len(scenario.uploads) or any(step >= steps for step in firsts):
        raise KeyProblem("uploads.at_step", f"each needs a step of its own, below {steps:,}.")
    return [(0, scenario.guidance), *sorted(scenario.new_guidances)]


def build_epoch(scenario: Scenario) -> datetime:
    epoch = scenario.epoch or DEFAULT_EPOCH
    if not 1900 <= epoch.year <= 2100:
        raise KeyProblem("epoch", "the ephemerides cover only the years 1900 to 2100.")
    return epoch.astimezone(UTC) if epoch.tzinfo else epoch.replace(tzinfo=UTC)


def _count_steps(scenario: Scenario, step: float, period: float, stretch_key: str) -> int:
    if scenario.duration_days and scenario.duration_orbits:
        raise KeyProblem("duration_orbits", "duration_days is also given. Keep one of the two.")
    key = "duration_days" if scenario.duration_days else "duration_orbits"
    duration = DAY * (scenario.duration_days or 0) or period * (scenario.duration_orbits or 1)
    if max(duration, step) > _MAX_YEARS * 365.25 * DAY:
        raise KeyProblem(key if duration > step else "step_s", f"the limit is {_MAX_YEARS} years.")
    if duration / step > _MAX_STEPS:
        is_stretch = scenario.attitude and stretch_key
        remedy = f"Fly a stretch, with {stretch_key}" if is_stretch else "Raise step_s"
        raise KeyProblem(key, f"this is over the limit of {_MAX_STEPS:,} steps. {remedy}.")
    return max(1, round(duration / step))


def _build_truth(section: TruthSection, thrust_scale: float) -> Truth:
    return Truth(
        build_optics(section.optics) if section.optics else None,
        section.lightness_factor / thrust_scale,
        section.reflectivity_loss,
        section.loss_years * 365.25 * DAY,
        section.position_noise_km * 1e3,
        section.velocity_noise_m_s,
        section.seed,
        build_optics(section.back_optics) if section.back_optics else None,
    )
