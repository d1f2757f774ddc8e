"""Say what is wrong with a scenario: the line, the key and the remedy."""

import re
from collections.abc import Collection, Iterable
from typing import Any

from pydantic import ValidationError

from ground.scenario.advice import advice_on_key, suggestion

__all__ = ["KeyProblem", "explain", "line_of", "refuse_any", "suggestion"]


class KeyProblem(Exception):
    """A problem with one dotted key. The loader adds the file and the line."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(f"{key}: {message}")
        self.key = key


def refuse_any(keys: Iterable[str], message: str, table: str = "") -> None:
    """Raises KeyProblem for the first of these keys, if there is one."""
    if key := min(keys, default=None):
        raise KeyProblem(f"{table}.{key}" if table else key, message)


def explain(error: ValidationError, foreign: Collection[str] = ()) -> KeyProblem:
    """The most telling of pydantic's complaints. A misspelt key is also missing, so it leads.

    No advice points to the tables and dotted keys in `foreign`.
    """
    ranks = {"extra_forbidden": 0, "model_type": 3, "literal_error": 2}
    worst = min(error.errors(), key=lambda e: (ranks.get(e["type"], 1), -len(e["loc"])))
    path = [
        str(part)
        for part in worst["loc"]
        if not re.search(r"\[|Section$|^(bool|float|int|str|constrained-.*|\d+)$", str(part))
    ]
    key = ".".join(path)
    value = _shown(worst["input"])
    if worst["type"] == "extra_forbidden":
        return KeyProblem(key, f"unknown key. {advice_on_key(path, foreign)}")
    if worst["type"] == "missing":
        return KeyProblem(key, "this is required. Add it.")
    if key == "orbit.i_deg" and isinstance(worst["input"], str):
        return KeyProblem(key, f'should be a number or "sun-synchronous", not {value}.')
    if key == "environment.ap" and isinstance(worst["input"], str):
        return KeyProblem(key, f'should be a number or "three-hourly", not {value}.')
    if key == "orbit.object":
        return KeyProblem(key, f"should be a name in quotes or a catalogue number, not {value}.")
    if worst["type"] == "literal_error":
        known = re.findall(r"'([^']*)'", worst["ctx"]["expected"])
        return KeyProblem(key, f"{value} is not known. {suggestion(str(worst['input']), known)}")
    if worst["type"] in ("model_type", "dict_type"):
        return KeyProblem(key, f"this should be a table of keys, not {value}.")
    remedy = " Only closed orbits can be flown." if key == "orbit.e" else ""
    wanted = worst["msg"].removeprefix("Input ").replace("valid ", "").replace("a int", "an int")
    return KeyProblem(key, f"{wanted}, not {value}.{remedy}")


def line_of(key: str, text: str) -> int | None:
    """The line that sets as much of the dotted key as any does."""
    wanted = key.split(".")
    longest = 0
    best = None
    section: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*\[+([\w.\- ]+)\]", line):
            path = section = header[1].strip().split(".")
        elif entry := re.match(r"\s*\"?([\w.\-]+)\"?\s*=", line):
            path = section + entry[1].split(".")
        else:
            continue
        if path == wanted[: len(path)] and len(path) > longest:
            longest, best = len(path), number
    return best


def _shown(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
