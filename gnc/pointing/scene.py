"""Where the limits lie, now and later."""

import math

from gnc.attitude.rotations import row, set_row
from gnc.block import Common
from gnc.jit import kernel
from gnc.physics.sun import sun_position
from gnc.physics.vectors import (
    Vector,
    add,
    angle_between,
    combine,
    cross,
    load,
    norm,
    scale,
    store,
    subtract,
    unit,
)
from gnc.pointing.directions import Kind, place_at, toward
from gnc.pointing.records import Cones, Limit, Place, Pointing
from gnc.vehicle import Vehicle

_COASTING_STEPS = 6


@kernel
def follow_state(pointing: Pointing, common: Common, is_silent: bool) -> None:
    """Take the state if the executive has, and otherwise coast for a step."""
    place, state, executive = pointing.memory.place, common.state, common.executive
    is_taken = state.time == executive.time and load(state.position) == load(executive.position)
    if is_taken and not is_silent and math.isfinite(norm(load(state.velocity))):
        place.is_known, place.time = norm(load(state.position)) > 0.0, state.time
        position, velocity = load(state.position), load(state.velocity)
    else:
        place.time += common.vehicle.step
        position, velocity = _coasted(pointing.settings.mu, place, common.vehicle.step)
    store(place.position, position)
    store(place.velocity, velocity)


@kernel
def _coasted(mu: float, place: Place, span: float) -> tuple[Vector, Vector]:
    """Two-body motion, by the leapfrog method."""
    r, v, h = load(place.position), load(place.velocity), span / _COASTING_STEPS
    for _ in range(_COASTING_STEPS if span and place.is_known else 0):
        r = combine(1.0, r, 0.5 * h, v)
        v = combine(1.0, v, -h * mu / max(norm(r), 1.0) ** 3, r)
        r = combine(1.0, r, 0.5 * h, v)
    return r, v


@kernel
def look(pointing: Pointing, vehicle: Vehicle, side: float, span: float, cones: Cones) -> None:
    """The cones `span` seconds from now. The cone limit holds the normal on this `side`."""
    settings, place, margin = pointing.settings, pointing.memory.place, pointing.work.margin
    time, count = place.time + span, settings.count
    position, velocity = _coasted(settings.mu, place, span)
    sunlight = unit(subtract(position, sun_position(vehicle.sun, time)))
    down = subtract(load(settings.centre), position)
    store(cones.sun, scale(-1.0, sunlight))
    store(cones.nadir, unit(down))
    cones.limb = -math.pi
    if settings.radius and place.is_known:
        cones.limb = math.asin(settings.radius / max(norm(down), settings.radius))
    for i in range(count):
        limit = settings.limits[i]
        set_row(cones.axes, i, load(limit.axis))
        set_row(cones.directions, i, toward(limit.direction, time, position, velocity, sunlight))
        cones.least[i] = limit.least + margin
        if not (place.is_known or limit.direction.kind == Kind.SUN):
            cones.least[i] = -math.pi
        elif limit.easing:
            cones.least[i] -= limit.easing * _before_pass(limit, time, position)
    cones.count = count
    if vehicle.max_cone < 0.5 * math.pi:
        set_row(cones.axes, count, (0.0, 0.0, side))
        set_row(cones.directions, count, load(cones.sun))
        spare = min(margin, 0.5 * vehicle.max_cone) if settings.acceleration else 0.0
        cones.least[count], cones.count = math.pi - vehicle.max_cone + spare + 1e-4, count + 1


@kernel
def _before_pass(limit: Limit, time: float, position: Vector) -> float:
    """The angle at the body's centre from the sail to where the station would see it."""
    site = place_at(limit.direction, time)
    cos = norm(site) * math.cos(limit.elevation) / max(norm(position), 1.0)
    return max(angle_between(site, position) - math.acos(min(cos, 1.0)) + limit.elevation, 0.0)


@kernel
def survey(pointing: Pointing, vehicle: Vehicle, side: float) -> None:
    """Set the cones of this step, and how they move.

    With no attitude loop a command holds for the whole step, so they cover all that they sweep.
    """
    work, step = pointing.work, vehicle.step
    now, ahead = work.now, work.ahead
    look(pointing, vehicle, side, 0.0, now)
    if now.count:
        look(pointing, vehicle, side, step, ahead)
    for i in range(now.count):
        first, last = row(now.directions, i), row(ahead.directions, i)
        set_row(work.spins, i, scale(1.0 / step, cross(first, last)))
        work.growths[i] = (ahead.least[i] - now.least[i]) / step
        if not pointing.settings.acceleration:
            set_row(now.directions, i, unit(add(first, last)))
            now.least[i] = max(now.least[i], ahead.least[i]) + 0.5 * angle_between(first, last)
