"""Curves through every step of a recording, decimated so that each peak stays."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from gnc.records import Array
from ground.output.decimation import keep_peaks
from hil.checks.attitude import cone_deg
from hil.flight.result import Flight
from hil.goal.steering import normals_of
from hil.recording import Recording

Measure = Callable[[np.ndarray], Array]  # a value or a row for each step; it sees them in order
Points = tuple[Array, Array]  # times and values

_BINS = 750
_WHOLE_STEPS = 750  # at the start, all kept, so that a long flight's first orbits can be read
_CHUNK_STEPS = 1 << 14


def step_curves(
    recording: Recording, measures: Mapping[str, Measure], step: float, steps: int
) -> dict[str, list[Points]]:
    """For each measure, a curve for each of its columns."""
    whole = min(steps, _WHOLE_STEPS)
    edges = step * (np.append(np.arange(whole), np.linspace(whole, steps, _BINS, False)) - 0.25)
    curves: dict[str, list[Points]] = {}
    for chunk in chunks(recording):
        times = chunk["truth"]["time"]
        for name, measure in measures.items():
            columns = measure(chunk).reshape(len(chunk), -1).T.astype(np.float32)
            before = curves.get(name) or [(times[:0], column[:0]) for column in columns]
            curves[name] = [
                keep_peaks(np.append(x, times), np.append(y, column), edges)
                for (x, y), column in zip(before, columns, strict=True)
            ]
    return curves


def chunks(recording: Recording) -> Iterator[np.ndarray]:
    """Its steps, in blocks that are large enough for numpy to be quick."""
    waiting: list[np.ndarray] = []
    for steps in recording.steps():
        waiting.append(steps)
        if sum(map(len, waiting)) >= _CHUNK_STEPS:
            yield np.concatenate(waiting)
            waiting = []
    if waiting:
        yield np.concatenate(waiting)


def true_cone_deg(steps: np.ndarray) -> Array:
    return cone_deg(steps, normals_of(steps["truth"]["quaternion"]))


def radii_km(steps: np.ndarray) -> Array:
    return np.linalg.norm(steps["truth"]["position"], axis=1) / 1e3


def flight_curves(flight: Flight, **measures: Measure) -> dict[str, list[Points]]:
    steps = flight.statistics.steps
    return step_curves(Recording(flight.folder), measures, flight.mission.step, steps)
