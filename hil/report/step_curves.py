"""Curves through every step of a recording, decimated so that its peaks and bends stay."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from gnc.records import Array, Records
from ground.output.charts import Curve
from ground.output.colours import SERIES
from ground.output.decimation import joined, simplified, with_peaks_alone
from hil.checks.check import Measure
from hil.flight.result import Flight
from hil.recording import Recording, Step

_WHOLE_STEPS = 750  # at the start, all kept, so that a long flight's first orbits can be read
_STEPS_A_POINT, _FEWEST_POINTS, _MOST_POINTS = 12, 2250, 4500
_FIRST_BINS = 1 << 16  # a first pass keeps only their peaks, which bounds the memory
_CHUNK_STEPS = 1 << 14


@dataclass(frozen=True)
class Logarithmic:
    """A measure for a log scale, on which a chart's straight lines are other curves."""

    measure: Measure

    def __call__(self, steps: Records[Step]) -> Array:
        return np.log10(self.measure(steps))


def step_curves(
    recording: Recording,
    measures: Mapping[str, Measure],
    step: float,
    steps: int,
    thinning: int = 1,
) -> dict[str, list[Curve]]:
    """For each measure, a curve for each of its columns."""
    whole = min(steps, _WHOLE_STEPS)
    starts = np.append(np.arange(whole), np.linspace(whole, steps, _FIRST_BINS, endpoint=False))
    edges = step * (starts - 0.25)
    parts: dict[str, list[list[Curve]]] = {name: [] for name in measures}
    for chunk in chunks(recording):
        times = chunk["truth"]["time"].copy()  # a view would keep the whole chunk
        for name, measure in measures.items():
            columns = measure(chunk).reshape(len(chunk), -1).T.astype(np.float32)
            parts[name].append([with_peaks_alone(Curve(times, y), edges) for y in columns])
    most = min(max(steps // _STEPS_A_POINT, _FEWEST_POINTS), _MOST_POINTS // thinning)
    curves = {}
    for name, measure in measures.items():
        found = [simplified(joined(each), most, whole) for each in zip(*parts[name], strict=True)]
        is_log = isinstance(measure, Logarithmic)
        curves[name] = [each._replace(y=10**each.y) for each in found] if is_log else found
    return curves


def chunks(recording: Recording) -> Iterator[Records[Step]]:
    """Its steps, in blocks that are large enough for numpy to be quick."""
    waiting: list[Records[Step]] = []
    for steps in recording.steps():
        waiting.append(steps)
        if sum(map(len, waiting)) >= _CHUNK_STEPS:
            yield cast(Records[Step], np.concatenate(waiting))
            waiting = []
    if waiting:
        yield cast(Records[Step], np.concatenate(waiting))


def radii_km(steps: Records[Step]) -> Array:
    return np.linalg.norm(steps["truth"]["position"], axis=1) / 1e3


def flight_curves(flight: Flight, **measures: Measure) -> dict[str, list[Curve]]:
    mission, steps = flight.mission, flight.statistics.steps
    thinning = 2 if mission.has_avionics else 1  # whose page has twice as many curves
    return step_curves(flight.recording, measures, mission.step, steps, thinning)


def shown_series(series: dict[str, Array]) -> dict[str, Array]:
    """Near escape a passes through infinity, which would flatten the rest of its curve."""
    if "c3_km2_s2" not in series:
        return series
    firsts = np.searchsorted(series["phase"], series["phase"]) if "phase" in series else 0
    is_bound = series["c3_km2_s2"] < 0.02 * series["c3_km2_s2"][firsts]
    return series | {"a_km": np.where(is_bound, series["a_km"], np.nan)}


def labelled(parts: list[Curve], names: str) -> list[Curve]:
    """The curves of a vector's parts, each with its letter and its colour."""
    return [curve.named(n, hue) for curve, n, hue in zip(parts, names, SERIES, strict=False)]
