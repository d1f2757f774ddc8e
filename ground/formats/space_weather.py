"""CelesTrak's space-weather files, in the CSV and the fixed-column formats."""

import math
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ground.errors import InputError
from ground.formats.text import find_header, parse_epoch, parse_number, read_table, read_text

_COLUMNS = ("DATE", "F10.7_OBS", "F10.7_OBS_CENTER81", "AP_AVG")
_THREE_HOURLY = tuple(f"AP{slot}" for slot in range(1, 9))
_FIXED = re.compile(r"(?im)^[^\S\n]*(BEGIN OBSERVED|DATATYPE)")


@dataclass(frozen=True)
class WeatherDay:
    f107: float  # as observed, not adjusted to 1 au
    f107_mean: float  # over the 81 days round it
    ap: float  # NaN where the file leaves it empty
    three_hourly_ap: tuple[float, ...] = ()  # the day's eight, with NaN likewise


def read_space_weather(path: Path, three_hourly: bool = False) -> dict[date, WeatherDay]:
    """The first row for each date, in order of date. Three-hourly ap is read only if asked for."""
    text = read_text(path)
    days: dict[date, WeatherDay] = {}
    is_fixed = _FIXED.search(text) and not find_header(text.split("\n", 100), _COLUMNS)
    rows = _fixed_rows(text) if is_fixed else _csv_rows(text, path)
    for number, (when, f107, mean, ap, *slots) in rows:
        where = f"{path}, line {number}"
        day = WeatherDay(
            parse_number(f107, where),
            parse_number(mean, where),
            parse_number(ap, where) if ap.strip() else math.nan,
            tuple(_three_hourly_ap(slot, where) for slot in slots) if three_hourly else (),
        )
        if (
            not (30 <= day.f107 <= 2000 and 30 <= day.f107_mean <= 400)
            or day.ap < 0
            or day.ap > 400
        ):
            raise InputError(
                f"{where}: F10.7 {day.f107}, its mean {day.f107_mean} or Ap {day.ap} is wrong."
            )
        days.setdefault(parse_epoch(when, where).date(), day)
    if not days:
        raise InputError(f"{path}: there are no rows of space weather in this file.")
    return dict(sorted(days.items()))


def _three_hourly_ap(text: str, where: str) -> float:
    if not text.strip():
        return math.nan
    if not 0 <= (ap := parse_number(text, where)) <= 400:
        raise InputError(f"{where}: a three-hourly ap of {ap:g} is wrong. It runs from 0 to 400.")
    return ap


def _csv_rows(text: str, path: Path) -> list[tuple[int, list[str]]]:
    return [
        (number, [row.get(name, "") for name in _COLUMNS + _THREE_HOURLY])
        for number, row in read_table(text, path, _COLUMNS)
    ]


def _fixed_rows(text: str) -> list[tuple[int, list[str]]]:
    return [
        (
            number,
            ["-".join(line[:10].split()), line[112:118], line[118:124], line[78:82]]
            + [line[at : at + 4] for at in range(46, 78, 4)],
        )
        for number, line in enumerate((line.lstrip() for line in text.split("\n")), 1)
        if line[:4].isdigit()
    ]
