"""What a word that is not known was probably meant to be."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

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


def suggestion(word: str, known: Iterable[str]) -> str:
    known = list(known)
    if stem(word) == "altitude" and "a_km" in known and "altitude_km" not in known:
        return "Use a_km, which is measured from the body's centre."
    nearest = same_meaning(word, known) or _alike(word, known)
    return did_you_mean(word, nearest) if nearest else f"Use one of: {', '.join(known)}."


@lru_cache(maxsize=1024)
def stem(word: str) -> str:
    return _UNIT.sub("", re.sub(r"[- ]", "_", word.lower())).replace("_", "")


def same_meaning(word: str, known: list[str]) -> list[str]:
    """The keys that differ from it only in their unit, or else are another name for it."""
    root = stem(word)
    return [key for key in known if stem(key) == root] or [
        key for key in known if root in _SYNONYMS.get(stem(key), "").split()
    ]


def _alike(word: str, known: list[str]) -> list[str]:
    """The key that it misspells or begins, or whose other name it misspells."""
    others = {name: key for key in known for name in _SYNONYMS.get(stem(key), "").split()}
    return (
        get_close_matches(word.lower(), known, 1, 0.8)
        or [others[name] for name in get_close_matches(stem(word), others, 1, 0.8)]
        or get_close_matches(word.lower(), known, 1)
        or [key for key in known if key.startswith(word)][:1]
    )


def did_you_mean(word: str, keys: list[str]) -> str:
    given, wanted = _UNIT.search(word.lower()), _UNIT.search(keys[0])
    question = f"Did you mean {' or '.join(keys)}?"
    return f"Mind the unit. {question}" if given and wanted and given[0] != wanted[0] else question
