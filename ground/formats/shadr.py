"""The PDS's SHADR tables of a planet's gravity, restated line by line in the ICGEM format.

A header row has the radius, the GM, its error, the degree, the order, the normalisation, and a
reference longitude and latitude. Each later row has n, m, C, S and their errors.
"""

import re
from collections.abc import Iterator
from itertools import islice

from ground.errors import InputError
from ground.formats.text import parse_fortran

Lines = Iterator[tuple[str, list[str]]]  # each line's place and words

_MOST_LABEL_LINES = 5000
_REAL = r"([-+\u2212]?[\d.]{1,40}(?:[de]?[-+\u2212]?\d{1,3})?)"
# An attached label ends in a marker, on the header's own line.
_HEADER = re.compile(
    rf"(?:\S*\$\$MARKER\S* )?{_REAL} {_REAL} {_REAL} (\d+) \d+ (\d+) {_REAL} {_REAL}( .*)?", re.I
)
_POINTER = re.compile(r'\^SHADR_HEADER_TABLE ?= ?\( ?"([^"]+)"')  # in a detached label
_NORMS = {"0": "unnormalized", "1": "fully_normalized"}


def as_icgem(lines: Lines, mu_expected: float) -> Lines:
    """Any other file's lines pass through as they are."""
    table = ""
    for where, words in islice(lines, _MOST_LABEL_LINES):
        if header := _HEADER.fullmatch(" ".join(_cells(words))):
            yield where, ["begin_of_head"]
            yield from ((where, entry.split()) for entry in _keywords(header, where, mu_expected))
            yield from _coefficients(lines)
            return
        if pointer := _POINTER.match(" ".join(words)):
            table = (
                f"{where}: this is the label of a SHADR table. Give the table, {pointer[1][:80]}."
            )
        yield where, words
    if table:
        raise InputError(table)
    yield from lines


def _cells(words: list[str]) -> list[str]:
    """With semicolons, a comma is a decimal."""
    line = " ".join(words)
    return re.sub('[,;"]', " ", line.replace(",", ".") if ";" in line else line).split()


def _keywords(header: re.Match[str], where: str, mu_expected: float) -> list[str]:
    radius, mu, longitude, latitude = (parse_fortran(header[k], where) for k in (1, 2, 6, 7))
    if mu in (0, 1):
        raise InputError(
            f"{where}: this table has no GM, so it is of a shape. Give a gravity field."
        )
    if header[5] not in _NORMS:
        raise InputError(
            f"{where}: the normalisation state is {header[5]}. Only 0, for none, and 1 are read."
        )
    if longitude or latitude:
        raise InputError(f"{where}: only a reference longitude and latitude of zero are read.")
    # The standard has km, and the radius first. Some published tables have m, or the GM first.
    readings = [
        (length * unit, gm * unit**3)
        for length, gm in ((radius, mu), (mu, radius))
        for unit in (1e3, 1.0)
    ]
    fitting = (each for each in readings if abs(each[1] - mu_expected) < 0.01 * mu_expected)
    radius, mu = next(fitting, readings[0])
    return [
        f"gravity_constant {mu!r}",
        f"radius {radius!r}",
        f"max_degree {header[4]}",
        f"norm {_NORMS[header[5]]}",
        "end_of_head",
    ]


def _coefficients(lines: Lines) -> Lines:
    least = 0  # of the numbers in a row
    for where, words in lines:
        if not (cells := _cells(words)) or cells[0].startswith("#"):
            continue
        least = least or (6 if len(cells) >= 6 else 4)
        if len(cells) < least:
            raise InputError(f"{where}: this line has too few numbers. The file may be cut short.")
        yield where, ["gfc", *cells[:4]]
