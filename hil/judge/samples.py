"""What is read off the samples of a flight, many at once."""

import numpy as np

from gnc.records import Array, Record


def state_vectors(states: Record) -> Array:
    """The position and the velocity side by side: of one state, or in a row for each."""
    return np.concatenate([states["position"], states["velocity"]], axis=-1)


def normals_of(quaternions: Array) -> Array:
    w, x, y, z = quaternions.T
    return np.column_stack(
        [2 * (x * z + w * y), 2 * (y * z - w * x), w * w + z * z - x * x - y * y]
    )


def stays_in(within: Array) -> Array:
    """For each run of true samples, its first index and the one after its last."""
    return np.flatnonzero(np.diff(np.concatenate([[0], within, [0]]))).reshape(-1, 2)
