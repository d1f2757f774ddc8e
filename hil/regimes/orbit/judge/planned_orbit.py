"""What the sail of the design can do for a goal in one orbit of a flight, and what it did there.

It is summed over nodes and blended by a linear program, so the flight planner has no part in it.
"""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from gnc.physics.kepler import period
from gnc.records import Array
from ground.design.one_orbit.reachable import Control, GoalSpace, Line, Nodes, furthest
from ground.design.orbit.drift import natural_drift
from ground.design.orbit.posing import first_orbit_problem
from ground.design.orbit.restart import restarted
from ground.design.orbit.strength import epoch_acceleration
from ground.errors import InputError, SolverError
from ground.mission.orbit import OrbitMission
from hil.truth.spacecraft import Spacecraft

_GAP = 0.01  # of the gain; a share is printed to two digits
_DRAG_NODES = 240  # each costs a density and many searches, and these are well within that gap


class PlannedOrbit:
    """Arrays have a value for each of `problem.elements`: its change, in the planner's units."""

    def __init__(self, mission: OrbitMission) -> None:
        self.problem = problem = first_orbit_problem(mission)
        mu, acceleration = mission.orbit.body.mu, epoch_acceleration(mission)
        self.period = period(mu, problem.orbit)
        self.strength = acceleration * problem.orbit.a**2 / mu
        self.nodes = _drag_nodes(self, mission) if mission.has_atmosphere else Nodes(problem)
        self._space, drift = GoalSpace(problem), natural_drift(mission, problem.elements)
        self.sizes = self._space.sizes
        self.drift = problem.vector(drift)
        self.direction = problem.direction
        # The local law's: it levels the errors from a target by their sizes.
        self._weights = self.direction / (1 if mission.guidance.change else self.sizes**2)
        self.costates = [self._weights @ self._space.rows]  # regular; each suits the goal
        self.change = self.free_change if len(self.direction) == 1 else self._held_change()

    @property
    def can_gain(self) -> bool:
        """At all, were nothing held."""
        return bool(self._weights @ self.free_change > 0)

    def sail_change(self, normals: Array) -> Array:
        """By the sail alone, with these normals at the nodes."""
        regular = self.nodes.change(Control(normals, self.nodes.forces(normals)))
        return self.strength * self._space.rows @ regular

    def node_times(self, start: Spacecraft) -> Array:
        """When the sail next passes each node, after this true state."""
        x, y, _ = np.array(self.problem.orbit.axes) @ start["position"]
        passed = np.cumsum(self.nodes.durations) - self.nodes.durations / 2
        first = np.interp(math.atan2(y, x) % math.tau, self.nodes.anomalies, passed)
        return start["time"] + (passed - first) % 1 * self.period

    @cached_property
    def free_change(self) -> Array:
        """By the local law, which holds nothing."""
        return self.sail_change(self.nodes.steer(self.costates[0]).normals) + self.drift

    def _held_change(self) -> Array:
        """Along the goal's direction, cancelling the drift across it if that leaves any gain."""
        space, direction, change = self._space, self.direction, 0 * self.direction
        if not direction.any() or space.contradicts(direction):
            return change
        along = direction * (direction @ self.drift)
        for drift in (self.drift, along)[: 1 + bool(np.any(self.drift != along))]:
            line = Line(space.regular(-drift / self.strength), space.regular(direction))
            with suppress(SolverError):
                if (reach := furthest(self.nodes, space, line, _GAP)).change is not None:
                    self.costates.append(reach.costate @ space.rows)
                    change = reach.gain * self.strength * direction
            if change @ direction > 0:
                break
        return change


def planned_orbit(mission: OrbitMission, start: Spacecraft) -> PlannedOrbit | None:
    """The orbit that begins at this true state, unless it is open or meets the body."""
    later = restarted(mission, float(start["time"]), start["position"], start["velocity"])
    orbit = later.orbit
    if orbit.e < 1 and orbit.a * (1 - orbit.e) > orbit.body.radius:
        with suppress(InputError):  # there is no mean orbit
            return PlannedOrbit(later)
    return None


def _drag_nodes(orbit: PlannedOrbit, mission: OrbitMission) -> Nodes:
    from ground.design.one_orbit.drag_nodes import DragNodes

    return DragNodes(orbit.problem, mission, epoch_acceleration(mission), _DRAG_NODES)
