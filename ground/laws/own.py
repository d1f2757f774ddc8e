"""A user's compiled law, which a scenario names as "module:name"."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from gnc.table import FlightTable
from ground.errors import InputError
from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.common import Mission

if TYPE_CHECKING:
    from gnc.own.law import CompiledLaw


class OwnChoice(NamedTuple):
    """A mission's `guidance.options["own"]`."""

    name: str  # module:name
    folder: Path  # the scenario's, where the module is looked for first
    compiled: "CompiledLaw"
    settings: dict[str, Any]  # every one

    def __reduce__(self) -> tuple[Any, ...]:
        """So that a mission can go to another process, which loads the law for itself."""
        return _load_again, (self.name, self.folder, self.settings)


def _load_again(name: str, folder: Path, settings: dict[str, Any]) -> OwnChoice:
    from gnc.own.law import load_compiled_law

    return OwnChoice(name, folder, load_compiled_law(name, [folder]), settings)


def is_own(law: object) -> bool:
    return isinstance(law, str) and ":" in law


def own_choices(mission: Mission) -> list[OwnChoice]:
    guidances = (phase.guidance for phase in mission.phases)
    return [guidance.options["own"] for guidance in guidances if is_own(guidance.law)]


def guidance_changes(guidance: str | None, folder: Path, must_compile: bool) -> dict[str, Any]:
    """What `--guidance` changes in a scenario: nothing, if the law is in plain Python."""
    if not guidance:
        return {}
    from gnc.own.law import is_compiled_law, load_compiled_law

    if not (must_compile or is_compiled_law(guidance, [folder])):
        return {}
    try:
        load_compiled_law(guidance, [folder])
    except ValueError as error:
        raise InputError(f"--guidance: {error}") from None
    return {"guidance.law": guidance}


def own_ground_law(
    design: Callable[[Any, str], Design],
    along: Callable[[Any, str, Any], FlightTable] | None = None,
) -> GroundLaw:
    """From a regime's two jobs, each given the flight law's name. The user's settings are added."""

    def design_own(mission: Mission) -> Design:
        own: OwnChoice = mission.guidance.options["own"]
        made = design(mission, own.compiled.register().name)
        _fill_settings(made.table, own)
        return replace(made, facts=made.facts | {"settings": own.settings})

    def own_along(mission: Mission, path: Any) -> FlightTable:
        assert along
        own: OwnChoice = mission.guidance.options["own"]
        table = along(mission, own.compiled.register().name, path)
        _fill_settings(table, own)
        return table

    return GroundLaw("own", design_own, along=own_along if along else None)


def _fill_settings(table: FlightTable, own: OwnChoice) -> None:
    for name, value in (own.settings | {"layout": own.compiled.layout}).items():
        table.settings[name] = value
