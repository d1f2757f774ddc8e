"""What `system.ephemeris` adds to a scenario with a [reference], and what it cannot fly."""

import math
from dataclasses import fields
from typing import Any

from ground.astro.timescales import DAY
from ground.mission.cruise import Operations
from ground.mission.joins import Joins
from ground.mission.three_body import EphemerisMission, EphemerisPhase, ThreeBodyPhase
from ground.regimes.libration.keys import LibrationScenario, ReferenceSection
from ground.sections.problems import KeyProblem

OPERATIONS_KEYS = ("redesign", "redesign_km", "contact_days", "delay_days")

_LONGEST_DAYS = 40 * 365.25
_FURTHEST = 0.2  # of the planet's distance from the Sun, from which a join is looked for


def build_mission(
    section: ReferenceSection, parts: dict[str, Any], phases: list[ThreeBodyPhase]
) -> EphemerisMission:
    """From the parts and the phases that it would have in the circular problem."""
    if parts["step"] * parts["steps"] > DAY * _LONGEST_DAYS:
        reason = f"the whole flight is designed at once, for {_LONGEST_DAYS:,.0f} days at most."
        raise KeyProblem("duration_days", f"among the real bodies {reason}")
    if parts["step"] > DAY:  # the ground's estimate takes each step in one piece
        raise KeyProblem("step_s", "among the real bodies it is a day, 86400, at most.")
    contact, delay = DAY * section.contact_days, DAY * section.delay_days
    operations = Operations(contact, delay, 1e3 * section.redesign_km, section.redesign)
    real = (
        EphemerisPhase(
            **{x.name: getattr(each, x.name) for x in fields(each)}, operations=operations
        )
        for each in phases
    )
    mission = EphemerisMission(**parts, phases=tuple(real))
    planet, entry = mission.system.planet, mission.entry
    apart = math.hypot(*entry.state_from(planet)[:3]) if entry else 0.0
    if apart > _FURTHEST * mission.system.distance:
        raise KeyProblem(
            "reference",
            f"the sail starts {apart / 1e9:,.0f} million km from {planet.name}, too far for"
            f' a join. Put a phase with cruise = {{ to = "{planet.path}" }} before it.',
        )
    return mission


def refuse_outside(scenario: LibrationScenario) -> None:
    """The keys that only the ephemeris can honour."""
    if scenario.reference.natural:
        raise KeyProblem("reference.natural", "it needs system.ephemeris = true.")


def refuse_unsupported(scenario: LibrationScenario, joins: Joins | None) -> None:
    system, wanted, guidances = scenario.system, scenario.reference, scenario.guidances
    assert system
    has_blades = any("heliogyro" in each.actuators for each in guidances)
    problems = {
        "system.mass_ratio": (system.mass_ratio, "the bodies have their real masses. Remove it."),
        "system.eccentricity": (
            not isinstance(system.eccentricity, bool),
            "the planet has its real orbit. Remove it.",
        ),
        "reference.kind": (
            wanted.kind in ("transfer", "occultation"),
            'it is "equilibrium", "halo" or "pole-sitter". For a transfer, give the launch as an'
            " [orbit], and the reference in one of the [[phases]].",
        ),
        "reference.from_day": (wanted.from_day, "the flight starts at its epoch. Move that."),
        "reference.optimise": (
            wanted.kind == "pole-sitter" and wanted.optimise == "lightness",
            "the least sail of the circular problem cannot keep the view. Give a larger one.",
        ),
        "guidance.law": (
            any(each.law in ("mapping", "mpc") for each in guidances),
            'it is "lqr" or your own. "mapping" and "mpc" need the circular problem.',
        ),
        "guidance.gains": (
            any(getattr(each, "gains", None) == "pointwise" for each in guidances),
            'they are "riccati", since the forces change from day to day. Remove it.',
        ),
        "guidance.actuators": (
            any("attitude" not in each.actuators for each in guidances),
            'every reference moves, and needs "attitude". Add it.',
        ),
        "actuators.level": (
            has_blades and scenario.actuators.level == "hardware",
            'the blades of a heliogyro are not simulated. Give level = "ideal".',
        ),
        "attitude": (
            scenario.attitude,
            "a sail on a reference is not flown as a rigid body. Remove it, and give"
            " sail.max_slew_deg_s.",
        ),
    }
    where = "in a phase, which is among the real bodies," if joins else "with system.ephemeris,"
    for key, (is_given, reason) in problems.items():
        if is_given:
            raise KeyProblem(key, f"{where} {reason}")
