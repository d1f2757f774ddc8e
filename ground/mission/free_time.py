"""The time that a mission's stored commands leave to guidance."""

import math

import numpy as np

from gnc.records import Array
from ground.mission.common import Mission, once_per_mission
from ground.mission.timeline import mission_timeline

LEAST_LEFT = 0.1  # of the time or of the thrust; the verdict allows nothing to a mission with less


@once_per_mission
def taken_spans(mission: Mission) -> Array:
    """Rows of a start and an end. They include the slew there, and a quarter turn back."""
    return mission_timeline(mission).taken(mission.duration, 0.5 * math.pi / mission.slew_limit)


def is_free(mission: Mission, times: Array) -> Array:
    """A span includes its end, since a true state has the attitude of the step before it."""
    return np.searchsorted(taken_spans(mission).ravel(), times) % 2 == 0


def free_time(mission: Mission, times: Array) -> Array:
    """From the start of the flight to each of these."""
    if not len(spans := taken_spans(mission)):
        return times
    totals = np.cumsum(np.diff(spans)[:, 0])
    return times - np.interp(times, spans.ravel(), np.append(0.0, np.repeat(totals, 2)[:-1]))


def free_share(mission: Mission, start: float, end: float) -> float:
    before, after = free_time(mission, np.array([start, end]))
    return float((after - before) / (end - start)) if end > start else 1.0
