"""The share of its planned gain that a mission's commands, constraints and battery leave.

For the last two, every attitude of a grid is tried at places all round the orbit. The battery gives
the arrays' power a price, the least at which they make up for the load.
"""

import math
from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.physics.constants import SOLAR_PRESSURE
from gnc.records import Array
from ground.design.commands.cost import gains_left, track_of, uneven_times
from ground.design.one_orbit.reachable import SUNLIGHT
from ground.design.pointing.search import keep_outs
from ground.mission.orbit import OrbitMission
from hil.regimes.orbit.judge.leg import Leg
from hil.regimes.orbit.judge.planned_orbit import PlannedOrbit
from hil.truth.spacecraft import Spacecraft

_PLACES, _CONES, _CLOCKS, _ROLLS = 48, 19, 24, 36
_SLACK = math.radians(4)  # on each constraint, so that the grid's spacing adds nothing to its cost
_PRICES = np.append(0.0, np.geomspace(1e-3, 1e3, 120))  # of the whole load, in the orbit's gain

Plans = list[tuple[Spacecraft, PlannedOrbit]]  # each with the true state at which it begins


def shares_left(leg: Leg, first: int, last: int, plans: Plans) -> dict[str, float]:
    """Between these rows, by each cause. Together they leave the product."""
    mission, shares = leg.mission, {}
    if plans and mission.commands:
        shares["stored commands"] = _left_by_commands(leg, first, last, plans)
    if plans and (mission.pointing or mission.power):
        free, constrained, charged = np.sum([_gains(mission, *plan) for plan in plans], axis=0)
        shares["the constraints"] = max(constrained / free, 0.0) if free > 0 else 1.0
        shares["the battery"] = max(charged / constrained, 0.0) if constrained > 0 else 1.0
    return shares


def _left_by_commands(leg: Leg, first: int, last: int, plans: Plans) -> float:
    """Each plan serves the times that are nearest to it."""
    states = leg.orbits.true_states[first : last + 1]
    times, gains = uneven_times(*states["time"][[0, -1]]), []
    nearest = np.abs(times[:, None] - [start["time"] for start, _ in plans]).argmin(axis=1)
    for index, (_, orbit) in enumerate(plans):
        x, y, _ = np.array(orbit.problem.orbit.axes) @ states["position"].T
        own = times[nearest == index]
        anomalies = np.interp(own, states["time"], np.unwrap(np.arctan2(y, x)))
        gains.append(gains_left(leg.mission, orbit.nodes, orbit.costates[-1], own, anomalies))
    left, whole = np.sum(gains, axis=0)
    return max(left / whole, 0.0) if whole > 0 else 1.0


def _gains(mission: OrbitMission, start: Spacecraft, orbit: PlannedOrbit) -> Array:
    """In one orbit: free, within the constraints, and keeping the charge too. The first is 1."""
    nodes, grid = orbit.nodes, _attitudes(mission.sail.max_cone, mission.sail.lit_face)
    rows = np.searchsorted(np.cumsum(nodes.durations), (np.arange(_PLACES) + 0.5) / _PLACES)
    primers = (orbit.costates[-1] @ nodes.effects / nodes.durations[:, None])[rows]
    everywhere = (np.broadcast_to(normal, (len(nodes.lit), 3)) for normal in grid[:, 0, :, 2])
    gains = np.transpose([np.sum(primers * nodes.forces(x)[rows], axis=1) for x in everywhere])
    if not (free := gains.max(axis=1).mean()) > 0:
        return np.zeros(3)
    is_allowed = np.ones((_PLACES, *grid.shape[:2]), bool)  # by place, normal and roll
    track = track_of(mission, nodes, orbit.node_times(start)).rows(rows)
    for cone in keep_outs(mission.pointing.constraints if mission.pointing else (), track):
        cosines = np.inner(nodes.in_sunlight_axes(cone.directions), grid @ cone.axis)
        is_allowed &= cosines <= np.cos(np.fmax(cone.least - _SLACK, 0.0))[:, None, None] + 1e-12
    is_open: Array = np.any(is_allowed, axis=2)
    is_open |= ~is_open.any(
        axis=1, keepdims=True
    )  # too narrow for the grid, so none is allowed for
    gains = np.where(is_open, gains / free, -math.inf)
    constrained = gains.max(axis=1).mean()
    if not mission.power:
        return np.array([1.0, constrained, constrained])
    supplies = nodes.lit[rows, None] * (is_allowed * _supplies(mission, orbit, grid)).max(axis=2)
    return np.array([1.0, constrained, _gain_in_balance(mission, gains, supplies)])


def _supplies(mission: OrbitMission, orbit: PlannedOrbit, grid: Array) -> Array:
    """The arrays' watts in each attitude, in sunlight."""
    assert mission.power
    acceleration = orbit.strength * mission.orbit.body.mu / orbit.problem.orbit.a**2
    flux = acceleration / (SOLAR_PRESSURE * mission.sail.area_to_mass)
    each = [x.watts * np.fmax(-(grid @ x.normal) @ SUNLIGHT, 0.0) for x in mission.power.arrays]
    return flux * np.sum(each, axis=0)


def _gain_in_balance(mission: OrbitMission, gains: Array, supplies: Array) -> float:
    """The least over prices of the Lagrangian dual. The charge to spare at the start counts."""
    power = mission.power
    assert power
    spare = (power.initial_charge - power.min_charge) * power.capacity / mission.duration
    surpluses = (supplies - (power.load - spare)) / (power.load or 1.0)
    return min(float((gains + price * surpluses).max(axis=1).mean()) for price in _PRICES)


@cache
def _attitudes(max_cone: float, lit_face: int) -> Array:
    """Matrices from the body's axes to the sunlight's, for each normal and each roll about it."""
    cones = np.linspace(0, max_cone, _CONES)
    faces = {1: cones, -1: math.pi - cones}
    cones = faces.get(lit_face, np.concatenate([*faces.values()]))
    clocks, rolls = (np.arange(count) * math.tau / count for count in (_CLOCKS, _ROLLS))
    angles = np.stack(np.meshgrid(clocks, cones, rolls, indexing="ij"), axis=-1).reshape(-1, 3)
    about_z = Rotation.from_euler("ZYZ", angles).as_matrix()
    return np.roll(about_z, 1, axis=1).reshape(-1, _ROLLS, 3, 3)  # as the sunlight is along X
