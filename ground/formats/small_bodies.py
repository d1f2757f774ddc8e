"""Asteroids' and comets' osculating elements, from the SBDB's and the MPC's records.

Both give them from the Sun, on the ecliptic of J2000, in au and degrees, and at dates in TT or TDB.
"""

import math
import re
from typing import Any

import numpy as np

from gnc.physics.constants import AU, SUN_MU
from gnc.records import Array
from ground.astro.equinoctial import UNIT_DAYS
from ground.astro.frames import ECLIPTIC, euler_axes
from ground.astro.kepler import conic_state, true_from_mean
from ground.astro.orientation import GCRF
from ground.astro.timescales import END_DAY, FIRST_DAY, J2000, midnight_of
from ground.errors import InputError
from ground.formats.objects import Identity, identify_by_name
from ground.formats.text import parse_number

# Each quantity's names, in the order of preference.
_NAMES = {
    "semi-major axis": "a semimajor_axis",
    "perihelion distance": "q perihelion_distance perihelion_dist",
    "eccentricity": "e eccentricity",
    "inclination": "i inclination",
    "ascending node": "om node ascending_node",
    "argument of perihelion": "w peri argperi argument_of_perihelion",
    "mean anomaly": "ma m mean_anomaly",
    "epoch": "epoch_jd epoch epoch_mjd epoch.mjd epoch_cal",
    "time of perihelion": "tp perihelion_date_jd peri_time perihelion_date tp_cal",
    "full name": "fullname full_name designation_and_name",
    "designation": "designation principal_desig pdes unpacked_primary_provisional_designation",
}
_DATE_PARTS = {"epoch": "epoch_{}", "time of perihelion": "{}_of_perihelion"}
_ANGLES = ("inclination", "ascending node", "argument of perihelion")
_CALENDAR = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?(?:\.\d*)?)|(\d{4})(\d\d)(\d\d(?:\.\d*)?)")
_PACKED = re.compile(r"([I-L])(\d\d)([1-9A-C])([1-9A-V])")  # K2555 is 2025-05-05
_MJD_ZERO, _LEAST_JD = 2_400_000.5, 1e6
_MOST_E = 0.99
_ROUNDED_DIGITS = 4  # the SBDB gives no more unless it is asked to


class Record:
    """Its numbers are read only if it is chosen, since a catalogue has open orbits too."""

    def __init__(self, where: str, values: dict[str, Any]) -> None:
        self._where = where
        texts = {key.strip().lower(): str(x).strip() for key, x in values.items() if x is not None}
        self._values = {key: text for key, text in texts.items() if text}

    @property
    def name(self) -> str:
        """As JPL writes it: "99942 Apophis (2004 MN4)", "2099 AA" or "2P/Encke"."""
        number, name = self._values.get("number", "").strip("()"), self._values.get("name", "")
        designation = self._text("designation")
        if whole := " ".join(self._text("full name").split()):
            if not (parts := re.fullmatch(r"\((\d+)\) ?(.*)|\((.*)\)", whole)):
                return whole
            number, name, designation = parts[1], parts[2], parts[3]
            if re.match(r"\d{4} ", name or ""):
                name, designation = "", name
        elif re.match(r"\d+[PDI]\b|[PCDXIA]/", designation):  # a comet's number is no asteroid's
            return designation
        elif designation.isdecimal():
            number, designation = designation, ""
        known = " ".join(filter(None, (number, name)))
        return f"{known} ({designation})" if known and designation else known or designation or ""

    @property
    def identity(self) -> Identity:
        return identify_by_name(self.name)

    @property
    def day(self) -> float:
        """Since J2000. Elements with no epoch are those at the perihelion."""
        if self._text("mean anomaly") or (day := self._date("epoch")) is None:
            day = self._need_date("epoch" if self._text("mean anomaly") else "time of perihelion")
        if not FIRST_DAY <= day < END_DAY:
            raise InputError(f"{self._where}: only epochs in the years 1900 to 2100 are supported.")
        return day

    def state(self) -> Array:
        """At `day`, in EME2000, m and m/s."""
        if (axes := self._values.get("equinox", "J2000")).upper() not in ("J2000", "ECLIPTIC"):
            raise InputError(f"{self._where}: these elements are for {axes[:40]}. Give J2000's.")
        e, angles = self._number("eccentricity"), [self._number(name) for name in _ANGLES]
        if e > _MOST_E:
            raise InputError(
                f"{self._where}: {self.name or 'this orbit'} has e = {e:g}. Only ellipses with e up"
                f" to {_MOST_E} can be flown."
            )
        a = self._semi_major_axis(e)
        if not (e >= 0 and 1e-3 < a < 1e6 and 0 <= angles[0] <= 180):
            raise InputError(f"{self._where}: these elements are out of range, for au and degrees.")
        if self._text("mean anomaly"):
            mean = math.radians(self._number("mean anomaly"))
        else:
            mean = (self.day - self._need_date("time of perihelion")) / UNIT_DAYS / a**1.5
        inclination, node, argument = np.radians(angles)
        perifocal = euler_axes(node, inclination, argument) @ ECLIPTIC @ GCRF
        true = true_from_mean(e, mean % math.tau)
        return conic_state(SUN_MU, AU * a * (1 - e * e), e, true, perifocal).ravel()

    def warnings(self) -> list[str]:
        texts = [self._text(name) for name in ("eccentricity", *_ANGLES)]
        digits = max(len(re.sub(r"\D", "", text).lstrip("0")) for text in texts)
        if "om" not in self._values or digits > _ROUNDED_DIGITS:
            return []
        return [
            f"{self._where}: these elements have only {digits} digits, which may misplace the body"
            " by 100,000 km or more. Ask the SBDB for them with full-prec=true"
        ]

    def _semi_major_axis(self, e: float) -> float:
        if not self._text("perihelion distance"):
            return self._number("semi-major axis")
        by_perihelion = self._number("perihelion distance") / (1 - e)
        if not self._text("semi-major axis"):
            return by_perihelion
        a = self._number("semi-major axis")
        if abs(by_perihelion - a) * (1 - e) > 0.02 * abs(a):  # more than rounding gives
            raise InputError(f"{self._where}: its a, e and q are not those of one orbit.")
        return a

    def _text(self, quantity: str) -> str:
        return next((self._values[k] for k in _NAMES[quantity].split() if k in self._values), "")

    def _number(self, quantity: str) -> float:
        if not (text := self._text(quantity)):
            raise self._lacks(quantity)
        return parse_number(text, f"{self._where}, {quantity}")

    def _need_date(self, quantity: str) -> float:
        if (day := self._date(quantity)) is None:
            raise self._lacks(quantity)
        return day

    def _date(self, quantity: str) -> float | None:
        parts = [
            self._values.get(_DATE_PARTS[quantity].format(x)) for x in ("year", "month", "day")
        ]
        text = self._text(quantity) or "-".join(filter(None, parts))
        return _days(text, f"{self._where}, {quantity}") if text else None

    def _lacks(self, quantity: str) -> InputError:
        other = " or mean anomaly" * (quantity == "time of perihelion")
        return InputError(
            f"{self._where}: this orbit has no {quantity}{other}. Ask the service for all of the"
            " elements, and their epoch."
        )


def _days(text: str, where: str) -> float:
    """Since J2000, of a Julian date, a modified one, or a date whose day may have a fraction."""
    try:
        if packed := _PACKED.fullmatch(text):
            century, month, day = (int(packed[k], 36) for k in (1, 3, 4))
            year, fraction = 100 * century + int(packed[2]), 0.0
        elif calendar := _CALENDAR.fullmatch(text):
            *whole, last = filter(None, calendar.groups())
            (year, month), day, fraction = map(int, whole), int(float(last)), float(last) % 1
        else:
            number = parse_number(text, where)
            return number + _MJD_ZERO * (number < _LEAST_JD) - J2000
        return midnight_of(year, month, day) + fraction
    except ValueError:
        raise InputError(
            f"{where}: {text[:40]!r} is not a date. Write it as in 2027-01-01.5 or 2461407.0."
        ) from None
