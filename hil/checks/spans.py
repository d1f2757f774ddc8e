"""Which steps of a flight something happened at, in memory that does not grow with its length."""

import numpy as np

from gnc.records import Array

_MOST = 400


class Spans:
    """Stretches of steps. Past a few hundred, those that are closest together are joined."""

    def __init__(self) -> None:
        self.rows = np.zeros((0, 2), int)  # the first and last step of each
        self._gap = 1  # the most steps from one in a stretch to the next

    def add(self, steps: Array) -> None:
        """They ascend, and follow those that were added before."""
        self.add_spans(np.column_stack([steps, steps]))

    def add_spans(self, rows: Array) -> None:
        if not len(rows):
            return
        self.rows = np.vstack([self.rows, rows.astype(int)])
        self._join()
        while len(self.rows) > _MOST:
            self._gap *= 2
            self._join()

    def _join(self) -> None:
        firsts, lasts = self.rows.T
        is_break = firsts[1:] - lasts[:-1] > self._gap
        self.rows = np.column_stack([firsts[np.r_[True, is_break]], lasts[np.r_[is_break, True]]])
