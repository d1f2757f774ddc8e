"""A user's compiled law, which a scenario names as "module:name"."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ground.errors import InputError
from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.mission.orbit import OrbitMission
from ground.mission.three_body import ThreeBodyMission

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


def own_ground_law(name: str, kind: type[Mission]) -> GroundLaw:
    return GroundLaw(name, kind, design)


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


def design(mission: OrbitMission | ThreeBodyMission) -> Design:
    own: OwnChoice = mission.guidance.options["own"]
    law = own.compiled.register().name
    if isinstance(mission, OrbitMission):
        made = _design_orbit(mission, law)
    else:
        from ground.laws.tables.three_body import design_reference_only

        made = design_reference_only(mission, law)
    for name, value in (own.settings | {"layout": own.compiled.layout}).items():
        made.table.settings[name] = value
    return replace(made, facts=made.facts | {"settings": own.settings})


def _design_orbit(mission: OrbitMission, law: str) -> Design:
    from ground.laws.tables.orbit import design_without_objective

    guidance = replace(mission.guidance, method="search", look_ahead=False)  # built-in laws' own
    return design_without_objective(mission.with_phase(guidance=guidance), law)
