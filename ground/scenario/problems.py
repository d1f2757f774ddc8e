"""Say what is wrong with a scenario: the line, the key and the remedy."""

import re
import typing
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel, ValidationError

from ground.scenario.schema import Scenario


class KeyProblem(Exception):
    """A problem with one dotted key. The loader adds the file and the line."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(f"{key}: {message}")
        self.key = key


def refuse_any(keys: Iterable[str], message: str, table: str = "") -> None:
    """Raises KeyProblem for the first of these keys, if there is one."""
    if key := min(keys, default=None):
        raise KeyProblem(f"{table}.{key}" if table else key, message)


def suggestion(word: str, known: Iterable[str]) -> str:
    known = list(known)
    nearest = get_close_matches(word.lower(), known, 1) or [k for k in known if k.startswith(word)]
    return f"Did you mean {nearest[0]}?" if nearest else f"Use one of: {', '.join(known)}."


def explain(error: ValidationError) -> KeyProblem:
    """The most telling of pydantic's complaints. A misspelt key is also missing, so it leads."""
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
        return KeyProblem(key, f"unknown key. {_where_it_belongs(path)}")
    if worst["type"] == "missing":
        return KeyProblem(key, "this is required. Add it.")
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


def _where_it_belongs(path: list[str]) -> str:
    model: type[BaseModel] = Scenario
    for part in path[:-1]:
        if part in model.model_fields:
            model = _section_in(model.model_fields[part].annotation) or model
    for name, field in Scenario.model_fields.items():
        section = _section_in(field.annotation)
        if section and path[-1] in section.model_fields and name != "expect":
            return f"It belongs under [{name}]."
    if path[-1] in Scenario.model_fields:
        return "It belongs at the top, before the first [table]."
    return suggestion(path[-1], model.model_fields)


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, typing.get_args(annotation))), None)
