"""Fields become entries: each state or element set, with the metadata in force."""

import re
from collections.abc import Iterable, Iterator

from ground.errors import InputError
from ground.formats.fields import MESSAGE, ROW, SEGMENT, Field
from ground.formats.objects import Identity, identify
from ground.formats.text import parse_number

STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
MEAN_KEYS = (
    "MEAN_MOTION",
    "ECCENTRICITY",
    "INCLINATION",
    "RA_OF_ASC_NODE",
    "ARG_OF_PERICENTER",
    "MEAN_ANOMALY",
)
MANOEUVRE = "MAN_EPOCH_IGNITION"

_INHERITED = ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")  # by a segment that leaves them out
_METADATA_KEYS = {
    *_INHERITED, "REF_FRAME_EPOCH", "MEAN_ELEMENT_THEORY", "OBJECT_ID", "OBJECT_NAME",
    "START_TIME", "STOP_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME",
}  # fmt: skip
_ENTRY_KEYS = {"EPOCH", *STATE_KEYS, *MEAN_KEYS, "BSTAR", "NORAD_CAT_ID", "EPHEMERIS_TYPE"}
_DATED = re.compile(r"\d{4}[-/]")

Entry = dict[str, Field]


def read_entries(fields: Iterable[Field]) -> Iterator[tuple[Entry, Entry]]:
    """Metadata and entry. The entries of one segment share one metadata object.

    An entry ends with its message or segment, or where one of its keys comes again.
    """
    metadata: Entry = {}
    entry: Entry = {}
    is_shared = False
    for field in fields:
        key = field.key
        is_row = key == ROW and _DATED.match(field.text)
        starts = key in (MESSAGE, SEGMENT)
        if is_row or starts or key in entry or (key in metadata and _is_orbit(entry)):
            if entry and _is_orbit(entry):
                yield metadata, entry
                is_shared = True
            entry = {}
        if is_row:
            yield metadata, _ephemeris_row(field)
            is_shared = True
        elif key == MESSAGE:
            metadata, is_shared = {}, False
        elif key == SEGMENT and is_shared:
            metadata, is_shared = {k: metadata[k] for k in _INHERITED if k in metadata}, False
        elif key in _METADATA_KEYS:
            metadata, is_shared = metadata | {key: field}, False
        elif key in _ENTRY_KEYS:
            entry[key] = field
        elif key == MANOEUVRE:
            entry[f"{key} {len(entry)}"] = field
    if _is_orbit(entry):
        yield metadata, entry


def need(entry: Entry, key: str) -> Field:
    if key not in entry:
        raise InputError(f"{list(entry.values())[-1].where}: this orbit has no {key}. Add it.")
    return entry[key]


def identity_of(entry: Entry) -> Identity:
    keys = ("NORAD_CAT_ID", "OBJECT_ID", "OBJECT_NAME")
    return identify(*(entry[key].text if key in entry else "" for key in keys))


def is_state(entry: Entry) -> bool:
    return ROW in entry or not entry.keys().isdisjoint(STATE_KEYS)


def _is_orbit(entry: Entry) -> bool:
    """A covariance, which has only an epoch, is not."""
    return not entry.keys().isdisjoint((*STATE_KEYS, *MEAN_KEYS))


def expanded(entry: Entry) -> Entry:
    """With a field for each number of an ephemeris row. Few rows are ever asked for."""
    if not (row := entry.get(ROW)):
        return entry
    numbers = zip(STATE_KEYS, _split(row)[1], strict=False)
    return entry | {key: Field(key, text, "", row.where) for key, text in numbers}


def state_numbers(entry: Entry) -> list[float]:
    """Position and velocity, in m and m/s."""
    if row := entry.get(ROW):
        return [1e3 * parse_number(text, row.where) for text in _split(row)[1][:6]]
    return [need(entry, key).number for key in STATE_KEYS]


def _ephemeris_row(row: Field) -> Entry:
    when, values = _split(row)
    if len(values) not in (6, 9):
        raise InputError(
            f"{row.where}: expected a date and the 6 or 9 numbers of an orbit's state."
        )
    for value in values:
        parse_number(value, row.where)
    return {"EPOCH": Field("EPOCH", when, "", row.where), ROW: row}


def _split(row: Field) -> tuple[str, list[str]]:
    when, *values = row.text.split()
    if values and ":" in values[0]:  # a space between the date and the time
        return f"{when}T{values[0]}", values[1:]
    return when, values
