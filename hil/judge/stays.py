"""The stays of a flight within a tolerance."""

import numpy as np

from gnc.records import Array


def stays_in(within: Array) -> Array:
    """For each run of true samples, its first index and the one after its last."""
    return np.flatnonzero(np.diff(np.concatenate([[0], within, [0]]))).reshape(-1, 2)
