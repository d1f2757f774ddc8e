"""Two-line element sets, propagated by SGP4."""

import re
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec, jday
from sgp4.io import compute_checksum

from gnc.records import Array
from ground.errors import InputError
from ground.formats.frames import frame_axes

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


def parse_tles(text: str, path: Path) -> list[Satrec]:
    """Every element set in the text. Name lines are passed over."""
    lines = [
        (n, line.strip().upper()) for n, line in enumerate(text.split("\n"), 1) if line.strip()
    ]
    lines = [(n, line) for n, line in lines if re.match(r"[12]\s+\w?\d+[A-Z]?\s.{25}", line)]
    if not lines:
        raise InputError(f"{path}: there is no orbit in this file. Give a TLE, OMM, OPM or OEM.")
    for index, (number, line) in enumerate(lines):
        _check_line(line, index % 2 + 1, f"{path}, line {number}")
    for (_, first), (number, second) in zip(lines[::2], lines[1::2], strict=False):
        if first[2:7] != second[2:7]:
            raise InputError(
                f"{path}, line {number}: this line is of another object than the last."
            )
    if len(lines) % 2:
        raise InputError(f"{path}, line {lines[-1][0]}: this element set has no second line.")
    return [Satrec.twoline2rv(a, b) for (_, a), (_, b) in zip(lines[::2], lines[1::2], strict=True)]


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


def propagate_nearest(sets: list[Satrec], epoch: datetime, path: Path) -> tuple[Array, Array]:
    """Position and velocity at `epoch`, in EME2000, from the set nearest to it."""
    if len(numbers := {elements.satnum for elements in sets}) > 1:
        raise InputError(f"{path}: this holds {len(numbers)} different objects. Keep only one.")
    utc = epoch.astimezone(UTC)
    day, fraction = jday(*utc.timetuple()[:5], utc.second + utc.microsecond / 1e6)
    nearest = min(sets, key=lambda s: abs(s.jdsatepoch - day + s.jdsatepochF - fraction))
    error, position, velocity = nearest.sgp4(day, fraction)
    if error or not np.isfinite(position).all():
        reason = SGP4_ERRORS.get(error, "its elements are not numbers")
        raise InputError(f"{path}: SGP4 cannot reach {utc:%Y-%m-%d}: {reason}. Use a nearer epoch.")
    rotation = frame_axes("TEME", epoch)
    return 1e3 * np.array(position) @ rotation, 1e3 * np.array(velocity) @ rotation
