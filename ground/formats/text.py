"""The one place where users' files are read, and become text."""

import calendar
import codecs
import csv
import io
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ground.errors import InputError
from ground.formats.snapshot import through

_MAX_FILE_BYTES = 64 << 20
_MAX_SPK_BYTES = 1 << 30
_CHUNK_BYTES = 1 << 20

_EPOCH = re.compile(
    r"(\d{4})[-/.](?:(\d\d?)[-/.](\d\d?)|(\d{3}))"
    r"(?:[T\s]\s*(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d*)?))?)?"
    r"\s*(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_USUAL_EPOCH = re.compile(r"\d{4}-\d\d-\d\dT([01]\d|2[0-3]):\d\d:[0-5]\d(\.\d{1,6})?", re.ASCII)
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dD]|(?=[+-]\d{3}$))")
_PLAIN = {0xA0: " ", 0xFEFF: "", 0x200B: "", 0x1A: ""}  # what web pages and joined files leave
_XML_CODE_PAGE = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["'](?!utf)(\w[\w-]*)""", re.I)
_BINARY = {
    b"\x1f\x8b": "a gzip archive. Unpack it",
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save it as CSV",
    b"DAF/": "a SPICE kernel, which only a [cruise] reads. Export its states as a CCSDS OEM",
    b"%PDF-": "a PDF. Give a plain text file",
    b"{\\rtf": "rich text. Save it as plain text",
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


def read_text(path: Path, limit: int = _MAX_FILE_BYTES) -> str:
    return "".join(read_chunks(path, limit))


def read_pieces(path: Path, limit: int = _MAX_FILE_BYTES) -> Iterator[bytes]:
    """The file's bytes. There is always a piece, since the last is empty."""
    return iter(through(path, _read_bytes(path, limit)))


def read_chunks(path: Path, limit: int = _MAX_FILE_BYTES) -> Iterator[str]:
    return decoded(read_pieces(path, limit), path)


def decoded(pieces: Iterable[bytes], path: Path) -> Iterator[str]:
    """The file's text with plain newlines, a piece at a time.

    It may be UTF-8, 16 or 32, or what XML declares. Bytes that are not UTF-8 are Windows-1252.
    """
    decoder = None
    line = 1
    for data in pieces:
        decoder = decoder or io.IncrementalNewlineDecoder(_decoder(data, path), translate=True)
        try:
            text = decoder.decode(data, final=not data)
        except UnicodeError as error:
            line += data.count(b"\n", 0, getattr(error, "start", 0))
            raise InputError(
                f"{path}, line {line}: the text is damaged here. Save it as UTF-8."
            ) from error
        line += text.count("\n")
        yield text.translate(_PLAIN)


def split_lines(chunks: Iterable[str]) -> Iterator[str]:
    rest = ""
    for chunk in chunks:
        *lines, rest = (rest + chunk).split("\n")
        yield from lines
    yield rest


def _read_bytes(path: Path, limit: int) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            size, total = path.stat().st_size, 0  # a pipe has no size
            while data := file.read(_CHUNK_BYTES):
                if not total and data.startswith(b"DAF/SPK"):
                    limit = _MAX_SPK_BYTES
                if max(size, total := total + len(data)) > limit:
                    raise InputError(
                        f"{path}: the file is over the limit of {limit / 2**20:g} MiB."
                    )
                yield data
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}. Check the path.") from error
    yield b""


def _decoder(head: bytes, path: Path) -> codecs.IncrementalDecoder:
    for magic, what in _BINARY.items():
        if head.startswith(magic):
            raise InputError(f"{path}: this is {what}.")
    # JSON's rule serves any text that begins in ASCII. A statistical guess would not do: it sees
    # only the first piece, and takes Windows-1252 for other code pages.
    declared = _XML_CODE_PAGE.match(head)
    encoding = declared[1].decode() if declared else json.detect_encoding(head)
    try:
        "<".encode(encoding)  # which also refuses a codec that is not for text
    except (LookupError, UnicodeError):
        raise InputError(f"{path}: the encoding {encoding} is unknown. Save it as UTF-8.") from None
    errors = "windows-1252" if encoding.startswith("utf-8") else "strict"
    return codecs.getincrementaldecoder(encoding)(errors)


def parse_number(text: str, where: str) -> float:
    try:
        value = float(text.replace("\u2212", "-")) if "_" not in text else math.nan
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{where}: {text.strip()[:40]!r} is not a number. Write it as in 1234.5.")
    return value


def parse_fortran(text: str, where: str) -> float:
    """Its exponent may follow a D, or no letter at all if it has three digits."""
    try:
        return parse_number(text, where)
    except InputError:
        if not _FORTRAN_EXPONENT.search(text):
            raise
        return parse_number(_FORTRAN_EXPONENT.sub("e", text, 1), where)


def parse_epoch(text: str, where: str) -> datetime:
    """Year first, with a month and day or a day of the year; UTC unless it has an offset."""
    try:
        if _USUAL_EPOCH.fullmatch(text):  # several times faster, for an ephemeris's rows
            return datetime.fromisoformat(f"{text}Z")
        if not (match := _EPOCH.fullmatch(text.strip())):
            raise ValueError
        year, month, day, ordinal, hour, minute = (int(part or 0) for part in match.groups()[:6])
        start = datetime(year, month or 1, day or 1, hour, minute, tzinfo=UTC)
        seconds = float((match[7] or "0").replace(",", "."))
        moment = start + timedelta(days=max(ordinal - 1, 0), seconds=seconds)
        if (
            not (ordinal or (month and day))
            or seconds >= 61
            or ordinal > 365 + calendar.isleap(year)
        ):
            raise ValueError
        offset = timedelta(hours=int(match[9] or 0), minutes=int(match[10] or 0))
        return moment + offset if match[8] == "-" else moment - offset
    except (ValueError, OverflowError):
        raise InputError(
            f"{where}: {text.strip()[:40]!r} is not a date that can be read safely. Write the year"
            " first, as in 2026-06-02T00:00:00Z."
        ) from None


def read_table(text: str, path: Path, needed: Sequence[str]) -> list[tuple[int, dict[str, str]]]:
    """Line numbers and rows of a CSV whose header has these names, which become upper case.

    Titles above the header and empty rows are passed over. With semicolons, a comma is a decimal.
    """
    lines = text.split("\n")
    if not (found := find_header(lines, needed)):
        raise InputError(f"{path}: no header line has the columns {', '.join(needed)}.")
    return list(_rows(lines, *found, path))


def find_header(lines: list[str], needed: Sequence[str]) -> tuple[int, str, list[str]] | None:
    """The index, the delimiter and the names of the line that has these columns."""
    for start, line in enumerate(lines[:100]):
        for delimiter in ",;\t|":
            header = [name.strip(' "\u00a0').upper() for name in line.split(delimiter)]
            if len(header) > 1 and set(needed) <= set(header):
                return start, delimiter, header
    return None


def _rows(
    lines: list[str], start: int, delimiter: str, header: list[str], path: Path
) -> Iterator[tuple[int, dict[str, str]]]:
    reader = csv.reader(
        (f"{line}\n" for line in lines[start + 1 :]), delimiter=delimiter, skipinitialspace=True
    )
    try:
        for cells in reader:
            number = start + 1 + reader.line_num
            cells = [cell.strip() for cell in cells]
            if not any(cells) or cells[0].startswith("#"):
                continue
            if any(header[len(cells) :]) or any(cells[len(header) :]):
                raise InputError(
                    f"{path}, line {number}: {len(cells)} values under {len(header)} names."
                )
            if delimiter == ";":
                cells = [cell.replace(",", ".") for cell in cells]
            yield number, dict(zip(header, cells, strict=False))
    except csv.Error as error:
        raise InputError(f"{path}, line {start + 1 + reader.line_num}: {error}.") from error
