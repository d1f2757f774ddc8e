"""Now and then, look beyond the target's own neighbourhood: at other rolls, faces and routes."""

import math

from gnc.attitude.rotations import compose
from gnc.jit import kernel
from gnc.physics.quaternions import Quaternion, into_body, load_quaternion, store_quaternion, swing
from gnc.physics.vectors import Vector, across, combine, dot, scale
from gnc.pointing.cones import TOLERANCE, clearance, distance, even, restored
from gnc.pointing.records import NORMAL, Aim, Pointing
from gnc.pointing.roll import best_roll, preference
from gnc.pointing.routes import Route, draw, drawn_near, find_route
from gnc.pointing.target import facing, normal_error, request_error, settled

# Costs, beside 1 for each radian of the normal that is given up.
_BREACH, _DEAD_END, _OFF_REQUEST, _PREFERENCE = 200.0, 20.0, 10.0, 0.05
_LEAST_TRAVEL, _MOST_TRAVEL = 0.002, 0.06  # for each radian of a route
_WORTHWHILE = 0.005

_SEEDS, _STRIDES, _WAYS_OUT = 8, 300, 12  # the work of one review


@kernel
def review(pointing: Pointing, aim: Aim, here: Quaternion, jumps: bool) -> None:
    """Choose the target, the route to it and the roll. A sail that `jumps` needs no route."""
    settings, memory, work = pointing.settings, pointing.memory, pointing.work
    start, least = restored(work.now, here, even(), 0.0)
    if least < -work.margin and not jumps and _find_way_out(pointing, here):
        return
    memory.is_trapped, work.strides = 0, _STRIDES
    slowness = 0.0 if jumps else 1.0 / (settings.slew_rate * settings.horizon)
    travel = _LEAST_TRAVEL + _MOST_TRAVEL * min(slowness, 1.0)
    best = _route(pointing, start, load_quaternion(memory.target), True, jumps)
    loss = _loss(pointing, aim, best.end)
    score = loss + _PREFERENCE * preference(pointing, best.end) + travel * best.length
    phase = draw(pointing)[0]
    for seed in range(_SEEDS if loss > _WORTHWHILE or best.has_waypoint else 0):
        target = settled(work.now, aim, _seed(aim, start, seed, phase))
        if _cost(pointing, aim, target) + travel * distance(start, target) < score - _WORTHWHILE:
            route = _route(pointing, start, target, False, jumps)
            rival = _cost(pointing, aim, route.end) + travel * route.length
            if rival < score - _WORTHWHILE:
                best, score = route, rival
        if work.strides <= 0:
            break
    store_quaternion(memory.target, best.end)
    store_quaternion(memory.waypoint, best.waypoint)
    memory.has_waypoint = best.has_waypoint
    memory.roll_to_go = best_roll(pointing, aim, best.end, jumps)


@kernel
def _route(
    pointing: Pointing, start: Quaternion, target: Quaternion, is_flown: bool, jumps: bool
) -> Route:
    if jumps or not pointing.work.now.count:
        return Route(target, distance(start, target), False, target)
    return find_route(pointing, start, target, is_flown)


@kernel
def _loss(pointing: Pointing, aim: Aim, q: Quaternion) -> float:
    """A dead end is where the moving cones will close in, or outrun the sail."""
    settings, work = pointing.settings, pointing.work
    later, least = restored(work.ahead, q, even(), 0.0)
    outrun = distance(q, later) - 0.5 * settings.slew_rate * settings.horizon
    return (
        -_BREACH * min(clearance(work.now, q) + TOLERANCE, 0.0)
        + _DEAD_END * (max(outrun, 0.0) - min(least + TOLERANCE, 0.0))
        + _OFF_REQUEST * request_error(aim, q)
        + normal_error(aim, q)
    )


@kernel
def _cost(pointing: Pointing, aim: Aim, q: Quaternion) -> float:
    return _loss(pointing, aim, q) + _PREFERENCE * preference(pointing, q)


@kernel
def _seed(aim: Aim, start: Quaternion, number: int, phase: float) -> Quaternion:
    """Exactly on the aim, whatever the cones. The first is the nearest such attitude."""
    axis, toward = NORMAL, facing(aim, start)
    if aim.is_requested:
        axis, toward = aim.axis, aim.toward
    elif aim.takes_either and number % 2:
        toward = scale(-1.0, toward)
    half = math.pi * (number + 2.0 * phase) / _SEEDS if number else 0.0
    x, y, z = scale(math.sin(half), axis)
    return compose(_swung(start, axis, into_body(start, toward)), (math.cos(half), x, y, z))


@kernel
def _swung(q: Quaternion, axis: Vector, seen: Vector) -> Quaternion:
    if dot(axis, seen) < -0.999999:  # any way round will do
        seen = combine(-math.cos(0.01), axis, math.sin(0.01), across(axis, seen))
    return compose(q, swing((1.0, 0.0, 0.0, 0.0), axis, seen))


@kernel
def _find_way_out(pointing: Pointing, here: Quaternion) -> bool:
    """No turn lessens every breach, so it makes straight for the nearest clear attitude found."""
    memory, nearest = pointing.memory, math.inf
    if memory.is_trapped:
        kept, least = restored(pointing.work.now, load_quaternion(memory.waypoint), even(), 0.0)
        store_quaternion(memory.waypoint, kept)
        nearest = distance(here, kept) if least > -TOLERANCE else nearest
    for _ in range(_WAYS_OUT):
        trial, is_clear = drawn_near(pointing, here)
        if is_clear and distance(here, trial) < 0.9 * nearest:
            store_quaternion(memory.waypoint, trial)
            nearest = distance(here, trial)
    memory.is_trapped = memory.has_waypoint = nearest < math.inf
    return nearest < math.inf
