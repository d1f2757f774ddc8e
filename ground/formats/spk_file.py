"""An SPK file's list of segments, checked before SPICE sees it, and the object that is wanted."""

import base64
import io
import re
import struct
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.errors import InputError
from ground.formats.objects import ObjectError, identify_by_name

RECORD = 1024  # bytes
_IN_JSON = re.compile(rb'\A\s*\{.*?"spk"\s*:\s*"(REFGL[^"]*)', re.DOTALL)  # "DAF/" in base 64
_OTHER_KINDS = {
    b"DAF/CK": "a SPICE kernel of attitudes (CK)",
    b"DAF/PCK": "a SPICE kernel of a body's rotation (PCK)",
    b"DAS/": "a SPICE kernel of shapes or events (DSK or EK)",
    b"KPL/": "a SPICE text kernel",
    b"DAFETF": "a SPICE transfer file, which NAIF's `tobin` makes binary",
}
_ASTEROID_CODES = 2_000_000, 20_000_000  # plus its number: NAIF's old form, and its new
_MOST_LISTED = 8


class Segment(NamedTuple):
    """As the file describes it. Times are in seconds of TDB since J2000."""

    start: float
    stop: float
    target: int
    centre: int
    frame: int
    kind: int
    first_word: int
    last_word: int


class SpkFile(NamedTuple):
    path: Path
    content: bytes
    segments: list[Segment]  # of two that cover a time, the later holds
    names: dict[int, str]  # those that Horizons has put in the comments, by their codes


def is_spice(head: bytes) -> bool:
    return head.startswith((b"DAF/", b"NAIF/DAF", *_OTHER_KINDS)) or bool(_IN_JSON.match(head))


def parse_spk(content: bytes, path: Path) -> SpkFile:
    """The content may be the JSON in which Horizons's API sends a file."""
    from jplephem.daf import DAF

    for magic, what in _OTHER_KINDS.items():
        if content.startswith(magic):
            raise InputError(f"{path}: this is {what}. Give a binary SPK file (.bsp).")
    try:
        if wrapped := _IN_JSON.match(content):
            content = base64.b64decode(re.sub(rb"\\[rn]?", b"", wrapped[1]))
        is_spk = content.startswith((b"DAF/SPK", b"NAIF/DAF"))
        if is_spk and len(content) < RECORD:
            raise _cut_short(path)
        if not is_spk or not _has_spk_summaries(content):
            raise InputError(f"{path}: this SPICE kernel has no paths. Give an SPK file (.bsp).")
        daf = DAF(io.BytesIO(content))
        if 8 * (daf.free - 1) > len(content):
            raise _cut_short(path)
        most = len(content) // RECORD  # so that a list which leads back into itself ends
        if len(list(islice(daf.summary_records(), most + 1))) > most:
            raise ValueError("its list of segments has no end")
        segments = [Segment(*values) for _, values in daf.summaries()]
    except InputError:
        raise
    except (ValueError, OverflowError, struct.error) as error:
        raise damaged(path, str(error)) from None
    if not segments:
        raise InputError(f"{path}: this SPK file has no segments.")
    for segment in segments:
        if 8 * segment.last_word > len(content):
            raise _cut_short(path)
        is_placed = 0 < segment.first_word <= segment.last_word
        if not (is_placed and -1e15 < segment.start <= segment.stop < 1e15):
            raise damaged(path, "a segment's description makes no sense")
        count, offset = segment.last_word - segment.first_word + 1, 8 * (segment.first_word - 1)
        if not _has_sound_counts(
            segment.kind, np.frombuffer(content, f"{daf.endian}d", count, offset)
        ):
            raise damaged(path, "a segment's counts do not fit it")
    comments = content[RECORD : RECORD * daf.fward]
    return SpkFile(path, content, segments, _horizons_names(comments))


def damaged(path: Path, sign: str) -> InputError:
    return InputError(f"{path}: this SPK file is damaged ({sign}). Copy it again, as binary.")


def name_of(file: SpkFile, code: int) -> str:
    """Horizons's name for it, or SPICE's, or else its code."""
    import spiceypy

    return file.names.get(code) or spiceypy.bodc2s(code).title()


def choose_target(file: SpkFile, wanted: str | int | None) -> int:
    """By its NAIF code, its name or an asteroid's number. By default, the one small body."""
    codes = list(dict.fromkeys(segment.target for segment in file.segments))
    if wanted is None:
        centres = {segment.centre for segment in file.segments}
        found = [code for code in codes if code not in centres and not _is_large(code)] or codes
    else:
        word = " ".join(str(wanted).upper().split())
        found = [code for code in codes if word in (str(code), name_of(file, code).upper())]
        found = found or [code for code in codes if word in _aliases(file, code)]
    if len(found) == 1:
        return found[0]
    listed = [_listed(file, code) for code in (found or codes)[:_MOST_LISTED]]
    more = len(found or codes) - len(listed)
    holds = ", ".join(listed) + f" and {more:,} more" * bool(more)
    if not found:
        raise ObjectError(f"{file.path} has no object {wanted}. It holds {holds}.")
    raise ObjectError(
        f"{file.path} holds {len(found):,} different objects: {holds}. Choose one with `object`"
        " beside `file`, by its name or its NAIF code."
    )


def _has_spk_summaries(content: bytes) -> bool:
    """Two floats and six integers, in either byte order. Old files do not name their kind."""
    return content[8:16] in (struct.pack("<2i", 2, 6), struct.pack(">2i", 2, 6))


def _has_sound_counts(kind: int, words: Array) -> bool:
    """SPICE trusts those of these types, and a wrong one would end the process."""
    if kind not in (1, 2, 3, 21):
        return True
    size, records = (15.0 if kind == 1 else words[-2:][0]), words[-1]
    if not (1 <= size <= len(words) and 1 <= records <= len(words) / size):
        return False
    if kind in (2, 3):  # Chebyshev series, whose size is that of a record
        return size >= 2 + 3 * (kind - 1)
    line, records = 4 * int(size) + 11, int(records)  # of divided differences, and their orders
    if line * records > len(words):
        return False
    orders = words[: line * records].reshape(records, line)[:, -4:]
    return bool(np.all((orders >= [2, 0, 0, 0]) & (orders <= size + np.array([1, 0, 0, 0]))))


def _cut_short(path: Path) -> InputError:
    return InputError(f"{path}: this SPK file has been cut short. Copy it again.")


def _horizons_names(comments: bytes) -> dict[int, str]:
    """Each record of comments has 1,000 characters, and a null ends each line."""
    records = (comments[first : first + 1000] for first in range(0, len(comments), RECORD))
    text = b"".join(records).decode("ascii", "replace").replace("\0", "\n")
    names = re.findall(r"(?m)^ *Target body(?: name)? *: *([^{\n]*[^{\s])", text)
    codes = re.findall(r"(?m)^ *Target SPK ID *: *(-?\d{1,10})\b", text)
    return dict(zip(map(int, codes), names, strict=True)) if len(names) == len(codes) else {}


def _is_large(code: int) -> bool:
    """Whether it is the Sun, the Moon, a planet or a barycentre."""
    return 0 <= code <= 10 or code == 301 or code in range(199, 999, 100)


def _aliases(file: SpkFile, code: int) -> set[str]:
    name = name_of(file, code).upper()
    identity = identify_by_name(name)
    numbers = (str(code - base) for base in _ASTEROID_CODES if base < code < 1.5 * base)
    return {name, name.removesuffix(" BARYCENTER"), *map(str, filter(None, identity)), *numbers}


def _listed(file: SpkFile, code: int) -> str:
    return name if (name := name_of(file, code)) == str(code) else f"{name} [{code}]"
