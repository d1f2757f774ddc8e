"""JPL Horizons' tables of vectors or of osculating elements, as text, CSV or its API's JSON."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import erfa
import numpy as np

from gnc.records import Array
from ground.astro.frames import euler_axes
from ground.astro.kepler import conic_state
from ground.astro.timescales import (
    DAY,
    END_DAY,
    FIRST_DAY,
    J2000,
    TT_LESS_TAI,
    midnight_of,
    quiet_erfa,
)
from ground.errors import InputError
from ground.formats.entries import STATE_KEYS, Entry
from ground.formats.fields import Field
from ground.formats.horizons_header import Header, read_header
from ground.formats.nesting import parse_json
from ground.formats.text import parse_number

_AGAIN = "Download the table again."
_MARK = re.compile(r'[\s"]*\$\$([SE])OE[\s",;]*', re.IGNORECASE)
_DATE_LINE = re.compile(r"\s*([^\s=]+)\s*=\s*((?:A\.D\.|B\.C\.).*)", re.IGNORECASE)
_DATE = re.compile(r"A\.D\. +(\d{4}-\w{3}-\d\d) +(\d\d):(\d\d)(?::(\d\d)(\.\d+)?)?", re.IGNORECASE)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_THREE_DIGITS = re.compile(r"\s*-?\d\.\d\dE[-+]\d\d\s*")  # how a spreadsheet shows and saves them
_MATCHES = re.compile(r"(?i)Multiple major-bodies match|Matching small-bodies")
_REASON = re.compile(r"(?im)^[^\S\n]*((No ephemeris|No matches|No site|Cannot|Unknown)\b.*)")
_NOON = np.datetime64("2000-01-01T12:00", "us")
_YEAR_1962 = midnight_of(1962, 1, 1)
_FURTHEST = 1e20  # m, far outside the solar system


class _Row(NamedTuple):
    line: int
    julian_date: str
    date: str
    values: list[str]  # the six that are needed


@dataclass(frozen=True, eq=False)
class Table:
    header: Header
    days: Array  # TT since J2000, rising
    states: Array  # rows of position and velocity from the header's centre, in EME2000, m and m/s
    source: str
    lines: Array

    @property
    def metadata(self) -> Entry:
        """As an OEM would have it."""
        centre = self.header.centre
        given = {"CENTER_NAME": centre.text, "REF_FRAME": "EME2000", "TIME_SYSTEM": "TT"}
        return {key: Field(key, text, "", centre.where) for key, text in given.items()}

    def entries_round(self, day: float) -> list[Entry]:
        """The first row, the last, and the two on each side of that day."""
        after = int(np.searchsorted(self.days, day))
        rows = np.clip([0, *range(after - 2, after + 2), len(self.days)], 0, len(self.days) - 1)
        return [self._entry(row) for row in np.unique(rows)]

    def _entry(self, row: int) -> Entry:
        when = _NOON + np.timedelta64(round(self.days[row] * DAY * 1e6), "us")
        texts = [str(when), *(f"{value / 1e3:.16e}" for value in self.states[row])]
        where = f"{self.source}, line {self.lines[row]}"
        pairs = zip(("EPOCH", *STATE_KEYS), texts, strict=True)
        return {key: Field(key, text, "", where) for key, text in pairs}


def read_tables(text: str, path: Path) -> list[Table]:
    """One for each $$SOE, since downloads may be joined. Nothing outside them is a row."""
    source = str(path)
    if re.match(r'\s*\{\s*"', text):
        text, source = _api_result(text, path), f'{path}, in "result"'
    lines = text.split("\n")
    marks = [
        (index, match[1].upper())
        for index, line in enumerate(lines)
        if "$" in line and (match := _MARK.fullmatch(line))
    ]
    if not marks:
        raise _no_table(text, path)
    marks.append((len(text.rstrip().split("\n")) - 1, ""))
    tables, top = [], 0
    for (start, opens), (end, closes) in zip(marks[::2], marks[1::2], strict=False):
        if opens != "S":
            raise InputError(f"{source}, line {start + 1}: this $$EOE has no $$SOE. {_AGAIN}")
        if closes != "E":
            raise InputError(
                f"{source}, line {end + 1}: the Horizons table is cut short, before its $$EOE."
                f" {_AGAIN}"
            )
        header = read_header(lines[top:start], top + 1, source)
        read = _csv_rows if header.delimiter else _text_rows
        if not (rows := list(read(lines[start + 1 : end], start + 2, header, source))):
            raise InputError(
                f"{source}, line {start + 1}: the table has no rows. Ask for a span of time that"
                " Horizons covers for this object."
            )
        tables.append(_table(header, rows, source))
        top = end + 1
    if any(line.lstrip().upper().startswith("TARGET BODY NAME") for line in lines[top:]):
        raise InputError(f"{source}, line {len(lines)}: the last header has no table. {_AGAIN}")
    return tables


def _api_result(text: str, path: Path) -> str:
    answer = parse_json(text, path, _AGAIN)
    if error_text := answer.get("error") or answer.get("message"):
        raise _no_table(str(answer.get("result")), path, str(error_text))
    return str(answer.get("result")).replace("\r\n", "\n")


def _no_table(text: str, path: Path, reason: str = "") -> InputError:
    if _MATCHES.search(text):
        return InputError(
            f"{path}: Horizons found several objects of that name, and gave this list in place of a"
            " table. Ask again with one ID or record number from it."
        )
    if reason := reason or (found[1] if (found := _REASON.search(text)) else ""):
        return InputError(
            f'{path}: Horizons gave no table, and said: "{" ".join(reason.split())[:300]}". Correct'
            " the request, and download it again."
        )
    last = text.rstrip().count("\n") + 1
    return InputError(
        f"{path}, line {last}: this Horizons answer ends with no table ($$SOE). Ask for a vector"
        " table (MAKE_EPHEM=YES, EPHEM_TYPE=VECTORS), and save all of it."
    )


def _csv_rows(lines: list[str], first: int, header: Header, source: str) -> Iterator[_Row]:
    delimiter, count = header.delimiter, len(header.columns)
    places = [header.columns.index(name) for name in header.needed]
    for number, line in enumerate(lines, first):
        if not (line := line.replace('"', "").rstrip(",; \t")):
            continue
        cells = (line.replace(",", ".") if delimiter == ";" else line).split(delimiter)
        if len(cells) != count:
            raise InputError(
                f"{source}, line {number}: {len(cells)} values under {count} names. {_AGAIN}"
            )
        yield _Row(number, cells[0].strip(), cells[1].strip(), [cells[place] for place in places])


def _text_rows(lines: list[str], first: int, header: Header, source: str) -> Iterator[_Row]:
    """A row is a line with its date, and the lines below that."""
    dated = [(i, match) for i, line in enumerate(lines) if (match := _DATE_LINE.match(line))]
    starts = [index for index, _ in dated] + [len(lines)]
    for number, line in enumerate(lines[: starts[0]], first):
        if line.strip():
            raise InputError(f"{source}, line {number}: expected a row's date here. {_AGAIN}")
    needed = header.needed
    for (start, match), end in zip(dated, starts[1:], strict=True):
        body = " ".join(lines[start + 1 : end]).upper()
        words = body.replace("=", " ").split()
        names, values = (words[::2], words[1::2]) if "=" in body else (header.columns, words)
        given = dict(zip(names, values, strict=False))
        if not len(given) == len(names) == len(values) or any(key not in given for key in needed):
            raise InputError(
                f"{source}, line {first + start}: this row should have one value for each of"
                f" {', '.join(header.columns)}. Download the table again, with no uncertainties."
            )
        yield _Row(first + start, match[1], match[2], [given[key] for key in needed])


def _table(header: Header, rows: list[_Row], source: str) -> Table:
    lines = np.array([row.line for row in rows])

    def require(is_good: Array, otherwise: str) -> None:
        if not is_good.all():
            raise InputError(f"{source}, line {lines[np.argmin(is_good)]}: {otherwise}")

    days = np.array([_day(row, source) for row in rows])
    if header.is_in_ut:
        require(days >= _YEAR_1962, "UT before 1962 is not UTC. Ask for TIME_TYPE=TDB.")
        with quiet_erfa():
            days += (erfa.dat(*erfa.jd2cal(J2000, days)) + TT_LESS_TAI) / DAY
    if all(_THREE_DIGITS.fullmatch(value) for value in rows[0].values):
        raise InputError(
            f"{source}, line {lines[0]}: the numbers have been rounded to three digits, as by a"
            " spreadsheet. Use the file as Horizons gave it."
        )
    numbers = _numbers(rows, header, source)
    with np.errstate(all="ignore"):  # what overflows is refused below
        if header.mu is None:
            vectors = numbers.reshape(-1, 2, 3) * [[header.length], [header.length / header.time]]
        else:
            e, periapsis = numbers.T[:2]
            inclination, node, argument, anomaly = np.radians(numbers.T[2:])
            is_conic = (e >= 0) & (periapsis > 0) & (1 + e * np.cos(anomaly) > 0)
            require(is_conic, f"no orbit has this EC, QR and TA. {_AGAIN}")
            p, axes = periapsis * header.length * (1 + e), euler_axes(node, inclination, argument)
            vectors = conic_state(header.mu, p, e, anomaly, axes)
        states = (vectors @ header.axes).reshape(-1, 6)
    require((np.abs(states) < _FURTHEST).all(axis=1), f"this state is far too large. {_AGAIN}")
    order = np.argsort(days, kind="stable")
    return Table(header, days[order], states[order], source, lines[order])


def _day(row: _Row, source: str) -> float:
    """Since J2000, in the table's time scale. The calendar date is a check on the Julian one."""
    where = f"{source}, line {row.line}"
    day = parse_number(row.julian_date, where) - J2000
    if not FIRST_DAY <= day < END_DAY:
        raise InputError(f"{where}: only the years 1900 to 2100 are supported. Ask for those.")
    if match := _DATE.match(row.date):
        seconds = 3600 * int(match[2]) + 60 * int(match[3]) + float("".join(match.groups("0")[3:]))
        stated = _midnight(match[1]) + seconds / DAY
        apart = abs(stated - day) * DAY
        if apart < 1e-4:  # the date is exact where nine decimals of a day are not
            return stated
        if apart <= (2e-3 if match[5] else 1 if match[4] else 60):
            return day
    raise InputError(
        f"{where}: the Julian date {row.julian_date} is not that of {row.date[:30]!r}. {_AGAIN}"
    )


@lru_cache(maxsize=1)  # many rows in turn share a day
def _midnight(text: str) -> float:
    year, month, day = text.upper().split("-")
    try:
        return midnight_of(int(year), _MONTHS.index(month) + 1, int(day))
    except ValueError:
        return np.nan


def _numbers(rows: list[_Row], header: Header, source: str) -> Array:
    def read(row: _Row, name: str, text: str) -> float:
        return parse_number(text, f"{source}, line {row.line}, {name} of this row")

    texts = [text for row in rows for text in row.values]
    try:
        numbers = np.array(list(map(float, texts)))
        if np.isfinite(numbers).all() and "_" not in "".join(texts):
            return numbers.reshape(-1, 6)
    except ValueError:
        pass  # the slower way names the line, and reads a true minus sign
    return np.array(
        [[read(row, *pair) for pair in zip(header.needed, row.values, strict=True)] for row in rows]
    )
