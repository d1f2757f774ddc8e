"""What a word that is not known was probably meant to be."""

import re
import typing
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any

from pydantic import BaseModel

from ground.mission.element_keys import KEYS
from ground.scenario.keys.scenario import Scenario
from ground.scenario.kinds import KINDS, Kind

# Other names for our keys, without units or underscores.
_SYNONYMS = {
    "a": "sma semimajoraxis semimajor radius",
    "altitude": "alt height h meanaltitude",
    "e": "ecc eccentricity",
    "eccentricity": "e ecc",
    "i": "inc incl inclination sso sunsynchronous",
    "raan": "omega node ascendingnode lan rightascension raofascnode longitudeofascendingnode",
    "argp": "omega aop w argumentofperigee argumentofperiapsis argofpericenter argperigee",
    "trueanomaly": "ta nu f anomaly",
    "meananomaly": "m ma",
    "ltan": "mltan localtime meanlocaltime lst mlt",
    "periapsis": "perigee pericentre pericenter rp",
    "body": "planet centralbody centre center",
    "planet": "body centralbody",
    "file": "tle omm oem opm ephemeris path",
    "object": "norad noradid noradcatid catalognumber cataloguenumber objectname objectid",
    "oemversion": "ccsdsversion",
    "aemversion": "ccsdsversion",
    "mu": "gm",
    "mass": "m weight",
    "area": "sailarea size",
    "characteristicacceleration": "ac a0 acceleration",
    "lightnessnumber": "beta lightness",
    "optics": "film material",
    "reflectivity": "reflectance rho",
    "maxslew": "slew slewrate maxslewrate turnrate maxrate",
    "maxcone": "cone coneangle maxconeangle",
    "epoch": "start date startdate starttime t0",
    "duration": "days years time span",
    "step": "dt timestep stepsize",
    "atmosphere": "drag air",
    "shadow": "eclipse eclipses",
    "f107": "f10.7 flux solarflux",
    "j2": "oblateness",
    "gravity": "gravityfield gravitymodel geopotential harmonics",
    "thirdbodies": "thirdbody perturbers lunisolar",
    "planetaryradiation": "albedo infrared earthradiation",
    "law": "controller algorithm",
    "change": "goal objective direction",
    "target": "goal objective",
    "kind": "type distribution",
    "runs": "samples trials",
    "sigma": "sd std stdev stddev standarddeviation",
    "min": "low lower",
    "max": "high upper",
    "normal": "gaussian",
    "sail": "spacecraft vehicle",
    "from": "origin departure",
    "to": "destination arrival",
    "excessspeed": "vinf vinfinity c3",
    "mindistance": "perihelion rmin",
}
_UNIT = re.compile(
    r"(_(per|k?m|[cm]m|au|m2|km[23]|k?g|deg|degrees?|rad|radians?|s|s2|ms|secs?|seconds?|min"
    r"|minutes?|h|hrs?|hours?|d|days?|orbits|years?|sfu))+$"
)
_OF_ENTRIES = ("expect", "campaign.distributions")  # whose own keys are the user's to choose
_APSES = re.compile(r"(peri|apo)(gee|apsis|cent(re|er))(alt|altitude|height|radius)?|[hr][pa]")


def suggestion(word: str, known: Iterable[str]) -> str:
    known = list(known)
    if _stem(word) == "altitude" and "a_km" in known and "altitude_km" not in known:
        return "Use a_km, which is measured from the body's centre."
    nearest = _same_meaning(word, known) or _alike(word, known)
    return _did_you_mean(word, nearest) if nearest else f"Use one of: {', '.join(known)}."


def usable_choices(key: str, choices: list[str], kind: Kind | None) -> list[str]:
    """Those of this dotted key's values that this kind of mission takes."""
    if kind and key.endswith("guidance.law"):
        return [law.name for law in kind.laws]
    return list(kind.endings) if kind and key == "until" else choices


def advice_on_key(path: list[str], kind: Kind | None) -> str:
    """It names only keys that this kind of mission takes, and only kinds that take this key."""
    *names, word = path
    tables = dict(_tables_of(kind and kind.name))
    here = ".".join(names)
    if kind and not kind.takes(here):
        table = next(x for x in accumulate(names, "{}.{}".format) if not kind.takes(x))
        return f"A mission with {kind.name} has no use for {_header(table)}. Remove that table."
    here = here.replace("uploads.guidance", "guidance").replace("truth.opt", "sail.opt")
    here = next((table for table in _OF_ENTRIES if here.startswith(f"{table}.")), here)
    known = tables.pop(here)
    for table in _OF_ENTRIES:
        tables.pop(table, None)
    if here == "orbit" and _APSES.fullmatch(_stem(word)):
        return "Give altitude_km, the mean of the perigee's and the apogee's, with e."
    if here == "guidance" and "target" in known and word in KEYS.values():
        return f"It goes in `change`, `hold` or `target`, as in target = {{ {word} = ... }}."
    if here == "uploads" and word in tables["guidance"]:
        return "It belongs in the upload's own `guidance` table."
    if nearest := _same_meaning(word, known) or get_close_matches(word.lower(), known, 1, 0.85):
        return _did_you_mean(word, nearest)
    if homes := [table for table, keys in tables.items() if word in keys]:
        # A campaign's lists, and an own body's constants, repeat the names of commoner keys.
        usual = [table for table in homes if table not in ("campaign", "orbit.body")]
        return f"It belongs {' or '.join(map(_place, usual or homes))}."
    for table, keys in tables.items():
        if len(word) > 2 and (nearest := _same_meaning(word, keys)):
            return f"Did you mean {' or '.join(nearest)}, {_place(table)}?"
    if (owners := _owners(word)) and not get_close_matches(word, known, 1, 0.75):
        return f"Only a mission with {' or '.join(owners)} has it. Remove it."
    return suggestion(word, known)


@cache
def _tables_of(name: str | None) -> dict[str, list[str]]:
    """Each table's keys that the kind of this name takes, or else all of them."""
    kinds = [kind for kind in KINDS.values() if kind.name == name]
    return {
        table: [key for key in keys if all(k.takes(f"{table}.{key}".lstrip(".")) for k in kinds)]
        for table, keys in _tables(Scenario, "")
    }


def _owners(word: str) -> list[str]:
    """The kinds of mission that have this key."""
    tables = _tables_of(None)
    homes = [name for name, keys in tables.items() if word in keys and name not in _OF_ENTRIES]
    dotted = [f"{home}.{word}".lstrip(".") for home in homes]
    return [kind.name for kind in KINDS.values() if any(map(kind.takes, dotted))]


@lru_cache(maxsize=1024)
def _stem(word: str) -> str:
    return _UNIT.sub("", re.sub(r"[- ]", "_", word.lower())).replace("_", "")


def _same_meaning(word: str, known: list[str]) -> list[str]:
    """The keys that differ from it only in their unit, or else are another name for it."""
    stem = _stem(word)
    return [key for key in known if _stem(key) == stem] or [
        key for key in known if stem in _SYNONYMS.get(_stem(key), "").split()
    ]


def _alike(word: str, known: list[str]) -> list[str]:
    """The key that it misspells or begins, or whose other name it misspells."""
    others = {name: key for key in known for name in _SYNONYMS.get(_stem(key), "").split()}
    return (
        get_close_matches(word.lower(), known, 1, 0.8)
        or [others[name] for name in get_close_matches(_stem(word), others, 1, 0.8)]
        or get_close_matches(word.lower(), known, 1)
        or [key for key in known if key.startswith(word)][:1]
    )


def _did_you_mean(word: str, keys: list[str]) -> str:
    given, wanted = _UNIT.search(word.lower()), _UNIT.search(keys[0])
    question = f"Did you mean {' or '.join(keys)}?"
    return f"Mind the unit. {question}" if given and wanted and given[0] != wanted[0] else question


def _place(table: str) -> str:
    if not table:
        return "at the top, before the first [table]"
    return f"under {_header(table)}"


def _header(table: str) -> str:
    is_list = table in ("faults", "uploads", "attitude.facets", "attitude.slews")
    return f"[[{table}]]" if is_list else f"[{table}]"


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
