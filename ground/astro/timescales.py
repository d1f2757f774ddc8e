"""From UTC to the time scale of the ephemerides, and from elapsed time back to UTC."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

import erfa
import numpy as np
from numpy.typing import ArrayLike

from gnc.records import Array

DAY = 86_400.0
J2000 = 2_451_545.0
NOON = datetime(2000, 1, 1, 12, tzinfo=UTC)  # J2000's reading on any scale's clock
TT_LESS_TAI, _TAI_LESS_GPS = 32.184, 19.0  # s
TT_LESS_GPS = TT_LESS_TAI + _TAI_LESS_GPS
_GPS_EPOCH = datetime(1980, 1, 6, tzinfo=UTC)
FIRST_DAY, END_DAY = -36_524.5, 36_889.5  # since J2000: the years 1900 to 2100 are supported
# The largest terms of TDB − TT, by Fairhead and Bretagnon (1990): the amplitude in µs, its growth
# in a millennium, the frequency in rad a millennium, and the phase.
_TDB_TERMS = np.array([
    (1656.674564, 0, 6283.075849991, 6.240054195),
    (22.417471, 0, 5753.384884897, 4.296977442),
    (13.839792, 0, 12566.151699983, 6.196904410),
    (4.770086, 0, 529.690965095, 0.444401603),
    (4.676740, 0, 6069.776754553, 4.021195093),
    (2.256707, 0, 213.299095438, 5.543113262),
    (1.694205, 0, -3.523118349, 5.025132748),
    (1.554905, 0, 77713.771467920, 5.198467090),
    (1.276839, 0, 7860.419392439, 5.988822341),
    (1.193379, 0, 5223.693919802, 3.649823730),
    (1.115322, 0, 3930.209696220, 1.422745069),
    (0, 102.156724, 6283.075849991, 4.249032005),
]).T  # fmt: skip


@contextmanager
def quiet_erfa() -> Iterator[None]:
    """ERFA warns of any date past its leap seconds. Assuming no more is the best there is."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        yield


def leap_seconds(moment: datetime) -> float:
    """TAI less UTC."""
    return _leap_seconds_on(moment.year, moment.month, moment.day)


@lru_cache(maxsize=1024)  # an ephemeris asks for each of its rows
def _leap_seconds_on(year: int, month: int, day: int) -> float:
    with quiet_erfa():
        return float(erfa.dat(year, month, day, 0.0))


def utc_dates(epoch: datetime, elapsed: ArrayLike) -> list[str]:
    """The UTC of these seconds after the epoch, as ISO text to the microsecond.

    It is text because a datetime cannot hold 23:59:60.
    """
    second = np.timedelta64(1, "s")
    start = np.datetime64(epoch.astimezone(UTC).replace(tzinfo=None), "us")
    clock = start + np.round(1e6 * np.atleast_1d(elapsed)).astype("timedelta64[us]")
    in_leap = np.zeros(len(clock), bool)
    for year, month, _ in erfa.leap_seconds.get():
        midnight = np.datetime64(f"{year}-{month:02}-01", "us")
        if (year, month) > (1972, 1) and midnight > start:  # whole seconds began in 1972
            in_leap |= (clock >= midnight) & (clock < midnight + second)
            clock[clock >= midnight] -= second
    dates: list[str] = np.datetime_as_string(clock).tolist()
    for index in np.flatnonzero(in_leap):
        dates[index] = dates[index].replace(":59.", ":60.")
    return dates


def utc_date(epoch: datetime, elapsed: float) -> str:
    """The same for one time, cut to the second."""
    return utc_dates(epoch, elapsed)[0][:19]


def days_since_j2000(moment: datetime) -> float:
    """In terrestrial time."""
    moment = moment.astimezone(UTC)
    return (moment - NOON) / timedelta(days=1) + (leap_seconds(moment) + TT_LESS_TAI) / DAY


def tdb_lead(days: ArrayLike) -> Array:
    """TDB less TT in seconds, at these days since J2000. It is under 2 ms, and good to 6 µs."""
    amplitude, growth, frequency, phase = _TDB_TERMS
    millennia = np.asarray(days)[..., None] / 365_250
    return 1e-6 * ((amplitude + growth * millennia) * np.sin(frequency * millennia + phase)).sum(-1)


def gps_seconds(moment: datetime) -> float:
    """Since 1980-01-06, on the GPS scale."""
    moment = moment.astimezone(UTC)
    return (moment - _GPS_EPOCH).total_seconds() + leap_seconds(moment) - _TAI_LESS_GPS


def midnight_of(year: int, month: int, day: int) -> float:
    """In days since J2000, on the date's own scale. Raises ValueError if there is no such date."""
    return (date(year, month, day) - NOON.date()).days - 0.5


def calendar_date(day: float) -> str:
    """As ISO text, of this many days since J2000."""
    return f"{NOON + timedelta(days=day):%Y-%m-%d}"
