"""SGP4's mean elements, from a TLE or an OMM."""

import math
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from sgp4.api import WGS72, Satrec

from ground.astro.timescales import DAY
from ground.errors import InputError
from ground.formats.entries import MEAN_KEYS, Entry, need
from ground.formats.fields import Field
from ground.formats.frames import seconds_after, to_utc
from ground.formats.tle import Tle, days_after

_STALE_DAYS = 14

_OTHER_TYPES = {"4": "SGP4-XP", "5": "SDP8", "6": "special perturbations"}
_UTC = Field("TIME_SYSTEM", "UTC", "", "")
# CelesTrak leaves out the metadata, which is then SGP4's own.
_USUAL = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "CENTER_NAME": ("EARTH",),
}


class ElementSet(NamedTuple):
    source: Tle | Entry
    days: float  # from the wanted epoch to its own
    refusal: str  # why SGP4 cannot use it, which matters only if it is chosen

    @property
    def rank(self) -> tuple[bool, float]:
        """The least is the best."""
        return bool(self.refusal), abs(self.days)

    def elements(self) -> Satrec:
        if self.refusal:
            raise InputError(self.refusal)
        return self.source.elements if isinstance(self.source, Tle) else _elements(self.source)

    def warnings(self, path: Path) -> tuple[str, ...]:
        if (days := abs(self.days)) <= _STALE_DAYS:
            return ()
        age = f"{days:,.0f} days" + (f" ({days / 365.25:.1f} years)" if days > 365 else "")
        when = f"{age} old at the epoch" if self.days < 0 else f"dated {age} after the epoch"
        return (
            f"the nearest element set in {path} is {when}, and SGP4's error grows by kilometres a"
            f" day. Use a set within {_STALE_DAYS} days of the epoch",
        )


def from_tle(tle: Tle, epoch: datetime) -> ElementSet:
    return ElementSet(tle, days_after(epoch, tle.elements), _other_type(tle.first[62], tle.where))


def from_omm(entry: Entry, epoch: datetime) -> ElementSet:
    refusals = [
        f"{entry[key].where}: {key} = {entry[key].text} is not supported. SGP4 takes {names[0]}."
        " Give any other orbit as an OPM or an OEM."
        for key, names in _USUAL.items()
        if key in entry and entry[key].text.upper() not in names
    ]
    if kind := entry.get("EPHEMERIS_TYPE"):
        refusals.append(_other_type(kind.text.partition(".")[0], kind.where))
    seconds = seconds_after(epoch, need(entry, "EPOCH"), entry.get("TIME_SYSTEM", _UTC))
    return ElementSet(entry, seconds / DAY, refusals[0] if refusals else "")


def _other_type(kind: str, where: str) -> str:
    if not (theory := _OTHER_TYPES.get(kind, "SGP4-XP" if "XP" in kind.upper() else "")):
        return ""
    return (
        f"{where}: these elements are for {theory} (ephemeris type {kind}), and SGP4 would misread"
        " them. Give an SGP4 set (type 0), or an OEM or OPM."
    )


def _elements(entry: Entry) -> Satrec:
    motion, e, *angles = (need(entry, key).number for key in MEAN_KEYS)
    if not (
        0 < motion < 20 and 0 <= e < 1 and 0 <= angles[0] <= 180 and max(map(abs, angles)) <= 360
    ):
        raise InputError(f"{entry['MEAN_MOTION'].where}: these elements are out of range.")
    inclination, node, argument, anomaly = map(math.radians, angles)
    when = to_utc(entry["EPOCH"], entry.get("TIME_SYSTEM", _UTC))
    days = (when - datetime(1949, 12, 31, tzinfo=UTC)).total_seconds() / DAY
    drag = need(entry, "BSTAR").number, 0.0, 0.0  # SGP4 has no use for the motion's derivatives
    orbit = e, argument, inclination, anomaly, motion * math.tau / 1440, node
    elements = Satrec()
    elements.sgp4init(WGS72, "i", 0, days, *drag, *orbit)
    return elements
