"""Fewer points for a curve, with none of its peaks lost."""

import numpy as np

from gnc.records import Array


def keep_peaks(x: Array, y: Array, edges: Array) -> tuple[Array, Array]:
    """The least and the greatest point between each two edges, at their own x, which must ascend.

    A bin with no finite value keeps one NaN, so that a gap stays a gap. Decimating the parts of a
    curve, and then the whole, gives the same points as decimating it once.
    """
    if not len(x):
        return x, y
    y = np.where(np.isfinite(y), y, np.nan)
    starts = np.flatnonzero(np.diff(np.searchsorted(edges, x, "right"), prepend=-1))
    sizes, places = np.diff(starts, append=len(x)), np.arange(len(x))
    kept = []
    for extreme in (np.fmin, np.fmax):
        is_peak = y == np.repeat(extreme.reduceat(y, starts), sizes)
        first = np.minimum.reduceat(np.where(is_peak, places, len(x)), starts)
        kept.append(np.where(first < len(x), first, starts))
    chosen = np.unique(np.concatenate([*kept, [0, len(x) - 1]]))
    return x[chosen], y[chosen]


def thinned(x: Array, y: Array, most: int) -> tuple[Array, Array]:
    """At most this many points, with the peaks among them."""
    if len(x) <= most:
        return x, y
    return keep_peaks(x, y, np.linspace(x[0], x[-1], most // 2 - 1, endpoint=False))
