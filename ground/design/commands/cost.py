"""The gain of an orbit's plan that is left by stored commands, where in the orbit they come.

A command costs nothing in eclipse or on a coast, and most where the plan thrusts hardest. While an
axis is pointed the sail may still roll about it, and is taken to have the best such attitude.
"""

import math
from dataclasses import replace

import numpy as np

from gnc.records import Array
from ground.astro.frames import unit_rows
from ground.astro.kepler import true_from_mean
from ground.design.commands.turning import unloads_by_sunlight
from ground.design.one_orbit.manoeuvres import Manoeuvre
from ground.design.one_orbit.reachable import SUNLIGHT, GoalSpace, Nodes
from ground.mission.commands import StoredCommand
from ground.mission.directions import Track
from ground.mission.free_time import is_free, taken_spans
from ground.mission.orbit import OrbitMission
from ground.mission.timeline import mission_timeline

_SAMPLES, _ROLLS = 8000, 36
_GOLDEN = (math.sqrt(5) - 1) / 2


def uneven_times(start: float, end: float) -> Array:
    """One in each of many equal parts, so that they keep step with no orbit and no schedule."""
    counts = np.arange(_SAMPLES)
    return start + (end - start) * (counts + counts * _GOLDEN % 1) / _SAMPLES


def gains_left(
    mission: OrbitMission, nodes: Nodes, costate: Array, times: Array, anomalies: Array
) -> tuple[float, float]:
    """With the commands and without, summed over these times, in units of the orbit's mean.

    The sail is at these true anomalies then. `costate` is of the regular changes.
    """
    primers = costate @ nodes.effects / nodes.durations[:, None]
    best = np.sum(primers * nodes.steer(costate).forces, axis=1)
    if not (mean := best @ nodes.durations) > 0:
        return 0.0, 0.0

    def at(rates: Array, rows: Array | slice) -> float:
        return float(
            np.interp(anomalies[rows], nodes.anomalies, rates, period=math.tau).sum() / mean
        )

    left, commands = at(best, is_free(mission, times)), mission_timeline(mission).at(times)
    for index, command in enumerate(mission.commands):
        if command.action == "point" and (rows := commands == index).any():
            left += at(_pointing_rates(mission, nodes, primers, command), rows)
        elif command.action == "unload" and unloads_by_sunlight(mission):
            facing = nodes.forces(np.broadcast_to(SUNLIGHT, primers.shape))
            left += at(np.sum(primers * facing, axis=1), commands == index)
    return left, at(best, slice(None))


def with_commands(
    mission: OrbitMission, nodes: Nodes, manoeuvre: Manoeuvre
) -> tuple[Manoeuvre, list[str]]:
    """The mean of what is left of it over the mission, and a note of that."""
    plan, problem = manoeuvre.plan, nodes.problem
    if not (len(taken_spans(mission)) and plan.gain > 0):
        return manoeuvre, []
    share = _share_left(mission, nodes, problem.vector(plan.costate) @ GoalSpace(problem).rows)
    note = (
        f"stored commands leave {100 * share:.3g} % of the gain over the mission, and these figures"
        " are means that allow for that"
    )
    left = replace(plan, gain=share * plan.gain)
    return Manoeuvre(left, manoeuvre.control, share * manoeuvre.change), [note]


def _share_left(mission: OrbitMission, nodes: Nodes, costate: Array) -> float:
    """Over the whole mission, if every orbit were the first."""
    orbit, times = mission.orbit, uneven_times(0.0, mission.duration)
    x, y, _ = np.array(nodes.problem.orbit.axes) @ orbit.position
    passed = np.cumsum(nodes.durations) - nodes.durations / 2
    first = np.interp(math.atan2(y, x) % math.tau, nodes.anomalies, passed)
    anomalies = true_from_mean(nodes.problem.orbit.e, math.tau * (first + times / orbit.period))
    left, whole = gains_left(mission, nodes, costate, times, anomalies)
    return left / whole if whole > 0 else 1.0


def track_of(mission: OrbitMission, nodes: Nodes, times: Array) -> Track:
    """With a row for each node, in the mission's frame."""
    ray = nodes.in_sunlight_axes(np.eye(3))[:, 0]
    positions, velocities = nodes.states(mission.orbit.body.mu)
    return Track(times, positions, velocities, np.broadcast_to(ray, positions.shape))


def _pointing_rates(
    mission: OrbitMission, nodes: Nodes, primers: Array, command: StoredCommand
) -> Array:
    """Nothing is counted on for a station, whose direction is another in every orbit."""
    assert command.direction and command.axis is not None
    rates = np.full(len(primers), -math.inf)
    if not command.direction.station:
        track = track_of(mission, nodes, np.zeros(len(primers)))
        toward = nodes.in_sunlight_axes(command.direction.along(track))
        first = unit_rows(np.cross(toward, np.eye(3)[np.abs(toward).argmin(axis=1)]))
        cos, sin = command.axis[2], math.hypot(*command.axis[:2])
        for roll in np.arange(_ROLLS) * math.tau / _ROLLS:
            side = math.cos(roll) * first + math.sin(roll) * np.cross(toward, first)
            normals = cos * toward + sin * side
            gains = np.sum(primers * nodes.forces(normals), axis=1)
            is_allowed = mission.sail.lit_face * (normals @ SUNLIGHT) >= 0
            rates = np.where(
                is_allowed | mission.sail.back_in_sunlight, np.fmax(rates, gains), rates
            )
    return np.where(rates > -math.inf, rates, 0.0)
