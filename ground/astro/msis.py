"""Atmospheric density from NRLMSISE-00. The indices are always given, so pymsis fetches nothing."""

import sys
from datetime import datetime

import erfa
import numpy as np
import pymsis

from gnc.records import Array
from ground.astro.timescales import DAY, J2000, days_since_j2000

HISTORY_DAYS = 3  # the storm-time mode looks back 57 hours


def storm_history(ap: Array) -> Array:
    """From rows of a day's eight ap, a row for each three hours after the first `HISTORY_DAYS`.

    It has the present ap and the three before, then the means of the eight before those and of
    the eight before them.
    """
    windows = np.lib.stride_tricks.sliding_window_view(ap.ravel(), 20)
    past = windows[8 * HISTORY_DAYS - 19 :, ::-1]
    return np.column_stack([past[:, :4], past[:, 4:12].mean(1), past[:, 12:].mean(1)])


class Msis:
    def __init__(self, epoch: datetime, indices: Array, ap_history: Array | None = None) -> None:
        """`indices` has a row for each UTC day: the day before's F10.7, its 81-day mean, and Ap.

        `ap_history`, from `storm_history`, puts the model in its storm-time mode.
        """
        self._indices, self._ap_history = indices, ap_history
        self._day = days_since_j2000(epoch)
        self._epoch = np.datetime64(epoch.replace(tzinfo=None), "ms")

    def density(self, times: Array, positions: Array) -> Array:
        """In kg/m³, at these seconds into the mission and these rows of EME2000 positions."""
        dates = self._epoch + np.round(1e3 * times).astype("timedelta64[ms]")
        universal = (dates - np.datetime64("2000-01-01T12:00")) / np.timedelta64(1, "D")
        of_date = positions @ erfa.pmat76(J2000, self._day + times[0] / DAY).T
        ascension, latitude, height = erfa.gc2gd(erfa.WGS84, of_date)
        longitude = np.degrees(ascension - erfa.gmst82(J2000, universal)) % 360
        days = (dates.astype("datetime64[D]") - self._epoch.astype("datetime64[D]")).astype(int)
        f107, mean, ap = self._indices.take(days, axis=0, mode="clip").T
        aps = np.repeat(ap[:, None], 7, 1)
        if self._ap_history is not None:
            slots = (dates - self._epoch.astype("datetime64[D]")) // np.timedelta64(3, "h")
            aps[:, 1:] = self._ap_history.take(slots, axis=0, mode="clip")
        heights = np.clip(height / 1e3, 0, 1e5)
        found = pymsis.calculate(
            dates,
            longitude,
            np.degrees(latitude),
            heights,
            f107,
            mean,
            aps,
            version=0,
            geomagnetic_activity=1 if self._ap_history is None else -1,
        )
        # The model breaks down for a few extreme indices at a few places.
        total = found.reshape(len(times), -1)[:, 0].astype(float)
        return np.fmin(np.fmax(total, 1e-30), sys.float_info.max)
