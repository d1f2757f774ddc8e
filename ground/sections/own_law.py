"""`guidance.law = "module:name"`: load the user's law, and check its `settings`."""

from pathlib import Path
from typing import Any

from ground.laws.law import GroundLaw
from ground.laws.own import OwnChoice, is_own
from ground.sections.keys import GuidanceSection, Scenario
from ground.sections.problems import KeyProblem
from ground.sections.spelling import suggestion


def fill_in_settings(scenario: Scenario, folder: Path) -> None:
    """With their defaults and in their types, so that a campaign can vary any of them."""
    sections = [("guidance", scenario.guidance)]
    sections += [("uploads.guidance", upload.guidance) for upload in scenario.uploads]
    for table, section in sections:
        if is_own(section.law):
            section.settings = _choose(section, folder, table).settings


def law_options(law: GroundLaw, section: GuidanceSection, folder: Path) -> dict[str, Any]:
    """A phase's `guidance.options`."""
    if is_own(section.law):
        return {"own": _choose(section, folder, "guidance")}
    return law.options(section)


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
