"""A scenario as dotted keys, for telling two apart. No file that it names is read."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError
from pydantic_core import to_jsonable_python

from ground.scenario.load import ScenarioSource
from ground.scenario.schema import WholeScenario, stated_regime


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
        scenario = WholeScenario.model_validate(keys)
        defaults = _dotted(scenario.model_dump(by_alias=True, warnings=False))
        regime = stated_regime(scenario)
        defaults["guidance.law"] = regime and regime.law(None).name
    return ScenarioKeys(_dotted(keys), defaults)


def differing_keys(scenarios: Sequence[ScenarioKeys]) -> dict[str, list[Any]]:
    """Each one's value, or None. To state a default is the same as to leave it out."""
    names = merged_keys(scenario.stated for scenario in scenarios)
    rows = {key: [scenario.value(key) for scenario in scenarios] for key in names}
    return {key: row for key, row in rows.items() if any(value != row[0] for value in row)}


def merged_keys(lists: Iterable[Iterable[str]]) -> list[str]:
    """Each once, in the order met, but with the keys of one table together."""
    tables: dict[str, dict[str, None]] = {}
    for key in chain.from_iterable(lists):
        tables.setdefault(key.partition(".")[0], {})[key] = None
    return [key for table in tables.values() for key in table]


def _dotted(value: Any, name: str = "") -> dict[str, Any]:
    if isinstance(value, dict):
        parts = {f"{name}.{key}".lstrip("."): part for key, part in value.items()}
    elif isinstance(value, list) and value and all(isinstance(part, dict) for part in value):
        parts = {f"{name}[{number}]": part for number, part in enumerate(value)}
    else:
        return {name: to_jsonable_python(value, inf_nan_mode="strings", fallback=str)}
    return {key: leaf for at, part in parts.items() for key, leaf in _dotted(part, at).items()}
