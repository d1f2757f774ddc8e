"""Samples of a series: between its rows, or evenly along a flight of unknown length."""

import math

import numpy as np

_MOST_SAMPLES = 1 << 19


def interpolate_rows(times: np.ndarray | float, known: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """A row for each time, linearly between those at the `known` times."""
    return np.stack([np.interp(times, known, column) for column in rows.T], axis=-1)


class EvenSamples:
    """Of the rows that it is given, one for each step. The stride is a power of two.

    It keeps more than its `usual` number rather than stride past `longest` steps, up to a limit.
    """

    def __init__(self, layout: np.dtype, longest: float = math.inf, usual: int = 2048) -> None:
        # Rows are kept as plain bytes, since numpy would copy and join them a field at a time.
        self._layout, self._raw = layout, np.dtype((np.void, layout.itemsize))
        self._blocks, self._longest, self._usual = [np.zeros(0, self._raw)], longest, usual
        self._steps, self._stride = 0, 1

    @property
    def rows(self) -> np.ndarray:
        self._blocks = [np.concatenate(self._blocks)]
        return self._blocks[0].view(self._layout)

    def add(self, rows: np.ndarray) -> None:
        last = self._steps + len(rows) - 1
        while last >= self._stride * (
            self._usual if 2 * self._stride <= self._longest else _MOST_SAMPLES
        ):
            self._blocks, self._stride = [self.rows.view(self._raw)[::2]], 2 * self._stride
        if len(sampled := rows[-self._steps % self._stride :: self._stride]):
            self._blocks.append(sampled.astype(self._layout, copy=False).view(self._raw).copy())
        self._steps += len(rows)
