"""A valid scenario becomes a mission, in the hands of its regime."""

from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ground.mission.attitude import ATTITUDE_OUTCOMES
from ground.mission.common import Mission
from ground.mission.joins import Joins
from ground.mission.power import POWER_OUTCOMES
from ground.regimes.regime import Regime
from ground.regimes.registry import REGIMES
from ground.scenario.problems import explain
from ground.scenario.schema import LAWS, WholeScenario, foreign_keys, regime_of, require_regime
from ground.sections import attitude_sensors, commands, faces, orbit_sensors, pointing, power
from ground.sections.attitude import with_standing_in, without_idle_rods
from ground.sections.keys import Scenario
from ground.sections.own_parts import fill_in_settings, require_room_for_telemetry
from ground.sections.problems import KeyProblem, refuse_any
from ground.sections.spelling import suggestion


def validated(keys: dict[str, Any], folder: Path) -> Scenario:
    """Raises KeyProblem."""
    try:
        scenario = WholeScenario.model_validate(keys)
    except ValidationError as error:
        raise explain(error, regime_of(keys)) from None
    fill_in_settings(scenario, folder)
    return scenario


def build_mission(scenario: Scenario, path: Path, joins: Joins | None = None) -> Mission:
    """With `joins`, it is one of a scenario's [[phases]]. Raises KeyProblem."""
    regime = require_regime(scenario)
    _refuse_foreign_keys(scenario, regime)
    check_outcomes(scenario, [regime])
    _check_ending(scenario, regime)
    mission = regime.builder.build_mission(scenario, path, joins)
    require_room_for_telemetry(mission)
    mission = without_idle_rods(mission)
    for part in (orbit_sensors, attitude_sensors, faces, power, pointing, commands):
        mission = part.build(scenario, mission)
    return with_standing_in(scenario, mission)


def _refuse_foreign_keys(scenario: Scenario, regime: Regime) -> None:
    title, foreign = regime.keys.title, foreign_keys(regime)
    useless = f"a mission with {title} has no use for this. Remove it."
    refuse_any(scenario.model_fields_set & foreign, useless)
    laws = [law.name for law in regime.laws]
    for guidance in scenario.guidances:
        refuse_any({f"guidance.{key}" for key in guidance.model_fields_set} & foreign, useless)
        if guidance.law in LAWS and guidance.law not in laws:
            raise KeyProblem(
                "guidance.law",
                f"{guidance.law!r} cannot fly a mission with {title}."
                f" Use one of: {', '.join(laws)}.",
            )


def check_outcomes(scenario: Scenario, regimes: list[Regime]) -> None:
    of_regimes = (key for regime in regimes for key in regime.keys.outcomes)
    known = (
        *of_regimes,
        *ATTITUDE_OUTCOMES,
        *POWER_OUTCOMES,
        *["elapsed_days"] * bool(scenario.phases),
    )
    for key in scenario.expect:
        if key not in known:
            raise KeyProblem(f"expect.{key}", f"unknown outcome. {suggestion(key, known)}")
        if key in ATTITUDE_OUTCOMES and scenario.attitude is None:
            raise KeyProblem(f"expect.{key}", "only an [attitude] table gives this outcome.")


def _check_ending(scenario: Scenario, regime: Regime) -> None:
    if scenario.until and scenario.until not in regime.keys.endings:
        titles = (other.keys.title for other in REGIMES if scenario.until in other.keys.endings)
        endings = " or ".join(f'"{name}"' for name in regime.keys.endings)
        raise KeyProblem(
            "until",
            f'"{scenario.until}" ends a mission with {" or ".join(titles)}. One with'
            f" {regime.keys.title} can end only at {endings}.",
        )
