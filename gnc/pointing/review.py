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
from gnc.pointing.scene import breach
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
    if (
        least < -work.margin
        and breach(pointing, start) > work.margin
        and not jumps
        and _find_way_out(pointing, here)
    ):
        return
    memory.is_trapped, work.strides = 0, _STRIDES
    slowness = 0.0 if jumps else 1.0 / (settings.slew_rate * settings.horizon)
    travel = _LEAST_TRAVEL + _MOST_TRAVEL * min(slowness, 1.0)
    target = load_quaternion(memory.target)
    best = _route(pointing, start, target, True, jumps)
    is_held = memory.is_held != 0 or best.end != target
    score, risk = _cost(pointing, aim, best.end) + travel * best.length, _risk(pointing, best.end)
    is_ideal = risk + _shortfall(aim, best.end) < _WORTHWHILE and not best.has_waypoint
    phase = draw(pointing)[0]
    for number in range(0 if is_ideal and not is_held else 2 * _SEEDS):
        is_refuge = number % 2 == 1  # what will be best at the horizon, as nearly as it can be now
        if is_refuge and not (risk > _WORTHWHILE or is_held):
            continue
        seed = _seed(aim, start, number // 2, phase)
        target = settled(work.ahead if is_refuge else work.now, aim, seed)
        target, _ = restored(work.now, target, even(), 0.0)
        # A held target does not follow the aim, so one that does need not be better.
        to_beat = score + (_WORTHWHILE if is_held and not is_refuge else -_WORTHWHILE)
        if _cost(pointing, aim, target) + travel * distance(start, target) < to_beat:
            route = _route(pointing, start, target, False, jumps)
            rival = _cost(pointing, aim, route.end) + travel * route.length
            if rival < to_beat:
                best, score, is_held = route, rival, is_refuge or route.end != target
        if work.strides <= 0:
            break
    memory.is_held = is_held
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
def _risk(pointing: Pointing, q: Quaternion) -> float:
    """A dead end is where the moving cones will close in, or outrun the sail."""
    settings, work = pointing.settings, pointing.work
    later, least = restored(work.ahead, q, even(), 0.0)
    outrun = distance(q, later) - 0.5 * settings.slew_rate * settings.horizon
    breach, dead_end = -clearance(work.now, q) - TOLERANCE, -least - TOLERANCE
    return _BREACH * max(breach, 0.0) + _DEAD_END * (max(outrun, 0.0) + max(dead_end, 0.0))


@kernel
def _shortfall(aim: Aim, q: Quaternion) -> float:
    return _OFF_REQUEST * request_error(aim, q) + normal_error(aim, q)


@kernel
def _cost(pointing: Pointing, aim: Aim, q: Quaternion) -> float:
    return _risk(pointing, q) + _shortfall(aim, q) + _PREFERENCE * preference(pointing, q)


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
