"""The schema's complaints about a value, in the words and the notation of a scenario."""

import re
from collections.abc import Sequence
from datetime import date, time
from typing import Any

from pydantic_core import ErrorDetails

_LONGEST_SHOWN = 60
# By the type of pydantic's error.
_TYPES = {
    "float_type": "a number",
    "int_type": "an integer",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "list_type": "a list in square brackets",
    "dict_type": "a table of keys",
    "model_type": "a table of keys",
    "datetime_type": "a date, as in 2026-06-02T00:00:00Z",
}
_LIMITS = {
    "greater_than": "be greater than {}",
    "greater_than_equal": "be greater than or equal to {}",
    "less_than": "be less than {}",
    "less_than_equal": "be less than or equal to {}",
    "multiple_of": "be a multiple of {}",
    "finite_number": "be a finite number",
    "string_pattern_mismatch": "have more than blanks",
    "string_unicode": "be text that can be written in UTF-8",
    "invalid_key": "have text for its keys",
}
_SIZES = {
    "too_short": ("at least", "item"),
    "too_long": ("at most", "item"),
    "string_too_short": ("at least", "character"),
    "string_too_long": ("at most", "character"),
}


def is_of_type(error: ErrorDetails) -> bool:
    """Whether the value is of another kind altogether, as it is for most branches of a union."""
    return error["type"] in _TYPES or error["type"] == "literal_error"


def choices_in(error: ErrorDetails) -> list[str]:
    is_choice = error["type"] == "literal_error"
    return re.findall(r"'([^']*)'", error["ctx"]["expected"]) if is_choice else []


def wrong_type(errors: Sequence[ErrorDetails], choices: Sequence[str]) -> str:
    """Of one value, with an error from each branch of its union."""
    value = errors[0]["input"]
    kinds = list(dict.fromkeys(_TYPES[e["type"]] for e in errors if e["type"] in _TYPES))
    if "a number" in kinds:
        if type(value) is int:
            return f"should be a smaller number, not {shown(value)}"
        kinds = [kind for kind in kinds if kind != "an integer"]
    if choices:
        kinds.append("one of " * (len(choices) > 1) + ", ".join(f'"{each}"' for each in choices))
    start = "this should" if kinds == ["a table of keys"] else "should"
    return f"{start} be {' or '.join(kinds)}, not {shown(value)}"


def out_of_range(error: ErrorDetails) -> str:
    kind, value = error["type"], error["input"]
    if kind in _SIZES:
        side, unit = _SIZES[kind]
        count = error["ctx"].get("min_length") or error["ctx"]["max_length"]
        return f"should have {side} {count:,} {unit}{'s' * (count > 1)}, not {len(value):,}"
    if kind in _LIMITS:
        limits = (f"{x:g}" if float(f"{x:g}") == x else x for x in _limits_in(error))
        wanted = re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", _LIMITS[kind].format(*limits))
        return f"should {wanted}, not {shown(value)}"
    if "url" not in error:  # one of our own validators wrote it
        return error["msg"]
    return f"it cannot be {shown(value)}"


def shown(value: Any) -> str:
    """As TOML writes it, and cut short."""
    text = _as_toml(value)
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."


def _limits_in(error: ErrorDetails) -> list[float]:
    return [x for x in error.get("ctx", {}).values() if isinstance(x, int | float)]


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_as_toml(x)}" for key, x in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_as_toml, value[:_LONGEST_SHOWN])) + "]"
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, int) and abs(value) >= 10**_LONGEST_SHOWN:  # repr refuses the longest
        return f"one of over {_LONGEST_SHOWN} digits"
    return str(value).lower() if isinstance(value, bool) else repr(value)
