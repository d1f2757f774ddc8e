"""Fewer points for a curve, with its peaks and bends kept, and a bound on what was lost."""

from collections.abc import Sequence

import numpy as np

from gnc.records import Array
from ground.output.charts import Curve

_POINTS_A_BIN = 6  # of which two are its peaks, so that most are left for the bends
_ROUNDS = 60
_SPLIT_SHARE = 0.3  # in a round, every line whose error is this share of the worst is split
_ROUNDING = 2e-7  # of single precision


def with_peaks_alone(curve: Curve, edges: Array) -> Curve:
    """The least and the greatest point between each two edges: a quick first pass.

    The curve's x must ascend. A bin with no finite value keeps one NaN, so that a gap stays a gap.
    """
    curve = curve._replace(y=_finite(curve.y))
    return _reduced(curve, _peaks(curve.x, curve.y, edges))


def simplified(curve: Curve, most: int, whole: int = 0) -> Curve:
    """At most this many points: the first `whole`, the peaks, and then the sharpest bends.

    The bends are found as by Douglas and Peucker, with distances measured along y.
    """
    if len(curve.x) <= most:
        return curve
    x, y, bins = curve.x, _finite(curve.y), most // _POINTS_A_BIN
    gap_edges = np.flatnonzero(np.diff(np.isnan(y)))[: bins // 2]
    peaks = _peaks(x, y, np.linspace(x[0], x[-1], bins, endpoint=False))
    kept = np.unique(np.concatenate([np.arange(whole), peaks, gap_edges, gap_edges + 1]))
    least = _ROUNDING * np.nan_to_num(np.abs(y)).max()
    for _ in range(_ROUNDS):
        errors = np.nan_to_num(_errors(x, y, kept), posinf=0)
        worst = np.maximum.reduceat(errors, kept[:-1])
        lines = np.flatnonzero(worst > max(_SPLIT_SHARE * worst.max(), least))
        lines = lines[np.argsort(-worst[lines])[: most - len(kept)]]
        if not len(lines):
            break
        is_worst = errors[:-1] == np.repeat(worst, np.diff(kept))
        places = np.flatnonzero(is_worst)
        kept = np.union1d(kept, places[np.searchsorted(places, kept[lines])])
    return _reduced(curve._replace(y=y), kept)


def joined(parts: Sequence[Curve]) -> Curve:
    """Of parts that follow one another, with no point left out between them."""
    x, y = (np.concatenate([part[axis] for part in parts]) for axis in (0, 1))
    if all(part.slack is None for part in parts):
        return Curve(x, y)
    return Curve(x, y, slack=np.concatenate([_slack_of(part) for part in parts]))


def _peaks(x: Array, y: Array, edges: Array) -> Array:
    if not len(x):
        return np.zeros(0, int)
    starts = np.flatnonzero(np.diff(np.searchsorted(edges, x, "right"), prepend=-1))
    sizes, places = np.diff(starts, append=len(x)), np.arange(len(x))
    kept = []
    for extreme in (np.fmin, np.fmax):
        is_peak = y == np.repeat(extreme.reduceat(y, starts), sizes)
        first = np.minimum.reduceat(np.where(is_peak, places, len(x)), starts)
        kept.append(np.where(first < len(x), first, starts))
    return np.unique(np.concatenate([*kept, [0, len(x) - 1]]))


def _reduced(curve: Curve, kept: Array) -> Curve:
    if len(kept) == len(curve.x):
        return curve
    errors = _errors(curve.x, curve.y, kept)
    lost = np.maximum(errors, np.append(errors[1:], 0)) + _slack_of(curve)
    slack = np.maximum.reduceat(lost, kept).astype(np.float32)
    return curve._replace(x=curve.x[kept], y=curve.y[kept], slack=slack)


@np.errstate(all="ignore")
def _errors(x: Array, y: Array, kept: Array) -> Array:
    """Infinite where a gap is drawn over, or a value is hidden in one."""
    drawn = np.interp(x, x[kept], y[kept])
    errors = np.where(np.isnan(y) != np.isnan(drawn), np.inf, np.nan_to_num(np.abs(y - drawn)))
    errors[kept] = 0
    return errors


def _slack_of(curve: Curve) -> Array:
    return np.zeros(len(curve.x), np.float32) if curve.slack is None else curve.slack


def _finite(y: Array) -> Array:
    return np.where(np.isfinite(y), y, np.nan)
