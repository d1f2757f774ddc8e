"""Mesh refinement, until an independent integrator agrees with the collocated path."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from gnc.records import Array
from ground.design.collocation.path import Path
from ground.design.collocation.phase import Dynamics, Motion
from ground.errors import SolverError
from ground.progress import report

_MOST_INTERVALS = 1600
_MOST_REFINEMENTS = 5


def refine(
    motions: Sequence[Dynamics],
    paths: list[Path],
    solve: Callable[[list[Path]], list[Path]],
    tolerance_km: float,
    most: int = _MOST_REFINEMENTS,
) -> tuple[list[Path], float]:
    """Solve on finer meshes until re-propagation is within the tolerance. Returns its error."""
    for done in range(most):
        drifts = [motion.drift_km(path) for motion, path in zip(motions, paths, strict=True)]
        if max(drifts) < tolerance_km:
            return paths, max(drifts)
        report("Refining the mesh", done, most)
        paths = solve(
            [_finer(*arc, tolerance_km) for arc in zip(motions, paths, drifts, strict=True)]
        )
    raise SolverError(
        f"the solution does not re-propagate within {tolerance_km:g} km: {max(drifts):.3g} km"
    )


def _finer(motion: Dynamics, path: Path, drift: float, tolerance: float) -> Path:
    """A mesh that spreads the error evenly. An interval's error goes as its length to the fifth."""
    if drift < tolerance:
        return path
    errors = motion.interval_errors(path)
    density = (errors + 1e-3 * errors.mean()) ** 0.2
    evened = drift * len(errors) * density.mean() ** 5 / errors.sum()
    growth = min(max((5 * evened / tolerance) ** 0.25, 1.3), 4)
    reached = np.append(0, np.cumsum(density))
    count = min(math.ceil(growth * len(errors)), _MOST_INTERVALS)
    times = np.interp(np.linspace(0, reached[-1], count + 1), reached, path.times)
    return remeshed(motion, path, times)


def remeshed(motion: Motion, path: Path, times: Array) -> Path:
    states = CubicHermiteSpline(path.times, path.states, motion.rates(path))(times)
    return Path(times, states, path.resampled(times).controls)
