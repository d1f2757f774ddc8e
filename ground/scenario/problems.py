"""Say what is wrong with a scenario: the line, the key and the remedy."""

import re
from itertools import takewhile

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ground.regimes.regime import Regime
from ground.scenario.advice import advice_on_key, usable_choices
from ground.scenario.wrong_values import choices_in, is_of_type, out_of_range, shown, wrong_type
from ground.sections.problems import KeyProblem
from ground.sections.spelling import suggestion

_BRANCH = re.compile(
    r"(list|literal|function-\w+)\[.*|\[key]|\w+Section|bool|float|int|str|constrained-\w+"
)


def explain(error: ValidationError, regime: Regime | None = None) -> KeyProblem:
    """The most telling of pydantic's complaints. A misspelt key is also missing, so it leads.

    Each branch of a union complains. The one that the value has the shape of says the most.
    """
    errors = error.errors()
    worst = min(
        errors, key=lambda e: (e["type"] != "extra_forbidden", is_of_type(e), -len(_place(e)))
    )
    place, value = _place(worst), worst["input"]
    path = [part for part in place if isinstance(part, str)]
    key = ".".join(path)
    if worst["type"] == "extra_forbidden":
        return KeyProblem(key, f"unknown key. {advice_on_key(path, regime)}")
    if worst["type"] == "missing":
        return KeyProblem(key, "this is required. Add it.")
    if key == "orbit.object":
        wanted = "a name in quotes or a catalogue number"
        return KeyProblem(key, f"should be {wanted}, not {shown(value)}.")
    items = [str(int(i) + 1) for i in takewhile(lambda i: isinstance(i, int), reversed(place))]
    item = f" (item {' of row '.join(items)})" if items else ""
    if not is_of_type(worst):
        remedy = " Only closed orbits can be flown." if key == "orbit.e" else ""
        return KeyProblem(key, f"{out_of_range(worst)}{item}.{remedy}")
    branches = [e for e in errors if _place(e) == place]
    choices = usable_choices(key, [x for e in branches for x in choices_in(e)], regime)
    if choices and isinstance(value, str) and all(e["type"] != "float_type" for e in branches):
        return KeyProblem(key, f"{shown(value)} is not known. {suggestion(value, choices)}")
    return KeyProblem(key, f"{wrong_type(branches, choices)}{item}.")


def _place(error: ErrorDetails) -> list[str | int]:
    """Its keys and indices, without the names that pydantic gives to a union's branches."""
    loc = error["loc"]
    named = len(loc) - (error["type"] == "extra_forbidden")  # the user's word may look like one
    return [*(part for part in loc[:named] if not _BRANCH.fullmatch(str(part))), *loc[named:]]


def line_of(key: str, text: str, entry: int | None = None) -> int | None:
    """The line that sets as much of the dotted key as any does, in this entry of a list."""
    wanted = key.split(".")
    longest = 0
    best = None
    section: list[str] = []
    entries = 0
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*\[+([\w.\- ]+)\]", line):
            path = section = header[1].strip().split(".")
            entries += path == wanted[:1]
        elif setting := re.match(r"\s*\"?([\w.\-]+)\"?\s*=", line):
            path = section + setting[1].split(".")
        else:
            continue
        if path == wanted[: len(path)] and len(path) > longest and entry in (None, entries - 1):
            longest, best = len(path), number
    return best
