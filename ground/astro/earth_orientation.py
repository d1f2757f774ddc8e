"""UT1 and polar motion, from the IERS table that astropy-iers-data installs."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import astropy_iers_data
import erfa
import numpy as np

from gnc.records import Array
from ground.astro.timescales import DAY, J2000, TT_LESS_TAI, quiet_erfa

_MJD_OF_J2000 = 51_544.5
_UT1_FLAG = 57  # the column that is blank once the predictions end
_COLUMNS = (np.s_[7:15], np.s_[58:68], np.s_[18:27], np.s_[37:46])  # MJD, UT1 − UTC, x, y
# UTC was steered to UT1 before the table starts, so it stands for UT1 on these New Year's Days.
_EARLY_YEARS = np.arange(1959, 1973)


class EarthOrientation(NamedTuple):
    days: Array  # TT, since J2000
    ut1_lead: Array  # UT1 − TT in s, which no leap second breaks
    pole_x: Array  # rad
    pole_y: Array


def earth_orientation(days: Array) -> EarthOrientation:
    """Linear between the table's days. Outside it, the nearest values are held."""
    table = _table()
    return EarthOrientation(days, *(np.interp(days, table.days, column) for column in table[1:]))


def orientation_span() -> tuple[float, float]:
    """The first and last days that are measured or predicted."""
    days = _table().days
    return float(days[len(_EARLY_YEARS)]), float(days[-1])


@cache
def _table() -> EarthOrientation:
    lines = np.array(Path(astropy_iers_data.IERS_A_FILE).read_bytes().splitlines(), "S68")
    letters = lines.view("u1").reshape(len(lines), -1)
    letters = letters[letters[:, _UT1_FLAG] > ord(" ")]
    mjd, lead, x, y = (
        letters[:, part].copy().view(f"S{part.stop - part.start}")[:, 0].astype(float)
        for part in _COLUMNS
    )
    early = (len(_EARLY_YEARS), 0)
    mjd = np.append(erfa.cal2jd(_EARLY_YEARS, 1, 1)[1], mjd)
    with quiet_erfa():
        tt_lead = erfa.dat(*erfa.jd2cal(J2000 - _MJD_OF_J2000, mjd)) + TT_LESS_TAI
    return EarthOrientation(
        mjd - _MJD_OF_J2000 + tt_lead / DAY,
        np.pad(lead, early) - tt_lead,
        np.pad(x, early) * erfa.DAS2R,
        np.pad(y, early) * erfa.DAS2R,
    )
