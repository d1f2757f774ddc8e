"""All of one object's states from the Sun's centre, out of any file that can give them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import chain, pairwise
from pathlib import Path

import numpy as np

from gnc.records import Array
from ground.astro.bodies import BODIES
from ground.astro.planets import SmallBody
from ground.errors import InputError
from ground.formats.centres import centre_states
from ground.formats.continuity import check_continuity
from ground.formats.frames import origin_name
from ground.formats.horizons import Table
from ground.formats.objects import Identity, choose_object
from ground.formats.parts import read_parts
from ground.formats.segments import WholeSegment
from ground.formats.small_bodies import Record
from ground.formats.spk_file import is_spice
from ground.formats.text import decoded, read_pieces
from ground.formats.tle import Tle

_GIVE = "Give an SPK file, a JPL Horizons table, an SBDB or MPC record, an OEM or an OPM."
_AFTER_ALL = datetime(2101, 1, 1, tzinfo=UTC)  # so that a segment's nearest row is its latest


@dataclass(frozen=True, eq=False)
class HeliocentricStates:
    name: str  # the object's name as the file gives it, or the file's stem
    days: Array  # TT since J2000, strictly rising, at least one
    states: Array  # rows of position and velocity from the Sun's centre, in EME2000, m and m/s
    warnings: tuple[str, ...] = ()


def read_small_body(
    path: Path, wanted: str | int | None, first_day: float, last_day: float
) -> tuple[SmallBody, tuple[str, ...]]:
    """With its file's warnings. An SPK file is tabulated only between these days."""
    rest = read_pieces(path)
    pieces = chain([head := next(rest)], rest)
    if is_spice(head):
        from ground.formats.spk import read_spk

        return read_spk(b"".join(pieces), path, wanted, first_day, last_day), ()
    read = read_heliocentric(path, wanted, pieces)
    return SmallBody(read.name, read.days, read.states, is_from_file=True), read.warnings


def read_heliocentric(
    path: Path, wanted: str | int | None = None, pieces: Iterator[bytes] | None = None
) -> HeliocentricStates:
    """`wanted` is an object's name, number or designator. Of two rows of one time, the later."""
    parts = list(_parts(decoded(pieces or read_pieces(path), path), path))
    if not parts:
        raise InputError(f"{path}: there is no orbit in this file. {_GIVE}")
    identities, choice_warnings = choose_object(dict(parts), wanted, path, "beside `file`")
    name, warnings, times, rows = "", list(choice_warnings), [], []
    for identity, part in parts:
        if identity not in identities:
            continue
        if isinstance(part, Table):
            name, centre = part.header.name or name, origin_name(part.header.centre)
            days, states = part.days, part.states
        elif isinstance(part, Record):
            name, centre = part.name or name, "sun"
            days, states = np.array([part.day]), part.state()[None]
            warnings += part.warnings()
        else:
            given = part.metadata | part.last.entry
            name = given["OBJECT_NAME"].text if "OBJECT_NAME" in given else name
            centre = part.origin
            days, states = part.days(), part.states()
            warnings += part.span_warnings(path)
            if centre in BODIES:
                warnings += check_continuity(part, centre, part is parts[-1][1])
        times.append(days)
        is_icrf = part.is_icrf if isinstance(part, WholeSegment) else True
        rows.append(states + centre_states(centre, "sun", days, is_icrf))
    spans = sorted((days.min(), days.max()) for days in times)
    if any(start < stop for (_, stop), (start, _) in pairwise(spans)):
        warnings.append(
            f"the segments of {path} overlap, and the states of all are used. If they are of"
            " different paths, remove the overlap"
        )
    days, latest = np.unique(np.concatenate(times)[::-1], return_index=True)
    states = np.concatenate(rows)[::-1][latest]
    return HeliocentricStates(name or path.stem, days, states, tuple(dict.fromkeys(warnings)))


def _parts(
    text: Iterator[str], path: Path
) -> Iterator[tuple[Identity, Table | Record | WholeSegment]]:
    for identity, part in read_parts(text, path, partial(WholeSegment, epoch=_AFTER_ALL)):
        if isinstance(part, Tle):
            raise _mean_elements(str(path), "a TLE")
        if not isinstance(part, dict):
            yield identity, part
        elif "MEAN_MOTION" in part:  # elements of any other kind are passed over
            raise _mean_elements(part.get("EPOCH", part["MEAN_MOTION"]).where, "an OMM")


def _mean_elements(where: str, kind: str) -> InputError:
    return InputError(
        f"{where}: this is {kind}, whose mean elements are of an orbit round the Earth. {_GIVE}"
    )
