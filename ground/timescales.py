"""From UTC to the time scale of the ephemerides."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import erfa

DAY = 86_400.0
J2000 = 2_451_545.0


@contextmanager
def quiet_erfa() -> Iterator[None]:
    """ERFA warns of any date past its leap seconds. Assuming no more is the best there is."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", erfa.ErfaWarning)
        yield


def leap_seconds(moment: datetime) -> float:
    """TAI less UTC."""
    with quiet_erfa():
        return float(erfa.dat(moment.year, moment.month, moment.day, 0.0))


def days_since_j2000(moment: datetime) -> float:
    """In terrestrial time."""
    moment = moment.astimezone(UTC)
    noon = datetime(2000, 1, 1, 12, tzinfo=UTC)
    return (moment - noon) / timedelta(days=1) + (leap_seconds(moment) + 32.184) / DAY
