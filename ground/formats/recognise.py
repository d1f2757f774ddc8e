"""Tell an orbit file's format by its structure. A word in a title or a comment decides nothing."""

import re
from pathlib import Path

from ground.errors import InputError
from ground.formats.fields import OMM_COLUMNS
from ground.formats.small_body_layouts import has_small_bodies
from ground.formats.text import find_header
from ground.formats.tle import TLE_LINE

_LINE = r"(?im)^[^\S\n]*"
_HORIZONS_TABLE = (
    rf'{_LINE}"?\$\$[SE]OE(?:[",;]|[^\S\n])*$|\\n\$\$SOE\\[rn]'  # or in its API's JSON
)
# What Horizons sends in place of a table, or above one that has been cut off.
_HORIZONS_ANSWER = (
    rf"{_LINE}(Target body name *:|API SOURCE: NASA/JPL Horizons|JPL/(HORIZONS|DASTCOM)  "
    r"|Multiple major-bodies match|No ephemeris for target|Revised ?: \w+\.? \d+, \d{4}  )"
    r'|"source" *: *"NASA/JPL Horizons|"moreInfo" *: *"[^"]*horizons|\A\s*\{\s*"result" *: *"'
)
# Formats that are not read: a line that marks each, its name, and what to give in its place.
_FOREIGN = (
    (
        rf"{_LINE}(stk\.v\.\d[\d.]*|BEGIN[^\S\n]+Ephemeris)[^\S\n]*$",
        "an STK file",
        "Export the ephemeris from STK as a CCSDS OEM, in EME2000 or ICRF",
    ),
    (
        rf"{_LINE}#[a-d][PV]\d{{4}} .*\n##",
        "an SP3 ephemeris",
        "Convert it to a CCSDS OEM, in EME2000 or ICRF",
    ),
    (
        rf"{_LINE}H1 +CPF +\d",
        "an ILRS prediction (CPF)",
        "Convert it to a CCSDS OEM, in EME2000 or ICRF",
    ),
)
_OTHER_MESSAGES = ("AEM", "APM", "ACM", "CDM", "TDM", "RDM", "OCM")


def recognise(head: str, path: Path) -> str:
    """From its first part: "tle", "horizons", "small bodies", or a syntax of `read_fields`."""
    first, has_tle = head.lstrip()[:1], TLE_LINE.search(head)
    if first == "<" and (not has_tle or re.search(r"(?i)</(\w+:)?EPOCH>", head)):
        root = re.search(r"<(?:\w+:)?(\w+)[\s>]", re.sub(r"(?s)<!--.*?(-->|$)", "", head))
        if root and root[1].upper() == "HTML":
            raise InputError(f"{path}: this is a web page. Download the orbit file itself.")
        _refuse_other_message(root[1] if root else "", path)
        return "xml"
    if kinds := re.findall(rf"{_LINE}CCSDS_(\w+)_VERS[^\S\n]*=", head):
        if all(kind.upper() in _OTHER_MESSAGES for kind in kinds):
            _refuse_other_message(kinds[0], path)
        return "kvn"
    if re.search(_HORIZONS_TABLE, head) or (not has_tle and re.search(_HORIZONS_ANSWER, head)):
        return "horizons"
    for pattern, name, remedy in _FOREIGN:
        if re.search(pattern, head):
            raise InputError(f"{path}: this is {name}, which sailgnc does not read. {remedy}.")
    if not has_tle and has_small_bodies(head):
        return "small bodies"
    if re.match(r'\s*(\[\s*)?\{\s*"', head):
        return "json"
    lines = head.split("\n", 100)
    if find_header(lines, OMM_COLUMNS):
        return "csv"
    if has_tle:
        return "tle"
    if first in ("[", "{"):
        return "json"
    if re.search(rf"{_LINE}EPOCH[^\S\n]*=", head):
        return "kvn"
    return "csv" if any(find_header(lines, [name]) for name in OMM_COLUMNS) else "tle"


def _refuse_other_message(kind: str, path: Path) -> None:
    if kind.upper() in _OTHER_MESSAGES:
        raise InputError(
            f"{path}: this is a CCSDS {kind.upper()}, which sailgnc does not read. Give the"
            " orbit's state in an OPM or OEM, or its elements in an OMM."
        )
