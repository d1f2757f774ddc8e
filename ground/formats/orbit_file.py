"""Initial orbits from TLE, OMM, OPM and OEM files. The format is told from the contents."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from sgp4.api import WGS72, Satrec

from gnc.records import Array
from ground.errors import InputError
from ground.formats.fields import ROW, Field, read_fields
from ground.formats.frames import centre_name, frame_axes, frame_name, to_utc
from ground.formats.text import parse_number, read_text
from ground.formats.tle import parse_tles, propagate_nearest

_STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_MEAN_KEYS = (
    "MEAN_MOTION",
    "ECCENTRICITY",
    "INCLINATION",
    "RA_OF_ASC_NODE",
    "ARG_OF_PERICENTER",
    "MEAN_ANOMALY",
)
_CONTEXT_KEYS = (
    "CENTER_NAME",
    "REF_FRAME",
    "REF_FRAME_EPOCH",
    "TIME_SYSTEM",
    "MEAN_ELEMENT_THEORY",
    "OBJECT_ID",
)
_ENTRY_KEYS = {"EPOCH", *_STATE_KEYS, *_MEAN_KEYS, "BSTAR", "NORAD_CAT_ID"}

Entry = dict[str, Field]


@dataclass(frozen=True)
class FileState:
    centre: str
    epoch: datetime
    position: Array  # m and m/s, in EME2000
    velocity: Array


def read_orbit_state(path: Path, epoch: datetime) -> FileState:
    """The state nearest to `epoch`. Element sets are propagated to it by SGP4."""
    text = read_text(path)
    if not re.search(r"(?i)EPOCH|CCSDS_", text):
        return FileState("earth", epoch, *propagate_nearest(parse_tles(text, path), epoch, path))
    entries = list(_entries(read_fields(text, path)))
    if not entries:
        raise InputError(f"{path}: there is no orbit in this file. Give a TLE, OMM, OPM or OEM.")
    objects = {entry["OBJECT_ID"].text.upper() for entry in entries if "OBJECT_ID" in entry}
    if len(objects) > 1:
        raise InputError(f"{path}: this holds {len(objects)} different objects. Keep only one.")
    if "X" not in entries[0]:
        sets = [_element_set(entry) for entry in entries]
        return FileState("earth", epoch, *propagate_nearest(sets, epoch, path))
    return _state(min(entries, key=lambda entry: abs(_epoch_of(entry) - epoch)))


def _entries(fields: list[Field]) -> Iterator[Entry]:
    """Each state or element set, with the metadata in force. A key that repeats starts the next."""
    context: Entry = {}
    entry: Entry = {}
    for field in fields:
        is_row = field.key == ROW and re.match(r"\d{4}[-/]", field.text)
        restarts = field.key in entry or (
            field.key in _CONTEXT_KEYS and field.key in context and _is_orbit(entry)
        )
        if restarts or is_row:
            if _is_orbit(entry):
                yield context | entry
            entry = {}
        if is_row:
            yield context | _ephemeris_row(field)
        elif field.key in _CONTEXT_KEYS:
            context[field.key] = field
        elif field.key in _ENTRY_KEYS:
            entry[field.key] = field
    if _is_orbit(entry):
        yield context | entry


def _is_orbit(entry: Entry) -> bool:
    """A covariance, which has only an epoch, is not."""
    return not entry.keys().isdisjoint((*_STATE_KEYS, *_MEAN_KEYS))


def _ephemeris_row(row: Field) -> Entry:
    when, *values = re.sub(r"^(\S+)\s+(\d\d?:)", r"\1T\2", row.text).split()
    if len(values) not in (6, 9):
        raise InputError(
            f"{row.where}: expected a date and the 6 or 9 numbers of an orbit's state."
        )
    for value in values:
        parse_number(value, row.where)
    return {
        key: Field(key, text, "", row.where)
        for key, text in zip(("EPOCH", *_STATE_KEYS), (when, *values), strict=False)
    }


def _need(entry: Entry, key: str) -> Field:
    if key not in entry:
        raise InputError(f"{list(entry.values())[-1].where}: this orbit has no {key}. Add it.")
    return entry[key]


def _epoch_of(entry: Entry, key: str = "EPOCH") -> datetime:
    return to_utc(_need(entry, key), _need(entry, "TIME_SYSTEM"))


def _state(entry: Entry) -> FileState:
    centre = centre_name(_need(entry, "CENTER_NAME"))
    frame = frame_name(_need(entry, "REF_FRAME"))
    axes = frame_axes(
        frame, _epoch_of(entry, "REF_FRAME_EPOCH" if "REF_FRAME_EPOCH" in entry else "EPOCH")
    )
    position, velocity = (
        np.reshape([_need(entry, key).number for key in _STATE_KEYS], (2, 3)) @ axes
    )
    return FileState(centre, _epoch_of(entry), position, velocity)


def _element_set(entry: Entry) -> Satrec:
    """CelesTrak leaves out the metadata, which is then SGP4's own."""
    usual = {
        "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "TLE"),
        "REF_FRAME": ("TEME",),
        "CENTER_NAME": ("EARTH",),
    }
    for key, names in usual.items():
        if key in entry and entry[key].text.upper() not in names:
            raise InputError(
                f"{entry[key].where}: {key} = {entry[key].text} is not supported. Use {names[0]}."
            )
    motion, e, *angles = (_need(entry, key).number for key in _MEAN_KEYS)
    if not (
        0 < motion < 20 and 0 <= e < 1 and 0 <= angles[0] <= 180 and max(map(abs, angles)) <= 360
    ):
        raise InputError(f"{entry['MEAN_MOTION'].where}: these elements are out of range.")
    inclination, node, argument, anomaly = map(math.radians, angles)
    when = _epoch_of({"TIME_SYSTEM": Field("TIME_SYSTEM", "UTC", "", "")} | entry)
    days = (when - datetime(1949, 12, 31, tzinfo=UTC)).total_seconds() / 86_400
    number = int(entry["NORAD_CAT_ID"].number) % 100_000 if "NORAD_CAT_ID" in entry else 0
    drag = _need(entry, "BSTAR").number, 0.0, 0.0  # SGP4 has no use for the motion's derivatives
    orbit = e, argument, inclination, anomaly, motion * math.tau / 1440, node
    elements = Satrec()
    elements.sgp4init(WGS72, "i", number, days, *drag, *orbit)
    return elements
