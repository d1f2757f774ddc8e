"""What many runs come to: shares with their intervals, percentiles, and sensitivities."""

from collections.abc import Mapping

import numpy as np

from gnc.records import Array
from hil.campaign.study import Job

_PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
_FALSE_ALARM = 0.01  # the chance of naming a driver for an outcome that has none
_FEWEST_RUNS = 8


def wilson_interval(count: int, runs: int) -> Job:
    from scipy.stats import binomtest

    low, high = binomtest(count, runs).proportion_ci(0.95, "wilson")
    return {"low_95": float(low), "high_95": float(high)}


def percentiles(values: Array) -> Job:
    """Of the runs that have this outcome. The others hold NaN."""
    known = values[np.isfinite(values)]
    levels = np.percentile(known, _PERCENTILES).tolist()
    return {
        "runs": len(known),
        "mean": float(known.mean()),
        "sigma": float(known.std(ddof=1)) if len(known) > 1 else None,
        "min": float(known.min()),
        **{f"p{percent}": level for percent, level in zip(_PERCENTILES, levels, strict=True)},
        "max": float(known.max()),
    }


def drivers(values: Array, inputs: Mapping[str, Array]) -> list[Job]:
    """The inputs that move this outcome by more than chance would, strongest first.

    `explains` is the adjusted R² of a parabola through the ranks, which also finds an input that
    does harm on both sides of its nominal. Spearman's coefficient gives the direction.
    """
    from scipy import stats

    known = np.isfinite(values)
    runs = int(known.sum())
    if runs < _FEWEST_RUNS or not np.ptp(values[known]):
        return []
    y = stats.zscore(stats.rankdata(values[known]))
    found = []
    for key, drawn in inputs.items():
        if not np.ptp(drawn[known]):
            continue
        x = stats.zscore(stats.rankdata(drawn[known]))
        terms = np.vander(x, 3)
        unexplained = float(np.mean((y - terms @ np.linalg.lstsq(terms, y, rcond=None)[0]) ** 2))
        chance = unexplained ** ((runs - 3) / 2)  # the F test's tail, for two terms
        if chance < _FALSE_ALARM / len(inputs):
            explains = round(1 - unexplained * (runs - 1) / (runs - 3), 3)
            correlation = round(float(np.mean(x * y)), 3)
            found.append({"input": key, "explains": explains, "rank_correlation": correlation})
    return sorted(found, key=lambda driver: -driver["explains"])
