"""The way to a target: straight for it and sliding along any cone, or first to a waypoint.

Sliding can end in a pocket between cones. So each route is tried in long strides before it is
flown, and waypoints are drawn from a low-discrepancy sequence until one leads round.
"""

from typing import NamedTuple

from gnc.attitude.rotations import compose, normalised, rotation_vector, shortened, turned
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import Quaternion, load_quaternion
from gnc.physics.vectors import scale
from gnc.pointing.cones import STRIDE, TOLERANCE, distance, even, restored, stride
from gnc.pointing.records import Memory, Pointing

ARRIVED = 0.05  # rad

_LEG_STRIDES = 28
_LEAST_PROGRESS = 0.15  # of a stride; a slower slide counts as stuck
_MISS = 20.0  # the length that is worth flying to end a radian nearer
_NO_SHORTER = 0.2  # rad, by which another route must be shorter
_WAYPOINTS = 3  # tried for one target in one review
_PLASTIC = (0.8191725133961645, 0.6710436067037893, 0.5497004779019703)  # Roberts's R₃ sequence


class Route(NamedTuple):
    end: Quaternion  # the target, or where it sticks
    length: float  # the time that it takes, as an angle at full speed
    has_waypoint: bool
    waypoint: Quaternion


@kernel
def draw(pointing: Pointing) -> tuple[float, float, float]:
    """The sequence's next point in the unit cube."""
    memory = pointing.memory
    memory.draws = count = (memory.draws + 1) & 0xFFFFF
    return count * _PLASTIC[0] % 1.0, count * _PLASTIC[1] % 1.0, count * _PLASTIC[2] % 1.0


@kernel
def drawn_near(pointing: Pointing, q: Quaternion) -> tuple[Quaternion, bool]:
    """An attitude at any distance from q, moved out of the cones if it can be."""
    x, y, z = draw(pointing)
    nearness = 0.8 * (pointing.memory.draws % 3) + 0.1
    trial = normalised(compose(q, (nearness, 2.0 * x - 1.0, 2.0 * y - 1.0, 2.0 * z - 1.0)))
    trial, least = restored(pointing.work.now, trial, even(), 0.0)
    return trial, least > -TOLERANCE


@kernel
def _slide(pointing: Pointing, q: Quaternion, goal: Quaternion) -> tuple[Quaternion, float]:
    """Where it ends, and its length. The work's count of strides is reduced."""
    work, length, size, left = pointing.work, 0.0, STRIDE, distance(q, goal)
    for _ in range(_LEG_STRIDES):
        if left < ARRIVED or size < 0.1 * STRIDE:
            break
        work.strides -= 1
        taken = min(size, left)
        trial, is_clear = stride(work.now, q, shortened(rotation_vector(q, goal), taken), even())
        then = distance(trial, goal)
        if is_clear and left - then > _LEAST_PROGRESS * taken:
            q, left, length, size = trial, then, length + taken, min(2.0 * size, STRIDE)
        else:
            size = 0.3 * taken
    return (goal, length + left) if left < ARRIVED else (q, length)


@kernel
def _by_way_of(
    pointing: Pointing, start: Quaternion, waypoint: Quaternion, target: Quaternion
) -> Route:
    reached, first = _slide(pointing, start, waypoint)
    end, second = _slide(pointing, reached, target)
    return Route(end, first + second, True, reached)


@inlined
def _cost(route: Route, target: Quaternion) -> float:
    return route.length + _MISS * distance(route.end, target)


@kernel
def find_route(pointing: Pointing, start: Quaternion, target: Quaternion, is_flown: bool) -> Route:
    """The best of a few. For the target that `is_flown`, the present waypoint is one of them."""
    memory, work = pointing.memory, pointing.work
    end, length = _slide(pointing, start, target)
    best = Route(end, length, False, target)
    least = _cost(best, target)
    if is_flown and memory.has_waypoint:
        kept = load_quaternion(memory.waypoint)
        route = _by_way_of(pointing, start, kept, target)
        if _cost(route, target) < least:
            best, least = route, _cost(route, target)
    middle = turned(start, scale(0.5, rotation_vector(start, target)))
    for _ in range(_WAYPOINTS):
        if least < 1.2 * distance(start, target) + _NO_SHORTER or work.strides <= 0:
            break
        waypoint, is_clear = drawn_near(pointing, middle)
        if is_clear and distance(start, waypoint) + distance(waypoint, target) < least:
            route = _by_way_of(pointing, start, waypoint, target)
            if _cost(route, target) < least - _NO_SHORTER:
                best, least = route, _cost(route, target)
    return best


@kernel
def next_stop(memory: Memory, here: Quaternion) -> Quaternion:
    """The waypoint until it is reached, and then the target."""
    if memory.has_waypoint and distance(here, load_quaternion(memory.waypoint)) < ARRIVED:
        memory.has_waypoint = memory.is_trapped = 0
    return load_quaternion(memory.waypoint if memory.has_waypoint else memory.target)
