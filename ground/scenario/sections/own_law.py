"""`guidance.law = "module:name"`: load the user's law, and check its `settings`."""

from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ground.laws.own import OwnChoice, is_own
from ground.mission.orbit import OrbitGuidance
from ground.mission.three_body import TrackingGuidance
from ground.scenario.keys.scenario import GuidanceSection, Scenario
from ground.scenario.problems import KeyProblem, suggestion

Guidance = TypeVar("Guidance", OrbitGuidance, TrackingGuidance)


def fill_in_settings(scenario: Scenario, folder: Path) -> None:
    """With their defaults and in their types, so that a campaign can vary any of them."""
    sections = [("guidance", scenario.guidance)]
    sections += [("uploads.guidance", upload.guidance) for upload in scenario.uploads]
    for table, section in sections:
        if is_own(section.law):
            section.settings = _choose(section, folder, table).settings


def with_own_law(guidance: Guidance, section: GuidanceSection, folder: Path) -> Guidance:
    if not is_own(section.law):
        return guidance
    return replace(guidance, options={"own": _choose(section, folder, "guidance")})


def _choose(section: GuidanceSection, folder: Path, table: str) -> OwnChoice:
    from gnc.own.fields import converted
    from gnc.own.law import load_compiled_law

    name = str(section.law)
    try:
        compiled = load_compiled_law(name, [folder])
    except ValueError as error:
        raise KeyProblem(f"{table}.law", str(error)) from None
    settings = dict(compiled.settings)
    for key, value in section.settings.items():
        if key not in settings:
            advice = suggestion(key, settings) if settings else "It declares none."
            raise KeyProblem(f"{table}.settings.{key}", f"{name} has no such setting. {advice}")
        try:
            settings[key] = converted(value, settings[key])
        except ValueError as error:
            raise KeyProblem(f"{table}.settings.{key}", f"{error}.") from None
    return OwnChoice(name, folder.resolve(), compiled, settings)
