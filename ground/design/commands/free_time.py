"""The time, and the thrust, that a mission's stored commands leave to guidance."""

import math

import numpy as np

from gnc.records import Array
from ground.design.one_orbit.reachable import Nodes
from ground.mission.common import Mission, once_per_mission
from ground.mission.timeline import mission_timeline

_SAMPLES = 8000
_GOLDEN = (math.sqrt(5) - 1) / 2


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


def uneven_times(start: float, end: float) -> Array:
    """One in each of many equal parts, so that they keep step with no orbit and no schedule."""
    counts = np.arange(_SAMPLES)
    return start + (end - start) * (counts + counts * _GOLDEN % 1) / _SAMPLES


def gain_rates(nodes: Nodes, costate: Array, anomalies: Array) -> Array:
    """What the best attitude gains in a unit of time at these true anomalies, in any unit.

    A command costs nothing in eclipse or on a coast, and most where the plan thrusts hardest.
    """
    gains = np.sum((costate @ nodes.effects) * nodes.steer(costate).forces, axis=1)
    rates = np.fmax(gains, 0.0) / nodes.durations
    return np.interp(anomalies, nodes.anomalies, rates, period=math.tau)


def kept_share(mission: Mission, times: Array, rates: Array) -> float:
    """Of the gain, at `rates`, that those times would have given."""
    total = rates.sum()
    return float(rates @ is_free(mission, times) / total) if total > 0 else 1.0
