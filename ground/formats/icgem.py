"""Gravity fields in the ICGEM format, versions 1.0 and 2.0, read only as far as is needed."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.astro.gravity import GravityField, normalising_factor
from ground.errors import InputError
from ground.formats.shadr import Lines, as_icgem
from ground.formats.text import parse_fortran, read_chunks, split_lines

MAX_ICGEM_BYTES = 1 << 30
_MOST_HEADER_LINES = 5000
_LONGEST_LINE = 100_000
# How many numbers follow a record's coefficients and their errors, in versions 1.0 and 2.0.
_EXTRAS = {
    "gfc": (0, 0), "gfct": (1, 2), "trnd": (0, 2), "dot": (0, 2), "acos": (1, 3), "asin": (1, 3),
}  # fmt: skip
_OFF_CENTRE = 1e-6  # in degree 1; a geocentre's motion is a thousandth of this


class _Record(NamedTuple):
    kind: str
    value: complex  # C + iS
    span: tuple[float, ...]  # ordinal days: none, its reference date, or its first and last
    period: float  # years
    where: str


def read_gravity_field(
    path: Path, degree: int, order: int, day: date, mu_expected: float = 0.0
) -> tuple[GravityField, tuple[str, ...]]:
    """The field to this degree and order as it is on that day, and warnings.

    The file may be a SHADR table instead, whose units the body's GM tells.
    """
    lines = as_icgem(_lines(path), mu_expected)
    header, first = _read_header(lines, path)
    mu, radius = (_positive(header, key, path) for key in ("gravity_constant", "radius"))
    if "max_degree" in header and degree > (most := _positive(header, "max_degree", path)):
        raise InputError(f"{path}: this field ends at degree {most:g}. Ask for no more than that.")
    is_dated = "format" in header and "2.0" in header["format"][1]
    records = _read_records(chain([first], lines), degree, order, is_dated)
    if (highest := max((n for n, _ in records), default=0)) < degree:
        raise InputError(
            f"{path}: the coefficients end at degree {highest}, and {degree} is asked for. Lower"
            " the degree, or copy the file again if it was cut short."
        )
    is_normalised = _is_normalised(header)
    values = np.zeros((degree + 1, order + 1), complex)
    for (n, m), found in records.items():
        values[n, m] = _on_day(found, day) / (1 if is_normalised else normalising_factor(n, m))
    _require_plausible(records, values)
    warnings = _warnings(records, values, path)
    values[:2] = 0
    values[:, 0] = values[:, 0].real
    name = header["modelname"][1][:80] if "modelname" in header else path.stem
    return GravityField(name, mu, radius, values.real.copy(), values.imag.copy()), warnings


def _lines(path: Path) -> Lines:
    def chunks() -> Iterator[str]:
        for chunk in read_chunks(path, MAX_ICGEM_BYTES):
            if len(chunk) > _LONGEST_LINE and "\n" not in chunk:
                raise _not_icgem(path)
            yield chunk

    name = str(path)
    for number, line in enumerate(split_lines(chunks()), 1):
        if words := line.split():
            yield f"{name}, line {number}", words


def _not_icgem(path: Path) -> InputError:
    return InputError(
        f"{path}: this is not an ICGEM gravity field, which has a header and then lines such as"
        " `gfc 2 0 -4.84e-4 0.0`. Nor is it a PDS SHADR table. Give the model's .gfc file or its"
        " _sha.tab file."
    )


def _read_header(
    lines: Lines, path: Path
) -> tuple[dict[str, tuple[str, str]], tuple[str, list[str]]]:
    """Each keyword's place and value, and the first record. Free text comes before the keywords."""
    header: dict[str, tuple[str, str]] = {}
    has_ended = False
    for where, words in islice(lines, _MOST_HEADER_LINES):
        key = words[0].lower()
        if key in _EXTRAS and len(words) > 1 and (has_ended or words[1].isdecimal()):
            place, product = header.get("product_type", ("", "gravity_field"))
            if product.lower() != "gravity_field":
                raise InputError(f"{place}: this is {product[:40]}, not a gravity_field.")
            return header, (where, words)
        if key.startswith("begin_of_head") and not has_ended:
            header.clear()
        has_ended |= key.startswith("end_of_head")
        # Prose may start with a keyword too, as in "radius of the reference sphere".
        is_prose = len(words) > 2 and words[1].isalpha() and key != "modelname"
        if len(words) > 1 and not (has_ended or is_prose):
            header[re.sub(r"^\w+_(?=gravity_constant)", "", key)] = where, words[1]
    raise _not_icgem(path)


def _positive(header: dict[str, tuple[str, str]], key: str, path: Path) -> float:
    if key not in header:
        raise InputError(f"{path}: the header has no {key}. Add it, in metres and seconds.")
    where, text = header[key]
    if (value := parse_fortran(text, where)) <= 0:
        raise InputError(f"{where}: {key} must be above zero.")
    return value


def _is_normalised(header: dict[str, tuple[str, str]]) -> bool:
    where, text = header.get("norm", ("", "fully_normalized"))
    norm = re.sub(r"[-_]", "", text.lower()).replace("ised", "ized")
    if norm not in ("fullynormalized", "unnormalized"):
        raise InputError(f"{where}: norm should be fully_normalized or unnormalized.")
    return norm == "fullynormalized"


def _read_records(
    lines: Lines, degree: int, order: int, is_dated: bool
) -> dict[tuple[int, int], list[_Record]]:
    records: dict[tuple[int, int], list[_Record]] = defaultdict(list)
    wanted = sum(min(n, order) + 1 for n in range(2, degree + 1))
    is_static = True
    for where, words in lines:
        if (kind := words[0].lower()) not in _EXTRAS:
            continue  # the format takes any other line for a comment
        try:
            n, m = int(words[1]), int(words[2])
        except (ValueError, IndexError):
            n, m = -1, 0
        if not 0 <= m <= n:
            raise InputError(f"{where}: expected a degree, and an order that is no higher.")
        if n > degree or m > order:
            if not wanted and is_static:  # a field that varies may keep its rates for the end
                break
            continue
        wanted -= n >= 2 and (n, m) not in records
        is_static &= kind == "gfc"
        records[n, m].append(_record(kind, words[3:], m, is_dated, where))
    return records


def _record(kind: str, words: list[str], order: int, is_dated: bool, where: str) -> _Record:
    extras = _EXTRAS[kind][is_dated]
    if kind == "gfc" and not order and len(words) == 1:
        words = [*words, "0"]
    if len(words) < 2 + extras:
        raise InputError(f"{where}: this line has too few numbers. The file may be cut short.")
    value = complex(parse_fortran(words[0], where), parse_fortran(words[1], where))
    if not extras:
        return _Record(kind, value, (), 0.0, where)
    # Two or four errors may come first, and a comment after.
    count = next((k for k, word in enumerate(words) if word[0] not in "+-.0123456789"), len(words))
    last, period = words[max(count - extras, 2) :][:extras], 0.0
    if kind in ("acos", "asin") and not (period := parse_fortran(last.pop(), where)) > 1e-6:
        raise InputError(f"{where}: the period, in years, must be above zero.")
    return _Record(kind, value, tuple(_ordinal(text, where) for text in last), period, where)


def _ordinal(text: str, where: str) -> float:
    """The time of day is left out: no coefficient changes measurably in one."""
    try:
        if not re.fullmatch(r"\d{8}(\.\d*)?", text):
            raise ValueError
        return date(int(text[:4]), int(text[4:6]), int(text[6:8])).toordinal()
    except ValueError:
        raise InputError(f"{where}: {text[:40]!r} is not a date, as in 20050101.") from None


def _on_day(records: list[_Record], day: date) -> complex:
    """Outside all its spans, a coefficient keeps the value that it has at the nearest one's end."""
    now: float = day.toordinal()
    bases = [record for record in records if record.kind in ("gfc", "gfct")]
    if not bases:
        raise InputError(f"{records[0].where}: this term has no gfct line to add to.")
    if all(len(base.span) == 2 for base in bases):
        base = min(bases, key=lambda each: max(each.span[0] - now, now + 0.5 - each.span[1]))
        now = min(max(now, base.span[0]), base.span[1] - 1e-3)
    elif len({base.value for base in bases}) > 1:
        raise InputError(f"{bases[1].where}: this coefficient is given twice. Keep one.")
    else:
        base = bases[0]
    value = base.value
    for term in records:
        if term in bases or (term.span and not term.span[0] <= now < term.span[1]):
            continue
        if not (span := term.span or base.span):
            raise InputError(f"{term.where}: this term has no gfct line to give its date.")
        years = (now - span[0]) / 365.25
        wave = {"acos": math.cos, "asin": math.sin}.get(term.kind)
        value += term.value * (wave(math.tau * years / term.period) if wave else years)
    return value


def _require_plausible(records: dict[tuple[int, int], list[_Record]], values: Array) -> None:
    """A number that has lost its exponent towers over the rest."""
    sizes = np.maximum(np.abs(values.real), np.abs(values.imag))[2:]
    n, m = np.unravel_index(np.argmax(sizes), sizes.shape)
    if not sizes[n, m] < 1 or (n and sizes[n, m] > max(0.01, 10 * sizes[0].max())):
        raise InputError(
            f"{records[int(n) + 2, int(m)][0].where}: this coefficient is too large. Check its"
            " exponent and the header's normalisation, and that the file was not cut short."
        )


def _warnings(
    records: dict[tuple[int, int], list[_Record]], values: Array, path: Path
) -> tuple[str, ...]:
    found = []
    absent = [(n, m) for n, m in np.ndindex(values.shape) if m <= n > 1 and (n, m) not in records]
    if absent:
        more = f", nor for {len(absent) - 1} more" if len(absent) > 1 else ""
        found.append(
            f"{path.name} has no line for degree {absent[0][0]} and order {absent[0][1]}{more};"
            " zero is used. Check that the file is whole"
        )
    if np.abs(values[1]).max() > _OFF_CENTRE:
        found.append(
            f"{path.name} has terms of degree 1, so its origin is not the centre of mass. They are"
            " left out"
        )
    return tuple(found)
