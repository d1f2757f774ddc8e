"""States and controls on a mesh: a collocation's guess, and its answer."""

from dataclasses import dataclass

import numpy as np

from gnc.records import Array
from ground.sampling import interpolate_rows


@dataclass(frozen=True)
class Path:
    """Rows at the nodes of a mesh. The control is linear between them."""

    times: Array
    states: Array
    controls: Array

    def resampled(self, times: Array) -> "Path":
        states, controls = (
            interpolate_rows(times, self.times, rows) for rows in (self.states, self.controls)
        )
        return Path(times, states, controls)


def join(*paths: Path) -> Path:
    """One after another. Where the control jumps, the later path's first node comes a moment on."""
    times = [paths[0].times, *(np.append(p.times[0] + 1e-8, p.times[1:]) for p in paths[1:])]
    return Path(
        np.concatenate(times),
        np.vstack([p.states for p in paths]),
        np.vstack([p.controls for p in paths]),
    )
