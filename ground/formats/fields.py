"""Keyword-and-value messages, whether written as KVN, XML, JSON or CSV, as one run of fields.

The CCSDS libraries stop at a blank ORIGINATOR or a lower-case key and do not name lines, so the
few fields that are needed are read here.
"""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from ground.errors import InputError
from ground.formats.nesting import MAX_DEPTH, TOO_DEEP, parse_json
from ground.formats.text import parse_number, read_table, split_lines

ROW = ""  # the key of a KVN line that has only values
# The keys of fields that mark where a message or a record starts, and where a segment of one does.
MESSAGE, SEGMENT = "<message>", "<segment>"
OMM_COLUMNS = ("EPOCH", "MEAN_MOTION")

_XML_MARKS = {"OMM": MESSAGE, "OPM": MESSAGE, "OEM": MESSAGE, "SEGMENT": SEGMENT}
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


def read_fields(chunks: Iterable[str], syntax: str, path: Path) -> Iterator[Field]:
    """In order, with upper-case keys and no empty values. Every unit that is known is checked.

    KVN and XML, in which ephemerides come, are never held whole.
    """
    read = {"kvn": _from_kvn, "xml": _from_xml, "json": _from_json, "csv": _from_csv}[syntax]
    for field in read(chunks, path):
        if field.text:
            if field.key in _UNITS:
                _ = field.number
            yield field


def _mark(key: str) -> Field:
    return Field(key, key, "", "")


def _from_kvn(chunks: Iterable[str], path: Path) -> Iterator[Field]:
    name, has_data = str(path), False
    for number, line in enumerate(map(str.strip, split_lines(chunks)), 1):
        if not line or line[:7].upper().startswith(("COMMENT", "#")):
            continue
        key, equals, value = line.partition("=")
        where = f"{name}, line {number}"
        if not equals:
            has_data = has_data or line[0].isdigit()
            yield _mark(SEGMENT) if line.upper() == "META_START" else Field(ROW, line, "", where)
            continue
        key = key.strip().upper()
        if has_data and re.fullmatch(r"CCSDS_\w+_VERS", key):
            has_data = False
            yield _mark(MESSAGE)
        has_data = has_data or key == "EPOCH"
        value, _, unit = (value, "", "") if key == "OBJECT_NAME" else value.partition("[")
        yield Field(key, value.strip(), unit.rstrip("] "), where)


def _from_xml(chunks: Iterable[str], path: Path) -> Iterator[Field]:
    parser = expat.ParserCreate("utf-8")
    fields = []
    content: list[str] = []
    units: list[str] = []
    file, skipped = str(path), 0

    def start(name: str, attributes: dict[str, str]) -> None:
        content.clear()
        units.append(attributes.get("units", ""))
        if len(units) > MAX_DEPTH:
            raise InputError(f"{path}: the XML is {TOO_DEEP}")
        if mark := _XML_MARKS.get(name.rpartition(":")[2].upper()):
            fields.append(_mark(mark))

    def end(name: str) -> None:
        where = f"{file}, line {skipped + parser.CurrentLineNumber}"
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
        for index, chunk in enumerate(chunks):
            if not index:
                skipped = chunk.count("\n") - chunk.lstrip().count("\n")
            parser.Parse((chunk if index else chunk.lstrip()).encode(), False)
            yield from fields
            fields.clear()
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {skipped + error.lineno}: bad XML: {expat.ErrorString(error.code)}."
        ) from None
    yield from fields


def _from_json(chunks: Iterable[str], path: Path) -> Iterator[Field]:
    records = parse_json("".join(chunks), path)
    records = records if isinstance(records, list) else [records]
    if not all(isinstance(record, dict) for record in records):
        raise InputError(f"{path}: the JSON should be a list of OMM objects.")
    for number, record in enumerate(records, 1):
        yield _mark(MESSAGE)
        where = f"{path}, record {number}"
        for key, value in record.items():
            yield Field(key.strip().upper(), "" if value is None else str(value).strip(), "", where)


def _from_csv(chunks: Iterable[str], path: Path) -> Iterator[Field]:
    for number, row in read_table("".join(chunks), path, OMM_COLUMNS):
        yield _mark(MESSAGE)
        where = f"{path}, line {number}"
        yield from (Field(key, value, "", where) for key, value in row.items())
