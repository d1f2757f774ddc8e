"""Initial orbits from any kind of orbit file, read in one pass."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from gnc.records import Array
from ground.astro.bodies import BODIES
from ground.astro.timescales import DAY, days_since_j2000
from ground.errors import InputError
from ground.formats.centres import is_inside, orbited_body, recentred
from ground.formats.continuity import check_continuity
from ground.formats.element_sets import ElementSet, from_omm, from_tle
from ground.formats.entries import need
from ground.formats.horizons import Table
from ground.formats.objects import Identity, choose_object
from ground.formats.parts import read_parts
from ground.formats.segments import Segment
from ground.formats.small_bodies import Record
from ground.formats.text import read_chunks
from ground.formats.tle import Tle, propagate

Candidate = ElementSet | Segment | Record


@dataclass(frozen=True)
class FileState:
    centre: str
    epoch: datetime
    position: Array  # m and m/s, in EME2000
    velocity: Array
    age: float = 0.0  # s from it to the wanted epoch, with any leap seconds
    warnings: tuple[str, ...] = ()
    is_from_itrf: bool = False
    origin: str = "earth"  # the file's own centre
    orbited: str | None = "earth"  # the body that the state is really bound to
    neighbour: tuple[float, Array] | None = None  # the row beside it: s after it, and its state


def read_orbit_state(
    path: Path,
    epoch: datetime,
    wanted: str | int | None = None,
    with_iers: bool = True,
    centre: str | None = None,
) -> FileState:
    """The state nearest to `epoch`, in the segment that holds it. Element sets are propagated.

    `wanted` is an object's name, catalogue number or designator. Without `with_iers`, an ITRF
    state is taken to have been made with UT1 = UTC and no polar motion. The state is moved to
    `centre`, which by default is the file's own.
    """
    epoch = epoch.astimezone(UTC)
    best: dict[Identity, tuple[tuple[float, ...], Candidate]] = {}
    spans: dict[Identity, tuple[float, float]] = {}
    for order, (identity, latest) in enumerate(_candidates(path, epoch, with_iers)):
        if isinstance(latest, Segment):  # of two that hold the epoch, the later is the newer
            rank: tuple[float, ...] = (0, *latest.rank, -order)
            start, stop = spans.get(identity, (latest.start, latest.stop))
            spans[identity] = min(start, latest.start), max(stop, latest.stop)
        elif isinstance(latest, Record):
            rank = (1, abs(latest.day - days_since_j2000(epoch)), order)
        else:
            rank = (1, *latest.rank, order)
        if identity not in best or rank < best[identity][0]:
            best[identity] = rank, latest
    if not best:
        raise InputError(
            f"{path}: there is no orbit in this file. Give a TLE, OMM, OPM, OEM or Horizons table,"
            " or an SBDB or MPC record."
        )
    identities, warnings = choose_object(best, wanted, path)
    identity = min(identities, key=lambda each: best[each][0])
    if isinstance(chosen := best[identity][1], Segment):
        state = _from_segment(chosen, spans[identity], chosen is latest, centre, path)
    elif isinstance(chosen, Record):
        age = DAY * (days_since_j2000(epoch) - chosen.day)
        state = _placed(chosen.state(), "sun", centre, epoch, age, is_icrf=True)
        state = replace(state, warnings=tuple(chosen.warnings()))
    else:
        found = np.ravel(propagate(chosen.elements(), epoch, path))
        state = replace(_placed(found, "earth", centre, epoch, 0.0), warnings=chosen.warnings(path))
    return replace(state, warnings=warnings + state.warnings)


def body_advice(state: FileState) -> str:
    """What would make this state an orbit that can be flown."""
    if not (name := state.orbited):
        return "It is bound to no body, and only closed orbits can be flown."
    return f'It is an orbit round {BODIES[name].name}. Give body = "{name}" under [orbit].'


def _candidates(
    path: Path, epoch: datetime, with_iers: bool
) -> Iterator[tuple[Identity, Candidate]]:
    new_segment = partial(Segment, epoch=epoch, with_iers=with_iers)
    for identity, part in read_parts(read_chunks(path), path, new_segment):
        if isinstance(part, Table):
            yield identity, _near_epoch(part, epoch)
        elif isinstance(part, Tle):
            yield identity, from_tle(part, epoch)
        else:
            yield identity, from_omm(part, epoch) if isinstance(part, dict) else part


def _near_epoch(table: Table, epoch: datetime) -> Segment:
    first, *others = table.entries_round(days_since_j2000(epoch))
    segment = Segment(table.metadata, first, epoch, with_iers=True)
    segment.is_closed = segment.is_icrf = True
    for entry in others:
        segment.add(entry)
    return segment


def _placed(
    state: Array,
    origin: str,
    centre: str | None,
    epoch: datetime,
    age: float,
    is_icrf: bool = False,
) -> FileState:
    """From `centre`, of a state that is from `origin` and this many seconds before the epoch."""
    day, centre = days_since_j2000(epoch) - age / DAY, centre or origin
    moved = recentred(state, origin, centre, day, is_icrf)
    found = FileState(centre, epoch - timedelta(seconds=age), moved[:3], moved[3:], age)
    return replace(found, origin=origin, orbited=orbited_body(state, origin, day, is_icrf))


def _from_segment(
    segment: Segment, covered: tuple[float, float], ends_file: bool, centre: str | None, path: Path
) -> FileState:
    row, other = segment.nearest, segment.neighbour
    found = _placed(
        segment.state(row), segment.origin, centre, segment.epoch, -row.time, segment.is_icrf
    )
    if found.centre not in BODIES:
        raise InputError(
            f"{need(segment.metadata | row.entry, 'CENTER_NAME').where}: the centre {found.centre}"
            f" is not supported without a body to move the state to. {body_advice(found)}"
        )
    ends_file &= not segment.is_closed
    ruler = found.orbited if is_inside(found.orbited, found.centre) else None
    warnings = check_continuity(segment, ruler or found.centre, ends_file)
    warnings += segment.warnings(path)
    is_outside = not (segment.holds_epoch or segment.start <= 0 <= segment.stop)
    if is_outside and segment.neighbour and covered[0] < 0 < covered[1]:
        warnings.append(
            f"the epoch is in a gap between the segments of {path}, where there may be a manoeuvre."
            f" The state at {row.entry['EPOCH'].text} is used"
        )
    beside = other and (other.time - row.time, segment.state_from(found.centre, other))
    found = replace(found, epoch=segment.date(row), warnings=tuple(warnings), neighbour=beside)
    return replace(found, is_from_itrf=segment.is_in_itrf)
