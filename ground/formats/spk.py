"""One object's path round the Sun, out of an SPK file. SPICE evaluates the segments.

The file is opened by its handle, and so the kernels that a user's script has loaded play no part.
"""

import math
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import spiceypy
from spiceypy.utils.exceptions import SpiceyError

from gnc.records import Array
from ground.astro import de440
from ground.astro.equinoctial import canonical, is_tame
from ground.astro.planets import Ephemeris
from ground.astro.timescales import DAY, tdb_lead
from ground.errors import InputError
from ground.formats.spk_file import (
    RECORD,
    Segment,
    SpkFile,
    choose_target,
    damaged,
    name_of,
    parse_spk,
)
from ground.scratch import naming_failed_writes, scratch_folder

_SUN = 10
# Mars is within a metre of its barycentre, and the giants are not.
_IN_DE440 = {code: name for name, code in de440.NAIF_CODES.items()}
_IN_DE440 |= {199: "mercury", 299: "venus", 499: "mars"}
_INERTIAL_FRAMES = range(1, 22)  # SPICE's own: J2000 is 1, and ECLIPJ2000 is 17
_DEEPEST = 20  # centres, each given from the next
_LONGEST_STEP, _SHORTEST_STEP = 16 * DAY, 60.0
_TOLERANCE = 100.0  # m, midway between two rows, where a third is then put
_MOST_ROWS = 50_000
_ONE_AT_A_TIME = threading.Lock()  # SPICE has global state


def read_spk(
    content: bytes, path: Path, wanted: str | int | None, first_day: float, last_day: float
) -> Ephemeris:
    """With rows for as much of these TT days as the file covers, and at least one."""
    file = parse_spk(content, path)
    with _opened(file) as kernel:
        target = choose_target(file, wanted)
        spans, name = kernel.coverage(target), name_of(file, target)
        first, last = (DAY * day + float(tdb_lead(day)) for day in (first_day, last_day))
        parts = [(max(a, first), min(b, last)) for a, b in spans if a <= last and b >= first]
        nearest = min(np.ravel(spans), key=lambda time: abs(time - first))
        tables = [_sampled(kernel, target, *part) for part in parts or [(nearest, nearest)]]
    times, rows = (np.concatenate(column) for column in zip(*tables, strict=True))
    days, unique = np.unique(_days(times), return_index=True)
    return Ephemeris(name, days, rows[unique], True, path.name, _days(np.array(spans)))


class _Kernel:
    """Times are in seconds of TDB since J2000."""

    def __init__(self, file: SpkFile, handle: int) -> None:
        self.path, self._file, self._handle = file.path, file, handle
        self._segments: dict[int, list[Segment]] = {}
        for segment in file.segments:
            self._segments.setdefault(segment.target, []).append(segment)

    def coverage(self, code: int) -> list[tuple[float, float]]:
        spans: list[tuple[float, float]] = []
        for start, stop, *_ in sorted(self._segments[code]):
            if spans and start <= spans[-1][1]:
                spans[-1] = spans[-1][0], max(stop, spans[-1][1])
            else:
                spans.append((start, stop))
        return spans

    def states(self, code: int, times: Array, depth: int = 0) -> Array:
        """From the Sun. A centre is where the file has it, or else where DE440 does."""
        rows, is_left = np.zeros((len(times), 6)), np.ones(len(times), bool)
        if code == _SUN:
            return rows
        if depth > _DEEPEST:
            raise damaged(self.path, "its centres are given from each other")
        # The Sun's place from the barycentre differs between ephemerides, by up to 100 km.
        from_it = [each for each in self._segments.get(_SUN, ()) if each.centre == code]
        for segment in reversed(from_it + self._segments.get(code, [])):
            if (mine := is_left & (segment.start <= times) & (times <= segment.stop)).any():
                own, is_left = self._evaluated(segment, times[mine]), is_left & ~mine
                if segment.target == _SUN:
                    rows[mine] = -own
                else:
                    rows[mine] = own + self.states(segment.centre, times[mine], depth + 1)
        if is_left.any():
            if code not in _IN_DE440:
                raise InputError(
                    f"{self.path}: the states are from {name_of(self._file, code)}, which"
                    " neither this file nor DE440 places on all their dates. Merge that body's"
                    " SPK into this one, or give states from the Sun."
                )
            rows[is_left] = de440.states(_IN_DE440[code], "sun", _days(times[is_left]))
        return rows

    def _evaluated(self, segment: Segment, times: Array) -> Array:
        if segment.frame not in _INERTIAL_FRAMES:
            raise InputError(
                f"{self.path}: the frame {spiceypy.frmnam(segment.frame) or segment.frame}"
                " is not supported. Use J2000, ECLIPJ2000 or another of SPICE's inertial frames."
            )
        summary = np.frombuffer(struct.pack("2d6i", *segment)).copy()
        rows = np.array([spiceypy.spkpvn(self._handle, summary, t)[1] for t in times.tolist()])
        if not np.abs(rows).max() < 1e15:
            raise damaged(self.path, "a state is not a number")
        return 1e3 * (rows.reshape(-1, 2, 3) @ _axes(segment.frame)).reshape(-1, 6)


@contextmanager
def _opened(file: SpkFile) -> Iterator[_Kernel]:
    """SPICE reads only from a disk, and a packed scenario's files are in memory."""
    with scratch_folder() as folder, _ONE_AT_A_TIME:
        with naming_failed_writes(folder), (copy := folder / "kernel.bsp").open("wb") as out:
            out.writelines([file.content, bytes(-len(file.content) % RECORD)])  # in whole records
        try:
            handle = spiceypy.dafopr(str(copy))
            try:
                yield _Kernel(file, handle)
            finally:
                spiceypy.dafcls(handle)
        except SpiceyError as error:
            said = " ".join(error.long.replace(str(copy), str(file.path)).split())
            raise InputError(f"{file.path}: SPICE cannot read this file. {said}") from None


def _sampled(kernel: _Kernel, target: int, start: float, stop: float) -> tuple[Array, Array]:
    """Times and rows. Each interval is halved until an `Ephemeris` follows the file across it."""
    times = np.linspace(start, stop, math.ceil((stop - start) / _LONGEST_STEP) + 1)
    rows = kernel.states(target, times)
    is_open = np.diff(times) > _SHORTEST_STEP  # for each interval
    while is_open.any() and is_tame(canonical(rows)):  # a cruise refuses any other
        if len(times) > _MOST_ROWS:
            raise InputError(
                f"{kernel.path}: this path bends too quickly to be tabulated for the whole flight,"
                " as a moon's does. Give a shorter duration_days, or choose the body that it goes"
                " round."
            )
        before = np.flatnonzero(is_open)
        middles = (times[before] + times[before + 1]) / 2
        true = kernel.states(target, middles)
        found = Ephemeris("", _days(times), rows).states(_days(middles))
        is_rough = np.linalg.norm((found - true)[:, :3], axis=1) > _TOLERANCE
        is_open[before] = is_rough & (middles - times[before] > _SHORTEST_STEP)
        is_open = np.insert(is_open, before, is_open[before])
        times, rows = np.insert(times, before + 1, middles), np.insert(rows, before + 1, true, 0)
    return times, rows


def _days(times: Array) -> Array:
    """In TT."""
    return (times - tdb_lead(times / DAY)) / DAY


@cache
def _axes(frame: int) -> Array:
    return np.array(spiceypy.pxform("J2000", spiceypy.frmnam(frame), 0.0))
