"""Judge a leg of under one orbit, whose elements show only their swing, by its steering.

Three other sails fly the same arc within the same slew limit: one takes the best attitude, one
faces the Sun and one coasts. The true sail must do more like the first than like the other two.
"""

import math
from collections.abc import Callable

import numpy as np

from gnc.guidance.transfer.coordinates import perifocal_weights, place_orbit, weights_of
from gnc.guidance.transfer.records import STATES
from gnc.physics.central_body import CentralBody
from gnc.physics.vectors import tilt
from gnc.records import Array
from ground.design.one_orbit.reachable import SUNLIGHT
from ground.design.transfer.search import Transfer
from ground.mission.free_time import is_free
from hil.judge.samples import normals_of
from hil.judge.steering import IDLE_ATTITUDES, unsteered
from hil.judge.verdict import Finding, finding
from hil.regimes.orbit.judge.leg import Leg
from hil.regimes.orbit.judge.planned_orbit import PlannedOrbit, planned_orbit

_INDISTINCT = 0.005  # of what a whole orbit gains: sails that differ by less cannot be told apart
_WHEELS_LAG = 0.5  # the share of its slew limit that a sail averages, if it has to be turned
_LONG_ARC = 0.4  # of an orbit; a plan seldom keeps one attitude for so long


def judge_first_arc(
    leg: Leg, find_transfer: Callable[[], Transfer | None] = lambda: None
) -> list[Finding]:
    """A transfer that starts with the leg may steer otherwise than any one orbit's plan."""
    found = [finding("under-one-orbit", "on-course")]
    idle = IDLE_ATTITUDES * (leg.revolutions > _LONG_ARC)
    # It starts facing the Sun, and may be turning away from that.
    turned = leg.start + min(
        math.pi / 2 / leg.mission.slew_limit + 2 * leg.mission.step, (leg.end - leg.start) / 2
    )
    if missed := unsteered(leg.mission, leg.true_states, leg.board_log, turned, idle):
        return found + missed
    if not (orbit := planned_orbit(leg.mission, leg.true_states[0])):
        return found
    arc = _Arc(leg, orbit)
    if orbit.can_gain and any(map(arc.is_steered_by, orbit.costates)):
        return found
    # On a nearly circular orbit the periapsis moves, and the best attitudes move with it.
    last = planned_orbit(leg.mission, leg.true_states[-1])
    if last and last.can_gain and any(map(_Arc(leg, last).is_steered_by, last.costates)):
        return found
    if (transfer := find_transfer()) and arc.is_steered_by(_costate(leg, orbit, transfer)):
        return found
    if not (transfer or orbit.can_gain):
        return [*found, finding("cannot-gain", "missed", leg.start)]
    return [*found, finding("not-steered", "missed", leg.start, how="no better")]


class _Arc:
    """The nodes that the leg has passed. Normals are in the sunlight's axes, one for each node."""

    def __init__(self, leg: Leg, orbit: PlannedOrbit) -> None:
        states, log, mission = leg.true_states, leg.board_log, leg.mission
        times = orbit.node_times(states[0])
        self._nodes, self._order = orbit.nodes, np.argsort(times)[: np.sum(times < leg.end)]
        # A state has the attitude that was held in the step before it.
        rows = np.clip(np.searchsorted(states["time"], times), 1, len(states) - 1)
        normals = orbit.nodes.in_sunlight_axes(normals_of(states["quaternion"]))
        self._lit_face = mission.sail.lit_face
        self._start, self._flown = normals[0], normals[rows]
        self._is_guided = np.diff(log["guided_steps"] - log["steps"], prepend=0)[rows] == 0
        self._is_guided &= is_free(mission, times)
        rate = mission.slew_limit * (_WHEELS_LAG if mission.attitude else 1)
        self._turns = np.fmin(rate * orbit.period * orbit.nodes.durations, math.pi)

    def is_steered_by(self, costate: Array) -> bool:
        nodes = self._nodes
        primers, best = costate @ nodes.effects, nodes.steer(costate)

        def gain(normals: Array) -> float:
            return float(np.sum((primers * nodes.forces(normals))[self._order]))

        most = gain(self._following(best.normals))
        wanted = np.broadcast_to(SUNLIGHT, primers.shape), nodes.idle().normals
        idle = min(max(gain(self._following(normals)) for normals in wanted), most)
        whole = np.abs(np.sum(primers * best.forces, axis=1)).sum()
        return gain(self._flown) >= (most + idle) / 2 - _INDISTINCT * whole

    def _following(self, wanted: Array) -> Array:
        """Outside the guidance mode, and under a stored command, it does as the true sail did."""
        if self._turns.min() >= math.pi / 2:
            return np.where(self._is_guided[:, None], wanted, self._flown)
        normals, now = self._flown.copy(), self._start
        for node in self._order:
            if self._is_guided[node]:
                lit = self._lit_face * wanted[node][0]  # if it is zero, either sign will do
                side = lit if abs(lit) > 1e-6 else wanted[node] @ now
                goal = wanted[node] * math.copysign(1, side)
                angle = min(math.acos(np.clip(goal @ now, -1, 1)), self._turns[node])
                normals[node] = tilt(tuple(now), tuple(goal), angle)
            now = normals[node]
        return normals


def _costate(leg: Leg, orbit: PlannedOrbit, transfer: Transfer) -> Array:
    """The transfer's first, for the orbit's regular changes."""
    body, place, plan = CentralBody.new(), np.zeros(STATES), transfer.plan
    ellipse, position = orbit.problem.orbit, tuple(leg.true_states["position"][0].tolist())
    axes = place_orbit(body, plan, 0.0, ellipse, position, place)  # J2 has turned nothing yet
    return np.array(perifocal_weights(weights_of(place, plan["costates"][0]), axes, ellipse))
