"""Remedies for what editors, Windows and other languages leave in a scenario's text."""

import re
from pathlib import Path

from ground.errors import InputError
from ground.sections.problems import WINDOWS_PATH

_STRING = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_VALUE = r"[=\[,]\s*"  # what comes before a value
_END = r"(?=\s*(?:$|[,\]}]))"
# Each is sought in the line without its comment and the insides of its strings.
_SLIPS = (
    ("[“”„‟‘’‚«»]", 'these are smart quotes, from a word processor. Type straight quotes: "'),
    (r"^\s*(;|//|%)|\s(//|;\s*\w)", "a comment starts with #"),
    (rf"(?i){_VALUE}(true|yes|on){_END}", "write true, in lower case, in place of {0}"),
    (rf"(?i){_VALUE}(false|no|off){_END}", "write false, in lower case, in place of {0}"),
    (
        rf"{_VALUE}(None|null|nil){_END}|=\s*$",
        "a key needs a value. Give one, or leave the key out",
    ),
    ("[\u2212\u2013\u2014]", "this dash is from a word processor. Type a minus sign: -"),
    (r"^\s*[\w.]+\s*:|\{\s*(\w+|\"\")\s*:", "write = between a key and its value, not a colon"),
    (r"^[^{\[]*=\s*[-+]?\d+,\d", "write a number with a decimal point and no commas, as in 7000.5"),
    (
        rf"{_VALUE}[-+]?(\.\d+|\d+\.)([eE][-+]?\d+)?{_END}",
        "a number needs a digit on each side of its point, as in 0.5 and 5.0",
    ),
    (r"^\s*epoch\s*=", "write the date as in epoch = 2026-06-02T00:00:00Z"),
    (
        rf"{_VALUE}[-+]?\d[\d.]*(?:[eE][-+]?\d+)?\s*((?![eE][-+]?\d)[a-zA-Z°%][\w/^²]*){_END}",
        "write the number alone, without {0}. The key's name gives its unit",
    ),
    (r"=\s*([A-Za-z.][^\"'=,\[\]{}]*?)\s*$", "text goes between quotes, as in '{0}'"),
    (r"^[^\"']*(?:\"\"[^\"']*)*[\"'][^\"']*$", "a quote is not closed. Add the closing one"),
)


def explain_syntax(error: ValueError, text: str, path: Path) -> InputError:
    """The line and the remedy, or else the parser's own words."""
    if "integer string conversion" in str(error):
        return InputError(f"{path}: a number has thousands of digits. Write it as in 1.5e9.")
    lines = text.split("\n")
    place = re.search(r"\(at line (\d+), column \d+\)$", str(error))
    number = int(place[1]) if place else len(text.rstrip().split("\n"))
    is_placed = place or str(error).endswith("end of document)")
    if is_placed and (remedy := _remedy(str(error), lines[number - 1])):
        return InputError(f"{path}, line {number}: {remedy}.")
    return InputError(f"{path}: this is not valid TOML: {error}.")


def _remedy(complaint: str, line: str) -> str:
    if re.match("Cannot (overwrite|declare)|Duplicate", complaint):
        return "this key or table is given twice. Keep one"
    if complaint.startswith("Unclosed"):
        return "a bracket or a brace is not closed, or a comma is missing, here or just above"
    if "\\" in line and re.search(r"(?i)escape|hex value", complaint):
        return WINDOWS_PATH
    bare = re.sub(_STRING, '""', line[:1000]).partition("#")[0].rstrip()
    if re.search(r'\\"\s*$', bare):
        return WINDOWS_PATH
    bare = re.sub(rf"({_VALUE})(?:true|false){_END}", r"\g<1>0", bare)  # these are right
    for pattern, remedy in _SLIPS:
        if match := re.search(pattern, bare):
            return remedy.format(*match.groups())
    return ""
