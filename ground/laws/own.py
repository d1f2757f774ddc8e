"""A user's compiled law, controller and estimator, in a flight table."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from gnc.stage import OwnSection
from gnc.table import FlightTable
from ground.errors import InputError
from ground.laws.law import GroundLaw
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.mission.own import FLIGHT_KEYS, OwnChoice


def is_own(law: object) -> bool:
    return isinstance(law, str) and ":" in law


def guidance_changes(guidance: str | None, folder: Path, must_compile: bool) -> dict[str, Any]:
    """What `--own` changes in a scenario: nothing, for a law in plain Python."""
    if not guidance:
        return {}
    from gnc.own.part import find_flight_part, load_part

    changes: dict[str, Any] = {}
    for name in guidance.split(","):
        if not ((part := find_flight_part(name, [folder])) or must_compile):
            continue
        kind = part.kind if part else "law"
        try:
            load_part(name, kind, [folder])
        except ValueError as error:
            raise InputError(f"--guidance: {error}") from None
        if changes.setdefault(FLIGHT_KEYS[kind], name) != name:
            raise InputError(f"--guidance: give only one {kind}. Others can go in [[uploads]].")
    return changes


def own_ground_law(
    design: Callable[[Any, str], Design],
    along: Callable[[Any, str, Any], FlightTable] | None = None,
) -> GroundLaw:
    """From a regime's two jobs, each given the flight law's name. The user's settings are added."""

    def design_own(mission: Mission) -> Design:
        own: OwnChoice = mission.guidance.options["own"]
        made = design(mission, _registered(own))
        fill_settings(made.table, own)
        return replace(made, facts=made.facts | {"settings": own.settings})

    def own_along(mission: Mission, path: Any) -> FlightTable:
        assert along
        own: OwnChoice = mission.guidance.options["own"]
        table = along(mission, _registered(own), path)
        fill_settings(table, own)
        return table

    return GroundLaw("own", design_own, along=own_along if along else None)


def with_own_parts(mission: Mission, table: FlightTable, step: int) -> FlightTable:
    """With the user's controller and estimator, as the uploads up to this step have set them."""
    parts = {}
    for part in (*mission.own_of("controller"), *mission.own_of("estimator")):
        settings = dict(part.settings)
        for retuning in (each for each in mission.retunings if each.step <= step):
            settings |= retuning.settings.get(part.kind, {})
        constants = _body_of(mission) if part.kind == "estimator" else {}
        parts[part.kind] = OwnSection(_registered(part), settings, constants)
    keeps_memory = any(each.keeps_memory for each in mission.retunings if each.step == step)
    return replace(table, parts=parts, channels=mission.channels, keeps_memory=keeps_memory)


def _body_of(mission: Mission) -> dict[str, Any]:
    body, j2 = mission.surroundings.body, float(mission.surroundings.j2)
    return {"mu": body.mu, "radius": body.radius, "j2": j2, "pole": body.equator[2].tolist()}


def _registered(own: OwnChoice) -> str:
    """Its name in a table. Another of that name may have been loaded since it was."""
    own.compiled.register()
    return own.compiled.table_name


def fill_settings(table: FlightTable, own: OwnChoice) -> None:
    for name, value in (own.settings | {"layout": own.compiled.layout}).items():
        table.settings[name] = value
