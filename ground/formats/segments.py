"""A run of states with no manoeuvre in it, kept whole or only next to the epoch."""

import math
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gnc.records import Array
from ground.astro.earth_orientation import orientation_span
from ground.astro.timescales import DAY, calendar_date, days_since_j2000
from ground.errors import InputError
from ground.formats.centres import recentred
from ground.formats.entries import MANOEUVRE, Entry, expanded, need, state_numbers
from ground.formats.fields import Field
from ground.formats.frames import (
    FIXED_FRAMES,
    frame_axes,
    frame_name,
    from_itrf,
    origin_name,
    seconds_after,
    to_utc,
)


class Row(NamedTuple):
    time: float  # s after the wanted epoch
    as_read: Entry

    @property
    def entry(self) -> Entry:
        return expanded(self.as_read)


class Segment:
    """Keeps only the rows next to the epoch."""

    def __init__(self, metadata: Entry, first: Entry, epoch: datetime, with_iers: bool) -> None:
        self.metadata, self.epoch, self._with_iers = metadata, epoch, with_iers
        self._system = need(metadata | first, "TIME_SYSTEM")
        self.nearest = self.last = self._row(first)
        self.neighbour: Row | None = None  # the row before the nearest, or else the one after
        self.start = self.stop = self.nearest.time
        self.is_closed = False  # by a mark in the file, so that its last row cannot have been cut
        frame = (metadata | first).get("REF_FRAME")
        self.is_icrf = bool(frame and frame.text.strip().upper() in ("ICRF", "GCRF"))

    def add(self, entry: Entry) -> None:
        row = self._row(entry)
        gain = abs(self.nearest.time) - abs(row.time)
        # Two rows of one time are the two sides of an impulse.
        if gain > 0 or row.time == self.nearest.time <= 0:
            self.nearest, self.neighbour = row, self.last
        elif self.neighbour is None:
            self.neighbour = row
        self.last = row
        self.start, self.stop = min(self.start, row.time), max(self.stop, row.time)

    @property
    def holds_epoch(self) -> bool:
        """By the span that it declares, without the padding for interpolation."""
        start = self._declared("USEABLE_START_TIME", "START_TIME", otherwise=self.start)
        return start <= 0 <= self._declared("USEABLE_STOP_TIME", "STOP_TIME", otherwise=self.stop)

    @property
    def rank(self) -> tuple[bool, float, bool]:
        """The least is the best. Where two meet at the epoch, the flight follows the second."""
        stop = self._declared("USEABLE_STOP_TIME", otherwise=self.stop)
        return not self.holds_epoch, max(self.start, -self.stop, 0.0), stop <= 0

    @property
    def is_in_itrf(self) -> bool:
        return frame_name(need(self.metadata | self.nearest.entry, "REF_FRAME")) == "ITRF"

    @property
    def origin(self) -> str:
        """The body or the barycentre that its states are from."""
        return origin_name(need(self.metadata | self.nearest.entry, "CENTER_NAME"))

    def state_from(self, centre: str, row: Row) -> Array:
        return recentred(self.state(row), self.origin, centre, self.day(row), self.is_icrf)

    def date(self, row: Row) -> datetime:
        return to_utc(row.entry["EPOCH"], self._system)

    def state(self, row: Row) -> Array:
        """Position and velocity, in EME2000."""
        entry = self.metadata | row.entry
        frame = frame_name(need(entry, "REF_FRAME"))
        state = np.reshape(state_numbers(entry), (2, 3))
        if frame == "ITRF":
            if origin_name(centre := need(entry, "CENTER_NAME")) != "earth":
                raise InputError(
                    f"{centre.where}: the ITRF turns with the Earth, so its centre must be EARTH."
                )
            utc = None if self._with_iers else self.date(row)
            return from_itrf(state, self.day(row), utc).ravel()
        axes = frame_axes(frame, to_utc(entry.get("REF_FRAME_EPOCH", entry["EPOCH"]), self._system))
        return (state @ axes).ravel()

    def warnings(self, path: Path) -> list[str]:
        found = []
        if self.stop < 0 <= self._declared("STOP_TIME", otherwise=-math.inf):
            found.append(
                f"the states in {path} end at {self.last.entry['EPOCH'].text}, before the epoch and"
                " before their STOP_TIME. The file may have been cut short"
            )
        if self.is_in_itrf and self._with_iers:
            found += _orientation_warnings(self.day(self.nearest), path)
        early, late = sorted((self.nearest.time, 0.0))
        return found + [
            f"{field.where}: the manoeuvre at {field.text} lies between the state and the epoch,"
            " and is not applied. Give a state on the epoch's side of it"
            for key, field in self.nearest.entry.items()
            if key.startswith(MANOEUVRE) and early <= self._time(field, math.inf) < late
        ]

    def day(self, row: Row) -> float:
        return days_since_j2000(self.epoch) + row.time / DAY

    def _row(self, entry: Entry) -> Row:
        return Row(seconds_after(self.epoch, need(entry, "EPOCH"), self._system), entry)

    def _declared(self, *keys: str, otherwise: float) -> float:
        given = [self.metadata[key] for key in keys if key in self.metadata]
        return self._time(given[0], otherwise) if given else otherwise

    def _time(self, field: Field, otherwise: float) -> float:
        """For a date that the states can be read without."""
        with suppress(InputError):
            return seconds_after(self.epoch, field, self._system)
        return otherwise


class WholeSegment(Segment):
    """Keeps every row."""

    def __init__(self, metadata: Entry, first: Entry, epoch: datetime) -> None:
        super().__init__(metadata, first, epoch, with_iers=True)
        self._rows = [self.last]

    def add(self, entry: Entry) -> None:
        super().add(entry)
        self._rows.append(self.last)

    def days(self) -> Array:
        return days_since_j2000(self.epoch) + np.array([row.time for row in self._rows]) / DAY

    def states(self) -> Array:
        frame = frame_name(need(self.metadata | self.last.entry, "REF_FRAME"))
        if frame not in FIXED_FRAMES:
            return np.array([self.state(row) for row in self._rows])
        vectors = np.reshape([state_numbers(row.as_read) for row in self._rows], (-1, 2, 3))
        return (vectors @ frame_axes(frame, self.epoch)).reshape(-1, 6)

    def span_warnings(self, path: Path) -> list[str]:
        found = []
        step = (self.stop - self.start) / max(len(self._rows) - 1, 1)
        if self._declared("STOP_TIME", otherwise=-math.inf) > self.stop + max(step / 2, 1.0):
            found.append(
                f"the states in {path} end at {self.last.entry['EPOCH'].text}, before their"
                " STOP_TIME. The file may have been cut short"
            )
        if self.is_in_itrf:
            for row in (self._rows[0], self.last):
                found += _orientation_warnings(self.day(row), path)
        return found + [
            f"{field.where}: the manoeuvre at {field.text} is not applied. Give a state after it"
            for key, field in self.last.entry.items()
            if key.startswith(MANOEUVRE) and self._time(field, math.inf) >= self.stop
        ]


def _orientation_warnings(day: float, path: Path) -> list[str]:
    first, last = orientation_span()
    if first <= day <= last:
        return []
    start, end = calendar_date(first), calendar_date(last)
    remedy = "Upgrade astropy-iers-data, or give" if day > last else "Give"
    return [
        f"{path} is in the ITRF, and the Earth's orientation is known only from {start} to {end}."
        f" Each second of error in UT1 moves a low orbit by 500 m. {remedy} an inertial state"
    ]
