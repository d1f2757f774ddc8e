"""Where the limits lie, now and later."""

import math

from gnc.attitude.rotations import ZERO, row, set_row
from gnc.block import Common
from gnc.jit import kernel
from gnc.physics.quaternions import Quaternion, into_body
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
from gnc.pointing.cones import clearance_of
from gnc.pointing.directions import Kind, place_at, toward
from gnc.pointing.records import MAX_FAST, Cones, Limit, Place, Pointing
from gnc.vehicle import Vehicle

_COASTING_STEPS = 6
_MOMENTS = 16  # within the horizon, at which fast limits are tried
_EVADING = 0.5  # of the slew rate, that is counted on to get out of their way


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
        is_known = place.is_known or limit.direction.kind == Kind.SUN
        cones.least[i] = _least(limit, time, position) + margin if is_known else -math.pi
    cones.count = count
    if vehicle.max_cone < 0.5 * math.pi:
        set_row(cones.axes, count, (0.0, 0.0, side))
        set_row(cones.directions, count, load(cones.sun))
        spare = min(margin, 0.5 * vehicle.max_cone) if settings.acceleration else 0.0
        cones.least[count], cones.count = math.pi - vehicle.max_cone + spare + 1e-4, count + 1


@kernel
def _least(limit: Limit, time: float, position: Vector) -> float:
    """Eased by the angle at the body's centre from the sail to where a station would see it."""
    if not limit.easing:
        return limit.least
    site = place_at(limit.direction, time)
    cos = norm(site) * math.cos(limit.elevation) / max(norm(position), 1.0)
    gap = angle_between(site, position) - math.acos(min(cos, 1.0)) + limit.elevation
    return limit.least - limit.easing * max(gap, 0.0)


@kernel
def survey(pointing: Pointing, vehicle: Vehicle, side: float) -> None:
    """Set the cones of this step, and how they move.

    With no attitude loop a command holds for the whole step, so they cover all that they sweep.
    """
    work, step = pointing.work, vehicle.step
    now, ahead = work.now, work.ahead
    look(pointing, vehicle, side, 0.0, now)
    work.present = now.count
    if now.count:
        look(pointing, vehicle, side, step, ahead)
    for i in range(now.count):
        first, last = row(now.directions, i), row(ahead.directions, i)
        set_row(work.spins, i, scale(1.0 / step, cross(first, last)))
        work.growths[i] = (ahead.least[i] - now.least[i]) / step
        if not pointing.settings.acceleration:
            set_row(now.directions, i, unit(add(first, last)))
            now.least[i] = max(now.least[i], ahead.least[i]) + 0.5 * angle_between(first, last)


@kernel
def anticipate(pointing: Pointing, vehicle: Vehicle, here: Quaternion) -> None:
    """For each fast limit, add the cone to come that leaves the least time to get out of its way.

    It is smaller by the turn that the sail can make until then.
    """
    settings, place, work = pointing.settings, pointing.memory.place, pointing.work
    cones, spacing = work.now, settings.horizon / _MOMENTS
    evading = _EVADING * settings.slew_rate
    for i in range(settings.count if place.is_known else 0):
        limit, added, worst = settings.limits[i], cones.count, math.inf
        if not limit.is_fast or added == work.present + MAX_FAST:
            continue
        for moment in range(1, _MOMENTS + 1):
            time = spacing * (math.floor(place.time / spacing) + moment)  # so that they stand still
            position, velocity = _coasted(settings.mu, place, time - place.time)
            then = toward(limit.direction, time, position, velocity, ZERO)
            least = _least(limit, time, position) + work.margin - evading * (time - place.time)
            clear = angle_between(load(limit.axis), into_body(here, then)) - least
            if clear < worst:
                set_row(cones.directions, added, then)
                cones.least[added], worst = least, clear
        if worst < math.inf:
            set_row(cones.axes, added, load(limit.axis))
            set_row(work.spins, added, ZERO)
            work.growths[added], cones.count = evading, added + 1


@kernel
def breach(pointing: Pointing, q: Quaternion) -> float:
    """How far it is inside any of the present cones, with their margins."""
    deepest = 0.0
    for i in range(pointing.work.present):
        deepest = max(deepest, -clearance_of(pointing.work.now, i, q))
    return deepest
