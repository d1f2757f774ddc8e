"""Find a dotted key's numbers in a scenario, and write other numbers in their place."""

import re
from collections.abc import Mapping
from datetime import timedelta
from functools import cache
from typing import Any, NamedTuple

from gnc.physics.optics import PRESETS
from ground.formats.nesting import MAX_DEPTH, TOO_DEEP
from ground.scenario.advice import advice_on_key
from ground.scenario.phases import PHASE_KEYS
from ground.scenario.schema import WholeScenario, foreign_keys, stated_regime
from ground.sections.common import DEFAULT_EPOCH
from ground.sections.keys import Scenario
from ground.sections.spelling import suggestion

_INDEX = re.compile(r"\[(\d{1,9})\]")


class Number(NamedTuple):
    key: str  # dotted, with an index for each list, as in injection.position_km[0]
    value: float | None  # the scenario's own or the default, if there is one
    multiple: int = 0  # of which it must be a whole number, or 0 for any real number


def find_numbers(scenario: Scenario, key: str) -> list[Number]:
    """One, or each element of a vector. Raises ValueError, with the remedy, for any other key."""
    if key == "epoch":
        return [Number(key, 0.0)]  # days after the scenario's
    if len(key_parts(key)) > MAX_DEPTH:
        raise ValueError(f"this is {TOO_DEEP}")
    value: Any = _with_film(scenario.model_dump(), key)
    kind, names = _schema(), list[str]()
    regime = stated_regime(scenario)
    foreign = foreign_keys(regime) if regime and not scenario.phases else set()
    for part in key_parts(key):
        if isinstance(part, int):
            items = _list_kind(kind, value)
            if not items or part >= len(value or ()):
                count = len(value or ()) if items else "no"
                raise ValueError(f"{'.'.join(names)} has {count} elements here. The first is [0].")
            # A phase's keys are a scenario's own.
            kind, value = _schema() if names == ["phases"] else items["items"], value[part]
            continue
        if _choice(kind, "array"):
            raise ValueError(f"{'.'.join(names)} is a list. Say which, as in {names[-1]}[0].")
        if not (table := _choice(kind, "object")) or isinstance(value, str):
            raise ValueError(f"{'.'.join(names)} is not a table of keys in this scenario.")
        if "settings" in names:
            if part not in (value or {}):
                owner = "law" if "guidance" in names else "part"
                advice = suggestion(part, value) if value else f"It needs a {owner} of your own."
                raise ValueError(f"the {owner} has no such setting. {advice}")
            table = {"additionalProperties": _kind_of(value[part])}
        if names == ["phases"] and part not in PHASE_KEYS:
            raise ValueError(f"a phase has no such key. {suggestion(part, PHASE_KEYS)}")
        names.append(part)
        kind = table.get("properties", {}).get(part) or table["additionalProperties"]
        if not kind:
            advice = advice_on_key(names[names[0] == "phases" :], regime)
            raise ValueError(f"unknown key. {advice}")
        if ".".join(names) in foreign:
            raise ValueError("this kind of mission has no use for that key. Remove it.")
        value = (value or {}).get(part)
    if (items := _list_kind(kind, value)) and _is_numeric(items["items"]):
        if not value:
            raise ValueError("the scenario does not give this vector. Give it there too.")
        return [_number(f"{key}[{i}]", items["items"], x) for i, x in enumerate(value)]
    if not _is_numeric(kind):
        inner = _choice(kind, "object").get("properties", value if isinstance(value, dict) else {})
        hint = f" Name one of its keys: {', '.join(inner)}." if inner else ""
        hint = hint or (f" Name a row or an element, as in {key}[0]." if _is_rows(value) else "")
        raise ValueError(f"this is not a number, so it cannot be drawn.{hint}")
    return [_number(key, kind, value)]


def changes_for(scenario: Scenario, numbers: Mapping[str, float]) -> dict[str, Any]:
    """Whole tables and top-level keys, as `ScenarioSource.mission` takes them, in plain JSON."""
    given, full = scenario.model_dump(exclude_unset=True), scenario.model_dump()
    # The true film is by default the sail's, so the sail's numbers go in first.
    for key in sorted(numbers, key=lambda key: key.startswith("truth.")):
        table: Any = _with_film(given, key)
        defaults: Any = full
        *parents, last = key_parts(key)
        for part in parents:
            has_part = isinstance(defaults, list) or (
                isinstance(defaults, dict) and part in defaults
            )
            defaults = defaults[part] if has_part else None
            if isinstance(part, str) and part not in table:
                table[part] = list(defaults) if isinstance(defaults, list) else {}
            table = table[part]
        table[last] = drawn_epoch(scenario, numbers[key]) if key == "epoch" else numbers[key]
    return {name: given[name] for name in dict.fromkeys(str(key_parts(key)[0]) for key in numbers)}


def drawn_epoch(scenario: Scenario, days: float) -> str:
    days = min(max(days, -2e5), 2e5)  # beyond the ephemerides, but within the calendar
    return ((scenario.epoch or DEFAULT_EPOCH) + timedelta(days=days)).isoformat()


def _with_film(tables: dict[str, Any], key: str) -> dict[str, Any]:
    """A film that this key reaches into becomes a table, if it is a preset or left out."""
    for name in ("sail", "truth"):
        if key.startswith(f"{name}.optics."):
            film = tables.setdefault(name, {}).get("optics") or tables["sail"]["optics"]
            tables[name]["optics"] = _as_table(film)
        if key.startswith(f"{name}.back_optics."):
            given = tables.setdefault(name, {}).get("back_optics")
            front = _as_table(tables[name].get("optics") or tables["sail"]["optics"])
            alike = {part: front.get(part) for part in ("reflectivity", "specular_fraction")}
            film = given or tables["sail"].get("back_optics") or alike
            tables[name]["back_optics"] = _as_table(film)
    return tables


def _as_table(film: str | dict[str, Any]) -> dict[str, Any]:
    return PRESETS[film]._asdict() if isinstance(film, str) else {**film}


def key_parts(key: str) -> list[str | int]:
    return [
        int(x) if re.fullmatch(r"\d{1,9}", x) else x for x in _INDEX.sub(r".\1", key).split(".")
    ]


def _number(key: str, kind: dict[str, Any], value: Any) -> Number:
    multiple = 0 if _choice(kind, "number") else _choice(kind, "integer").get("multipleOf", 1)
    name = "".join(f"[{x}]" if isinstance(x, int) else f".{x}" for x in key_parts(key))[1:]
    return Number(name, value if type(value) in (int, float) else None, multiple)


def _kind_of(setting: Any) -> dict[str, Any]:
    """A user's setting is not in the schema, but its value has the type that the part declares."""
    if isinstance(setting, dict):
        return {"type": "object"}
    if isinstance(setting, list):
        return {"type": "array", "items": _kind_of(setting[0])}
    return {"type": {float: "number", int: "integer"}.get(type(setting), "boolean")}


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(row, list) for row in value)


def _list_kind(kind: dict[str, Any], value: Any) -> dict[str, Any]:
    """The list in the schema that this value is, where a number or a matrix may stand for it."""
    if type(value) in (int, float):
        return {}
    lists = filter(None, (_choice(option, "array") for option in kind.get("anyOf", [kind])))
    matching = (x for x in lists if bool(_choice(x["items"], "array")) == _is_rows(value))
    return next(matching, _choice(kind, "array"))


def _is_numeric(kind: dict[str, Any]) -> bool:
    return bool(_choice(kind, "number") or _choice(kind, "integer"))


def _choice(kind: dict[str, Any], wanted: str) -> dict[str, Any]:
    """The alternative of that JSON type in this part of the schema, or an empty one."""
    if "$ref" in kind:
        kind = _schema()["$defs"][kind["$ref"].rpartition("/")[2]]
    if kind.get("type") == wanted:
        return kind
    options = (*kind.get("anyOf", ()), *kind.get("allOf", ()))
    return next(filter(None, (_choice(option, wanted) for option in options)), {})


@cache
def _schema() -> dict[str, Any]:
    return WholeScenario.model_json_schema()
