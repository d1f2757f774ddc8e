"""LightSail 2's law: face the Sun while moving away from it, and be edge-on otherwise.

To lower the orbit, the two halves change places. Every slew is about one axis, square to the Sun
and as near to the orbit's normal as that allows, so one wheel can fly them all.
"""

import math

from gnc.block import Core
from gnc.guidance import local
from gnc.guidance.floor import barrier_strength
from gnc.guidance.law import Law
from gnc.guidance.local import LocalSettings
from gnc.guidance.local_steering import steer_locally, steers_mean_orbit
from gnc.guidance.mean_elements import mean_orbit
from gnc.guidance.orbit_memory import LocalMemory
from gnc.jit import inlined, kernel
from gnc.physics.kepler import is_bound
from gnc.physics.vectors import Vector, across, combine, cross, dot, load, norm, scale
from gnc.records import Array

_THRUSTING = 4.0 / (3.0 * math.pi)  # the mean of cos³ over a slew: the share of it that is "on"
_HYSTERESIS = 0.3  # of the speed, since the slew limit changes as the wheels fill
_LONGEST_LEAD = 0.6 * math.pi  # of the orbit: about the lag of a sail that never ends a slew
_TILT = math.radians(0.1)  # short of edge-on, so that the same face comes back to the Sun


class OnOffMemory(LocalMemory):
    side: int  # 1 facing the Sun, −1 edge-on, and 0 before the first state


OnOffCore = Core[LocalSettings, OnOffMemory]


@kernel
def guide(core: OnOffCore, grid: Array, sunlight: Vector) -> Vector:
    # The local law keeps the floor, and takes any other goal that is set in flight.
    if steers_mean_orbit(core.settings) or _is_near_floor(core, grid):
        return steer_locally(core, grid, sunlight, core.memory.pilot.point)
    memory, r, v = core.memory, load(core.state.position), load(core.state.velocity)
    sense = math.copysign(1.0, core.settings.objective.goal.direction[0])
    # Only one of the two switches can be due in each half of the orbit.
    due = 1 if sense * dot(_ahead(core, 0.5)[0], sunlight) < 0.0 else -1
    ahead = _ahead(core, 1.0 - _THRUSTING if due > 0 else _THRUSTING)[1]
    past = due * sense * dot(ahead, sunlight) / (norm(ahead) + 1e-300)
    is_switched = past > (-_HYSTERESIS if memory.side == due else 0.0)
    memory.side = due if is_switched else -due
    if memory.side > 0:
        return sunlight
    # On this side, the force of the slew that is never in eclipse works for the goal.
    edge_on = across(sunlight, scale(sense, cross(sunlight, cross(r, v))))
    return combine(1.0, edge_on, _TILT, sunlight)


@inlined
def _ahead(core: OnOffCore, share: float) -> tuple[Vector, Vector]:
    """The position and velocity after this share of a slew, by f and g as for a circle."""
    vehicle, r, v = core.vehicle, load(core.state.position), load(core.state.velocity)
    steps = share * vehicle.max_cone / vehicle.max_turn if core.settings.aero.look_ahead else 0.0
    rate = math.sqrt(core.settings.body.mu / norm(r) ** 3)
    arc = min(rate * vehicle.step * max(steps, 0.5), _LONGEST_LEAD)
    cos, sin = math.cos(arc), math.sin(arc)
    return combine(cos, r, sin / rate, v), combine(cos, v, -rate * sin, r)


@inlined
def _is_near_floor(core: OnOffCore, grid: Array) -> bool:
    watch = core.memory.local.watch
    if watch.floor.radius <= 0.0 or not (watch.is_near or core.state.time >= watch.next_review):
        return False
    orbit = mean_orbit(core, grid)
    return is_bound(orbit) and barrier_strength(core, orbit, False) > 0.0


LAW = Law("on-off", guide, LocalSettings.dtype, OnOffMemory.dtype, local.reset)
