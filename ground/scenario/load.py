"""Read a scenario file, or a bundled example."""

import tomllib
from datetime import date, datetime
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ground.errors import InputError
from ground.formats.text import read_text
from ground.scenario.build import build_mission
from ground.scenario.catalogue import find_scenario
from ground.scenario.mission import Mission
from ground.scenario.problems import KeyProblem, explain, line_of
from ground.scenario.schema import Scenario

MAX_SCENARIO_BYTES = 1 << 20


def load_mission(scenario: str | Path) -> Mission:
    """Raises InputError, naming the file, the line, the key and the remedy."""
    path = find_scenario(scenario)
    return parse_mission(read_text(path, MAX_SCENARIO_BYTES), path)


def parse_mission(text: str, path: Path = Path("scenario.toml")) -> Mission:
    """The mission in this TOML text. Files that it names are found beside `path`."""
    try:
        try:
            return build_mission(Scenario.model_validate(_parse_toml(text, path)), path, text)
        except ValidationError as error:
            raise explain(error) from None
    except KeyProblem as problem:
        line = line_of(problem.key, text)
        raise InputError(f"{path}{f', line {line}' if line else ''}: {problem}") from None


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        keys = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{path}: this is not valid TOML: {error}.") from None
    except RecursionError:
        raise InputError(f"{path}: its tables or lists are nested too deeply.") from None
    if isinstance(epoch := keys.get("epoch"), str) or type(epoch) is date:
        try:
            keys["epoch"] = datetime.fromisoformat(str(epoch))
        except ValueError:
            raise KeyProblem("epoch", "write it as in epoch = 2026-06-02T00:00:00Z.") from None
    return keys
