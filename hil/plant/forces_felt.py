"""How a user's simulator accelerates the sail, measured step by step against our own truth."""

import math
from typing import NamedTuple

import numpy as np

from gnc.records import Array

_CLEAR = 0.5  # of the sail's force: with more than this unexplained, its share means little


class Fit(NamedTuple):
    """Accelerations are rms, in m/s². A share is of the scenario's force, or NaN if hidden."""

    sail_force_share: float
    sail_acceleration_m_s2: float
    unexplained_acceleration_m_s2: float
    j2_share: float  # 1 unless the difference outweighs the sail


class ForcesFelt:
    """A least-squares fit of `felt` to `sail` and `oblateness`, each a step's change of velocity.

    `felt` is the plant's and `sail` our truth's, both less that of our truth with no sail. J2 is
    fitted too, since it is the force most often left out, and would hide any sail's.
    """

    def __init__(self) -> None:
        self._products, self._seconds_squared = np.zeros((3, 3)), 0.0

    def add(self, sail: Array, felt: Array, oblateness: Array, seconds: float) -> None:
        rows = np.array([sail, felt, oblateness])
        if not math.isnan(rows.sum()):
            self._products += rows @ rows.T
            self._seconds_squared += seconds * seconds

    def fit(self) -> Fit:
        means = self._products / (self._seconds_squared or 1.0)
        along = means[2, :2] / (means[2, 2] or 1.0)  # how much of each the oblateness could be
        (sail, both), (_, felt) = (means[:2, :2] - np.outer(along, means[2, :2])).tolist()
        share = both / sail if sail > 0 else 0.0
        left = max(felt - share * both, 0.0)
        more_j2 = float(along[1] - share * along[0])
        is_other_j2 = more_j2**2 * means[2, 2] > max(means[0, 0], left / _CLEAR**2)
        return Fit(
            share if left < _CLEAR**2 * sail else math.nan,
            math.sqrt(means[0, 0]),
            math.sqrt(left),
            1 + more_j2 * bool(is_other_j2),
        )
