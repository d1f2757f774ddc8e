"""How a user's simulator accelerates the sail, measured step by step against our own truth."""

import math
from dataclasses import dataclass

from gnc.records import Array

_CLEAR = 0.5  # of the sail's force: with more than this unexplained, its share means little


@dataclass
class ForcesFelt:
    """A least-squares fit of `felt` = share × `sail`.

    From each true state, `felt` is the plant's change of velocity and `sail` is our truth's, each
    less that of our truth with no sail.
    """

    seconds_squared: float = 0.0
    sail_sail: float = 0.0
    sail_felt: float = 0.0
    felt_felt: float = 0.0

    def add(self, sail: Array, felt: Array, seconds: float) -> None:
        self.seconds_squared += seconds * seconds
        self.sail_sail += float(sail @ sail)
        self.sail_felt += float(sail @ felt)
        self.felt_felt += float(felt @ felt)

    @property
    def sail(self) -> float:
        """The rms acceleration of the scenario's sail, in m/s²."""
        return math.sqrt(self.sail_sail / (self.seconds_squared or 1.0))

    @property
    def unexplained(self) -> float:
        """The rms acceleration that the fit leaves over, in m/s²."""
        left = self.felt_felt - self.sail_felt**2 / (self.sail_sail or 1.0)
        return math.sqrt(max(left, 0.0) / (self.seconds_squared or 1.0))

    @property
    def share(self) -> float | None:
        """Of the scenario's force, that the plant's sail gives. None if other forces hide it."""
        return self.sail_felt / self.sail_sail if self.unexplained < _CLEAR * self.sail else None
