"""Two-line element sets, propagated by SGP4."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec, jday
from sgp4.io import compute_checksum

from gnc.records import Array
from ground.errors import InputError
from ground.formats.frames import frame_axes

TLE_LINE = re.compile(r"^[^\S\n]*[12][^\S\n]+\w?\d+[A-Z]?[^\S\n].{25}", re.I | re.M)

_ANGLE = r"[ \d]{3}\.\d{4}"
_EXPONENT = r"[ +-][ \d]{5}[ +-]\d"
_LAYOUTS = {
    1: re.compile(
        rf"1 .{{6}} .{{8}} \d\d[ \d]{{3}}\.\d{{8}} [ +\-0]\.\d{{8}} {_EXPONENT} {_EXPONENT} .{{7}}"
    ),
    2: re.compile(
        rf"2 .{{5}} {_ANGLE} {_ANGLE} [ \d]{{7}} {_ANGLE} {_ANGLE} [ \d]{{2}}\.\d{{8}}.{{6}}"
    ),
}


class Tle(NamedTuple):
    name: str
    first: str
    second: str
    where: str

    @property
    def elements(self) -> Satrec:
        return Satrec.twoline2rv(self.first, self.second)


def read_tles(lines: Iterable[str], path: Path) -> Iterator[Tle]:
    """A set's name is the line before it, unless that is a comment."""
    name = first = start = ""
    for number, line in enumerate((line.strip().upper() for line in lines), 1):
        if not TLE_LINE.match(line):
            if line and not first and not line.startswith("#"):
                name = line.removeprefix("0 ")
            continue
        where = f"{path}, line {number}"
        _check_line(line, 2 if first else 1, where)
        if not first:
            first, start = line, where
        elif first[2:7] != line[2:7]:
            raise InputError(f"{where}: this line is of another object than the last.")
        else:
            yield Tle(name, first, line, start)
            name = first = ""
    if first:
        raise InputError(f"{start}: this element set has no second line.")


def _check_line(line: str, expected: int, where: str) -> None:
    if line[0] != str(expected):
        raise InputError(f"{where}: expected line {expected} of an element set.")
    if len(line) != 69:
        raise InputError(
            f"{where}: a TLE line has 69 characters and this has {len(line)}. Its spaces may have"
            " been collapsed; copy it again as plain text."
        )
    if not _LAYOUTS[expected].fullmatch(line):
        raise InputError(
            f"{where}: the columns are not those of a TLE. Copy it again as plain text."
        )
    if line[68] != str(checksum := compute_checksum(line)):
        raise InputError(
            f"{where}: bad checksum: the line ends in {line[68]} but sums to {checksum}."
        )


def days_after(epoch: datetime, elements: Satrec) -> float:
    """From the epoch to the set's own."""
    day, fraction = _julian(epoch)
    return float(elements.jdsatepoch - day + elements.jdsatepochF - fraction)


def _julian(epoch: datetime) -> tuple[float, float]:
    utc = epoch.astimezone(UTC)
    return jday(*utc.timetuple()[:5], utc.second + utc.microsecond / 1e6)


def propagate(elements: Satrec, epoch: datetime, path: Path) -> tuple[Array, Array]:
    """Position and velocity at `epoch`, in EME2000."""
    error, position, velocity = elements.sgp4(*_julian(epoch))
    if error or not np.isfinite(position).all():
        reason = SGP4_ERRORS.get(error, "its elements are not numbers")
        raise InputError(
            f"{path}: SGP4 cannot reach {epoch:%Y-%m-%d}, which is"
            f" {abs(days_after(epoch, elements)):,.0f} days from the element set: {reason}."
            " Use a nearer epoch."
        )
    rotation = frame_axes("TEME", epoch)
    return 1e3 * np.array(position) @ rotation, 1e3 * np.array(velocity) @ rotation
