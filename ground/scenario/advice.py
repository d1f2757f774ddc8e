"""Where a key that is not known may belong."""

import re
import typing
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache
from itertools import accumulate
from typing import Any

from pydantic import BaseModel

from ground.mission.element_keys import KEYS
from ground.regimes.regime import Regime
from ground.scenario.schema import WholeScenario, owners, takes
from ground.sections.spelling import did_you_mean, same_meaning, stem, suggestion

_OF_ENTRIES = ("expect", "campaign.distributions")  # whose own keys are the user's to choose
_REPEATING = ("sail.back_optics", "commands.sail", "commands.guidance")  # a commoner table's keys
_LISTS = (
    "faults", "uploads", "attitude.facets", "attitude.slews", "commands", "constraints", "stations",
    "power.arrays",
)  # fmt: skip
_APSES = re.compile(r"(peri|apo)(gee|apsis|cent(re|er))(alt|altitude|height|radius)?|[hr][pa]")


def usable_choices(key: str, choices: list[str], regime: Regime | None) -> list[str]:
    """Those of this dotted key's values that this regime takes."""
    if regime and key.endswith("guidance.law"):
        return [law.name for law in regime.laws]
    return list(regime.keys.endings) if regime and key == "until" else choices


def advice_on_key(path: list[str], regime: Regime | None) -> str:
    """It names only keys that this regime takes, and only regimes that take this key."""
    *names, word = path
    tables = dict(_tables_of(regime))
    here = ".".join(names)
    if regime and not takes(regime, here):
        table = next(x for x in accumulate(names, "{}.{}".format) if not takes(regime, x))
        title = regime.keys.title
        return f"A mission with {title} has no use for {_header(table)}. Remove that table."
    if here in ("uploads.attitude", "uploads.navigation"):
        return "An upload can change only `settings` here, which are those of a part of your own."
    here = here.replace("uploads.guidance", "guidance").replace("truth.opt", "sail.opt")
    here = here.replace("truth.back_opt", "sail.back_opt")
    here = next((table for table in _OF_ENTRIES if here.startswith(f"{table}.")), here)
    known = tables.pop(here)
    for table in (*_OF_ENTRIES, *_REPEATING):
        tables.pop(table, None)
    if here == "orbit" and _APSES.fullmatch(stem(word)):
        return "Give altitude_km, the mean of the perigee's and the apogee's, with e."
    if here == "guidance" and "target" in known and word in KEYS.values():
        return f"It goes in `change`, `hold` or `target`, as in target = {{ {word} = ... }}."
    if here == "uploads" and word in tables["guidance"]:
        return "It belongs in the upload's own `guidance` table."
    if nearest := same_meaning(word, known) or get_close_matches(word.lower(), known, 1, 0.85):
        return did_you_mean(word, nearest)
    if homes := [table for table, keys in tables.items() if word in keys]:
        # A campaign's lists, and an own body's constants, repeat the names of commoner keys.
        usual = [table for table in homes if table not in ("campaign", "orbit.body")]
        return f"It belongs {' or '.join(map(_place, usual or homes))}."
    for table, keys in tables.items():
        if len(word) > 2 and (nearest := same_meaning(word, keys)):
            return f"Did you mean {' or '.join(nearest)}, {_place(table)}?"
    if (titles := _owners_of(word)) and not get_close_matches(word, known, 1, 0.75):
        return f"Only a mission with {' or '.join(titles)} has it. Remove it."
    return suggestion(word, known)


@cache
def _tables_of(regime: Regime | None) -> dict[str, list[str]]:
    """Each table's keys that this regime takes, or else all of them."""
    return {
        table: [key for key in keys if not regime or takes(regime, f"{table}.{key}".lstrip("."))]
        for table, keys in _tables(WholeScenario, "")
    }


def _owners_of(word: str) -> list[str]:
    """The regimes that have this key."""
    tables = _tables_of(None)
    others = *_OF_ENTRIES, *_REPEATING
    homes = [name for name, keys in tables.items() if word in keys and name not in others]
    dotted = [f"{home}.{word}".lstrip(".") for home in homes]
    return owners(dotted)


def _place(table: str) -> str:
    if not table:
        return "at the top, before the first [table]"
    return f"under {_header(table)}"


def _header(table: str) -> str:
    return f"[[{table}]]" if table in _LISTS else f"[{table}]"


def _tables(model: type[BaseModel], name: str) -> Iterator[tuple[str, list[str]]]:
    """Each table's keys. One that repeats another's, as an upload's guidance does, is left out."""
    yield name, list(model.model_fields)
    for key, field in model.model_fields.items():
        if name not in ("uploads", "truth") and (section := _section_in(field.annotation)):
            yield from _tables(section, f"{name}.{key}".lstrip("."))


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, typing.get_args(annotation))), None)
