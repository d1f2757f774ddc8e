"""The share of its planned gain that a mission's commands, constraints and battery leave."""

import numpy as np

from gnc.records import Array
from ground.design.commands.free_time import gain_rates, kept_share, taken_spans, uneven_times
from hil.regimes.orbit.judge.leg import Leg
from hil.regimes.orbit.judge.planned_orbit import PlannedOrbit


def left_by_commands(leg: Leg, first: int, last: int, plans: dict[float, PlannedOrbit]) -> float:
    """Between these rows. `plans` are by their times, and each serves the times nearest to it."""
    if not (plans and len(taken_spans(leg.mission))):
        return 1.0
    states = leg.orbits.true_states[first : last + 1]
    times = uneven_times(*states["time"][[0, -1]])
    nearest = np.abs(times[:, None] - list(plans)).argmin(axis=1)
    rates = np.zeros(len(times))
    for index, orbit in enumerate(plans.values()):
        x, y, _ = np.array(orbit.problem.orbit.axes) @ states["position"].T
        anomalies = np.interp(times[nearest == index], states["time"], np.unwrap(np.arctan2(y, x)))
        rates[nearest == index] = _rates(orbit, anomalies)
    return kept_share(leg.mission, times, rates)


def _rates(orbit: PlannedOrbit, anomalies: Array) -> Array:
    """With a mean of 1 over the orbit, as each plan's costate has a scale of its own."""
    nodes = orbit.nodes
    rates = gain_rates(nodes, orbit.costates[-1], np.append(nodes.anomalies, anomalies))
    return rates[len(nodes.anomalies) :] / (rates[: len(nodes.anomalies)] @ nodes.durations or 1.0)
