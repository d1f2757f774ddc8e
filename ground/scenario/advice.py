"""What a word that is not known was probably meant to be."""

import re
import typing
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel

from ground.mission.element_keys import KEYS
from ground.scenario.keys.scenario import Scenario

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
_APSES = re.compile(r"(peri|apo)(gee|apsis|cent(re|er))(alt|altitude|height|radius)?|[hr][pa]")


def suggestion(word: str, known: Iterable[str]) -> str:
    known = list(known)
    if _stem(word) == "altitude" and "a_km" in known and "altitude_km" not in known:
        return "Use a_km, which is measured from the body's centre."
    nearest = _same_meaning(word, known) or _alike(word, known)
    return _did_you_mean(word, nearest) if nearest else f"Use one of: {', '.join(known)}."


def advice_on_key(path: list[str], foreign: Collection[str]) -> str:
    """`foreign` are the tables and dotted keys that this kind of mission has no use for."""
    *names, word = path
    everything = dict(_tables(Scenario, ""))
    tables = {
        table: [key for key in keys if f"{table}.{key}".lstrip(".") not in foreign]
        for table, keys in everything.items()
        if table.partition(".")[0] not in foreign
    }
    here = ".".join(names).replace("uploads.guidance", "guidance").replace("truth.opt", "sail.opt")
    here = "campaign.distributions" if here.startswith("campaign.distributions.") else here
    known = tables.pop(here, None) or everything.get(here, list(everything["expect"]))
    tables.pop("expect", None)
    tables.pop("campaign.distributions", None)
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
    elsewhere = any(word in keys for table, keys in everything.items() if table != "expect")
    if elsewhere and not get_close_matches(word, known, 1, 0.75):
        return f"Only a mission with {_owner(word, everything, foreign)} has it. Remove it."
    return suggestion(word, known)


def _owner(word: str, everything: dict[str, list[str]], foreign: Collection[str]) -> str:
    """The kind of mission that has this key."""
    homes = {table.partition(".")[0] for table, keys in everything.items() if word in keys}
    if "orbit" in foreign and homes & {"orbit", "environment", "navigation"}:
        return "an [orbit]"
    if homes == {"cruise"}:
        return "a [cruise]"
    if "orbit" in foreign and "reference" in foreign and homes == {"guidance"}:
        return "an [orbit] or a [reference]"
    return "a [reference]" if "reference" in foreign else "an [orbit]"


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
    return f"under [[{table}]]" if table in ("faults", "uploads") else f"under [{table}]"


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
