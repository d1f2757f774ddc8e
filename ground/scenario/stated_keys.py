"""A scenario as dotted keys, for telling two apart. No file that it names is read."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError
from pydantic_core import to_jsonable_python

from ground.scenario.keys.scenario import Scenario
from ground.scenario.load import ScenarioSource


class ScenarioKeys(NamedTuple):
    stated: dict[str, Any]
    defaults: dict[str, Any]

    def value(self, key: str) -> Any:
        return self.stated.get(key, self.defaults.get(key))


def scenario_keys(text: str, changes: Mapping[str, Any], path: Path) -> ScenarioKeys:
    """`path` is named in an error."""
    source = ScenarioSource(text, path)
    with source.naming_lines():
        keys = source.keys(changes)
    defaults = {}
    with suppress(ValidationError):  # a change that JSON could not hold is kept as text
        whole = Scenario.model_validate(keys).model_dump(by_alias=True, warnings=False)
        defaults = _dotted(whole)
    return ScenarioKeys(_dotted(keys), defaults)


def differing_keys(scenarios: Sequence[ScenarioKeys]) -> dict[str, list[Any]]:
    """Each one's value, or None. To state a default is the same as to leave it out."""
    names = dict.fromkeys(key for scenario in scenarios for key in scenario.stated)
    rows = {key: [scenario.value(key) for scenario in scenarios] for key in names}
    return {key: row for key, row in rows.items() if any(value != row[0] for value in row)}


def _dotted(value: Any, name: str = "") -> dict[str, Any]:
    if isinstance(value, dict):
        parts = {f"{name}.{key}".lstrip("."): part for key, part in value.items()}
    elif isinstance(value, list) and value and all(isinstance(part, dict) for part in value):
        parts = {f"{name}[{number}]": part for number, part in enumerate(value)}
    else:
        return {name: to_jsonable_python(value, inf_nan_mode="strings", fallback=str)}
    return {key: leaf for at, part in parts.items() for key, leaf in _dotted(part, at).items()}
