"""Keyword-and-value messages, whether written as KVN, XML, JSON or CSV, as one list of fields.

The CCSDS libraries stop at a blank ORIGINATOR or a lower-case key and do not name lines, so the
few fields that are needed are read here.
"""

import json
import re
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from ground.errors import InputError
from ground.formats.text import parse_number, read_table

ROW = ""  # the key of a KVN line that has only values

_MAX_XML_DEPTH = 32
_LENGTHS = {"km": 1e3, "m": 1.0}
_SPEEDS = {
    f"{length}{per}": size for length, size in _LENGTHS.items() for per in ("/s", "*s**-1", "*s-1")
}
_DEGREES = {"deg": 1.0, "rad": 57.29577951308232}
_AREAS = {"m**2": 1.0, "m2": 1.0, "km**2": 1e6}
# For each key, what its units are worth. The first is the standard's, for a value that has none.
_UNITS = {
    **dict.fromkeys(("X", "Y", "Z", "SEMI_MAJOR_AXIS"), _LENGTHS),
    **dict.fromkeys(("X_DOT", "Y_DOT", "Z_DOT"), _SPEEDS),
    **dict.fromkeys(
        ("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY"), _DEGREES
    ),
    **dict.fromkeys(("SOLAR_RAD_AREA", "DRAG_AREA"), _AREAS),
    "MEAN_MOTION": {"rev/day": 1.0, "rev/d": 1.0},
    "BSTAR": {"1/er": 1.0},
    "MASS": {"kg": 1.0},
}
_PLAIN_UNITS = str.maketrans({"×": "*", "·": "*", "⁻": "-", "¹": "1", "²": "2", "^": "**", " ": ""})


class Field(NamedTuple):
    key: str
    text: str
    unit: str
    where: str

    @property
    def number(self) -> float:
        """In metres, seconds and degrees."""
        units = _UNITS.get(self.key, {"": 1.0})
        unit = self.unit.lower().translate(_PLAIN_UNITS) or next(iter(units))
        if unit not in units and self.key in _UNITS:
            raise InputError(
                f"{self.where}: {self.key} cannot be in [{self.unit}]. Use [{next(iter(units))}]."
            )
        return parse_number(self.text, self.where) * units.get(unit, 1.0)


def read_fields(text: str, path: Path) -> list[Field]:
    """In order, with upper-case keys and no empty values. Every unit that is known is checked."""
    by_first_character = {"<": _from_xml, "[": _from_json, "{": _from_json}
    read = by_first_character.get(text.lstrip()[:1]) or (_from_kvn if is_kvn(text) else _from_csv)
    fields = [field for field in read(text, path) if field.text]
    for field in fields:
        if field.key in _UNITS:
            _ = field.number
    return fields


def is_kvn(text: str) -> bool:
    return re.search(r"(?im)^[^\S\n]*(CCSDS_\w+_VERS|EPOCH)[^\S\n]*=", text) is not None


def _from_kvn(text: str, path: Path) -> list[Field]:
    fields = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.upper().startswith(("COMMENT", "#")):
            key, equals, value = line.partition("=")
            value, _, unit = value.partition("[")
            where = f"{path}, line {number}"
            if equals:
                fields.append(Field(key.strip().upper(), value.strip(), unit.rstrip("] "), where))
            else:
                fields.append(Field(ROW, line, "", where))
    return fields


def _from_xml(text: str, path: Path) -> list[Field]:
    parser = expat.ParserCreate("utf-8")
    fields = []
    content: list[str] = []
    units: list[str] = []
    skipped = text[: len(text) - len(text.lstrip())].count("\n")

    def start(_: str, attributes: dict[str, str]) -> None:
        content.clear()
        units.append(attributes.get("units", ""))
        if len(units) > _MAX_XML_DEPTH:
            raise InputError(f"{path}: the XML is nested more than {_MAX_XML_DEPTH} deep.")

    def end(name: str) -> None:
        where = f"{path}, line {skipped + parser.CurrentLineNumber}"
        fields.append(
            Field(name.rpartition(":")[2].upper(), "".join(content).strip(), units.pop(), where)
        )
        content.clear()

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{path}: XML entities are not accepted. Remove the DOCTYPE.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = content.append
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {skipped + error.lineno}: bad XML: {expat.ErrorString(error.code)}."
        ) from None
    return fields


def _from_json(text: str, path: Path) -> list[Field]:
    try:
        records = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}.") from None
    records = records if isinstance(records, list) else [records]
    if not all(isinstance(record, dict) for record in records):
        raise InputError(f"{path}: the JSON should be a list of OMM objects.")
    return [
        Field(
            key.strip().upper(),
            "" if value is None else str(value).strip(),
            "",
            f"{path}, record {number}",
        )
        for number, record in enumerate(records, 1)
        for key, value in record.items()
    ]


def _from_csv(text: str, path: Path) -> list[Field]:
    rows = read_table(text, path, ("EPOCH", "MEAN_MOTION"))
    return [
        Field(key, value, "", f"{path}, line {number}")
        for number, row in rows
        for key, value in row.items()
    ]
