"""The periapsis floor: a barrier on the mean periapsis, which the local law adds to its goal.

The barrier acts only in a band above the floor. The band is as deep as the fall that the sail could
cause before it is turned away, and that gravity will cause while the sail makes up for it. Where
third bodies can overpower the sail, the band is raised by a reserve.
"""

import math

from gnc.guidance.objective import add_weights, weights_size
from gnc.guidance.orbit_memory import OrbitCore
from gnc.guidance.orbit_settings import Floor
from gnc.guidance.tides import fall_rate_per_tide, secular_share, secular_weights
from gnc.jit import kernel
from gnc.physics.elements import ElementWeights
from gnc.physics.kepler import Ellipse, period
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, cross, dot, load, norm
from gnc.vehicle import radiation_acceleration

ALTITUDE_SHARE = 0.8
# Falls of the periapsis, in units of a √(1 − e²) times the sail's strength.
_FALL_IN_AN_ORBIT, _FALL_IN_A_RADIAN, _BAND = 20.0, 8.0, 10.0
_RISE_IN_A_POOR_ORBIT = 0.5  # in those units, when the sail would have to thrust at the Sun
_ROUND = 10.0  # in those units: an orbit whose a e is less counts as a circle
_DRIFT_ORBITS = 20.0
_SEASON = 90 * 86_400.0  # s
_DEEPEST_BAND, _DEEPEST_DRIFT = 0.5, 1.0  # of the floor's radius
_ROOM = 0.8  # of the way up to the goal's periapsis, so that the goal is outside the band
_SCALE_HEIGHT = 60e3  # m
_DIPPING = 0.1, 0.3  # the e from which `drag_free` counts, and from which it counts in full
_STEEPEST = 100.0  # the barrier's greatest weight, over the goal's


def check_floor(floor: Floor) -> None:
    if min(floor.item()) < 0:
        raise ValueError("the periapsis floor has a setting below zero")


@kernel
def yielded_floor(floor: float, body_radius: float, periapsis: float) -> float:
    """A default floor gives way to an orbit that is meant to be near it or under it."""
    return min(floor, body_radius + ALTITUDE_SHARE * (periapsis - body_radius))


@kernel
def review_floor(core: OrbitCore, orbit: Ellipse) -> bool:
    """Whether this mean orbit could reach the band within a revolution."""
    body, watch = core.settings.body, core.memory.local.watch
    floor, periapsis = watch.floor, orbit.a * (1.0 - orbit.e)
    if floor.yields:
        floor.radius, floor.yields = yielded_floor(floor.radius, body.radius, periapsis), 0
    if floor.latches:
        floor.goal_periapsis, floor.latches = periapsis, 0
    if floor.radius > 0.0:
        fall = _FALL_IN_AN_ORBIT * _unit_fall(core, orbit) + _drift_fall(core, orbit)
        least, reserve, depth = _band(core, orbit, False)
        watch.is_near = periapsis - fall < least + reserve + depth
        watch.next_review = core.state.time + period(body.mu, orbit)
    return watch.is_near != 0


@kernel
def barrier_strength(core: OrbitCore, orbit: Ellipse, is_on_target: bool) -> float:
    """The barrier's weight over the goal's: 2d²/(1 − d), where d is the depth in the band.

    The reserve alone never outweighs a target, so that what is to be held stays held.
    """
    if not review_floor(core, orbit):
        return 0.0
    least, reserve, depth = _band(core, orbit, is_on_target)
    height = orbit.a * (1.0 - orbit.e) - least
    strength = _strength(height - reserve, depth)
    if core.settings.objective.has_target:
        return max(min(strength, 1.0), _strength(height, depth))
    return strength


@kernel
def barrier_weights(core: OrbitCore, orbit: Ellipse) -> ElementWeights:
    """Of unit length: the way to raise the periapsis, and to slow a tide that overpowers the sail.

    Together these lengthen the time in which the tide would bring the periapsis to the floor.
    """
    a, e, _ = orbit
    unit, periapsis = _unit_fall(core, orbit), a * (1.0 - e)
    # A circle's periapsis is anywhere, so drag would seem to be free wherever the sail is.
    roundness = min(_ROUND * unit / a, 0.05)
    w = 1.0, -e / (math.sqrt(e * e + roundness * roundness + 1e-300) * (1.0 - e)), 0.0, 0.0, 0.0
    fastest, secular, lift = _tidal_rates(core, orbit, unit)
    if secular > lift:
        height = max(periapsis - core.memory.local.watch.floor.radius, 0.0)
        lead = min(_SEASON * (1.0 - lift / secular), height / secular)
        pole = load(core.vehicle.sun.axes[2])
        w = add_weights(w, -lead * fastest / periapsis, secular_weights(orbit, pole))
    return add_weights((0.0, 0.0, 0.0, 0.0, 0.0), 1.0 / weights_size(w), w)


@kernel
def may_be_below_floor(core: OrbitCore, osculating: Ellipse) -> bool:
    """A cheap test, which allows for J2's short-period terms."""
    body, floor = core.settings.body, core.memory.local.watch.floor
    if floor.radius <= 0.0:
        return False
    swing = 3.0 * abs(body.j2) * body.radius**2 / floor.radius
    return is_on_floor(core, osculating, swing)


@kernel
def is_on_floor(core: OrbitCore, orbit: Ellipse, allowance: float) -> bool:
    """Whether the sail has no more than this many metres of periapsis left, once it has stopped."""
    least = _least_periapsis(core, orbit, _unit_fall(core, orbit), False)
    return orbit.a * (1.0 - orbit.e) - allowance < least


@kernel
def dives_at_floor(core: OrbitCore, r: Vector, v: Vector) -> bool:
    """Whether an open orbit is on its way in to a periapsis that is in the deepest band."""
    mu, radius = core.settings.body.mu, core.memory.local.watch.floor.radius
    latus = norm(cross(r, v)) ** 2 / mu
    e = math.sqrt(max(1.0 + latus * (dot(v, v) / mu - 2.0 / norm(r)), 0.0))
    return dot(r, v) < 0.0 and latus / (1.0 + e) < (1.0 + _DEEPEST_BAND) * radius


@kernel
def _least_periapsis(core: OrbitCore, orbit: Ellipse, unit: float, is_on_target: bool) -> float:
    """The floor, with room for the sail to stop. One that is on its target has stopped."""
    vehicle, floor = core.vehicle, core.memory.local.watch.floor
    steps_to_stop = 0.5 + 0.5 * max(0.5 * math.pi / vehicle.max_turn, 1.0)
    arc = math.tau * steps_to_stop * vehicle.step / period(core.settings.body.mu, orbit)
    stop = 0.0 if is_on_target else _FALL_IN_A_RADIAN * unit * min(arc, 2.0)
    return floor.radius + floor.margin + min(stop, _DEEPEST_BAND * floor.radius)


@kernel
def _band(core: OrbitCore, orbit: Ellipse, is_on_target: bool) -> Vector:
    """In m: the least periapsis, the reserve above that, and the depth of the band above both."""
    floor, unit = core.memory.local.watch.floor, _unit_fall(core, orbit)
    least = _least_periapsis(core, orbit, unit, is_on_target)
    room = max(floor.goal_periapsis - least, 0.0) if floor.goal_periapsis > 0.0 else math.inf
    reserve = min(_tidal_reserve(core, orbit, unit), _DEEPEST_DRIFT * floor.radius, 0.5 * room)
    # A sail that cannot turn edge-on is driven down for part of every orbit.
    swing = _BAND if core.vehicle.max_cone >= 0.5 * math.pi else _BAND + _FALL_IN_AN_ORBIT
    depth = min(swing * unit, _DEEPEST_BAND * floor.radius)
    depth += min(_DRIFT_ORBITS * _drift_fall(core, orbit), _DEEPEST_DRIFT * floor.radius)
    # An orbit that dips into the atmosphere loses its apoapsis there, and not its periapsis.
    dips = min(max((orbit.e - _DIPPING[0]) / (_DIPPING[1] - _DIPPING[0]), 0.0), 1.0)
    depth += dips * max(floor.drag_free - least - reserve, 0.0)
    return least, reserve, min(depth, _ROOM * room - reserve)


@kernel
def _strength(height: float, depth: float) -> float:
    """At this height above the bottom of a band of this depth."""
    share = min(max((depth - height) / max(depth, 1e-3), 0.0), 1.0)
    return 2.0 * share * share / max(1.0 - share, 2.0 / _STEEPEST)


@kernel
def _tidal_reserve(core: OrbitCore, orbit: Ellipse, unit: float) -> float:
    """How far third bodies may lower the periapsis in a season, against the sail's best efforts."""
    floor = core.memory.local.watch.floor
    fastest, secular, lift = _tidal_rates(core, orbit, unit)
    if not fastest > lift:
        return 0.0
    return max(secular - lift, 0.0) * _SEASON + (fastest - lift) * floor.tide_swing / floor.tide


@kernel
def _tidal_rates(core: OrbitCore, orbit: Ellipse, unit: float) -> Vector:
    """In m/s: the periapsis's fastest and secular falls, and the rise that is sure."""
    mu = core.settings.body.mu
    fastest = core.memory.local.watch.floor.tide * fall_rate_per_tide(mu, orbit)
    secular = fastest * secular_share(orbit, load(core.vehicle.sun.axes[2]))
    return fastest, secular, _RISE_IN_A_POOR_ORBIT * unit / period(mu, orbit)


@kernel
def _unit_fall(core: OrbitCore, orbit: Ellipse) -> float:
    """In m. Drag lowers the periapsis only of an orbit that is nearly circular."""
    vehicle, (a, e, _) = core.vehicle, orbit
    radiation = radiation_acceleration(vehicle, sun_position(vehicle.sun, core.state.time))
    drag = core.memory.local.watch.floor.drag / (1.0 + a * e / _SCALE_HEIGHT) ** 1.5
    return (radiation + drag) * a**3 / core.settings.body.mu * math.sqrt(1.0 - e * e)


@kernel
def _drift_fall(core: OrbitCore, orbit: Ellipse) -> float:
    """How far gravity lowers the periapsis in one orbit, by the drift that `mean_orbit` found."""
    drift = core.memory.mean.averages.drift
    rate = orbit.a * dot(load(drift[1:]), orbit.axes[0]) - drift[0] * (1.0 - orbit.e)
    return max(rate, 0.0) * period(core.settings.body.mu, orbit)
