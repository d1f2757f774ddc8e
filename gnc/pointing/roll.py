"""What the free roll is spent on: room from the cones, the arrays, the tracker and the wheels."""

import math

from gnc.attitude.rotations import compose, row
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import Quaternion, into_body
from gnc.physics.vectors import angle_between, dot, load, norm
from gnc.pointing.cones import TOLERANCE, clearance, clearance_of
from gnc.pointing.records import NORMAL, Aim, Cones, Pointing, Tracker
from gnc.pointing.target import EXACT, request_error

# Costs, beside 1 for the loss of all of the arrays' watts.
BLINDED = 0.25
_CROWDED = 0.05  # for an attitude on a cone's edge, now or at the horizon
_BREACH_AHEAD = 1.0  # for each radian by which a cone will have run over it
_OFF_WISH = 0.04  # for each radian
_ROLLING = 0.02  # likewise. Nothing that gains less is worth the wheels' momentum
_WORTHWHILE = 0.001

_NEAR = math.radians(12)  # from a cone or a keep-out zone, at which its cost begins
_TRIALS, _WIDEST = 15, math.radians(15)  # rolls each way, and the most between two of them


@kernel
def preference(pointing: Pointing, q: Quaternion) -> float:
    """The cost of an attitude, in all but its pointing."""
    settings, work = pointing.settings, pointing.work
    cost, sun = 0.0, into_body(q, load(work.now.sun))
    for i in range(settings.array_count):
        cost -= max(dot(row(settings.arrays, i), sun), 0.0)
    for i in range(settings.count):
        now, later = clearance_of(work.now, i, q), clearance_of(work.ahead, i, q)
        cost += _CROWDED * _nearness(min(now, later)) - _BREACH_AHEAD * min(later, 0.0)
    if settings.tracker.max_rate:
        now, later = _glare(settings.tracker, work.now, q), _glare(settings.tracker, work.ahead, q)
        cost += work.tracker_weight * (0.7 * now + 0.3 * later)
    if norm(load(work.wish_axis)):
        cost += _OFF_WISH * _roll_from_wish(pointing, q)
    return cost


@inlined
def _nearness(clear: float) -> float:
    return min(max(1.0 - clear / _NEAR, 0.0), 1.0) ** 2


@kernel
def _glare(tracker: Tracker, cones: Cones, q: Quaternion) -> float:
    """From 0 well clear of the Sun and the body to 1 when blinded, and on a little further in."""
    boresight = load(tracker.boresight)
    from_sun = angle_between(boresight, into_body(q, load(cones.sun))) - tracker.sun_keep_out
    from_limb = angle_between(boresight, into_body(q, load(cones.nadir))) - cones.limb
    clear = min(from_sun, from_limb - tracker.body_keep_out)
    return _nearness(clear) - 0.2 * min(clear, 0.0)


@inlined
def _roll_from_wish(pointing: Pointing, q: Quaternion) -> float:
    axis, seen = load(pointing.work.wish_axis), into_body(q, load(pointing.work.wish_toward))
    return angle_between((axis[0], axis[1], 0.0), (seen[0], seen[1], 0.0))


@kernel
def rolled(q: Quaternion, angle: float) -> Quaternion:
    return compose(q, (math.cos(0.5 * angle), 0.0, 0.0, math.sin(0.5 * angle)))


@kernel
def may_roll(cones: Cones, aim: Aim, q: Quaternion, trial: Quaternion) -> bool:
    """Whether a roll from q to `trial` gives up nothing that outranks a preference."""
    if request_error(aim, trial) > request_error(aim, q) + TOLERANCE:
        return False
    return clearance(cones, trial) > min(clearance(cones, q), 0.0) - TOLERANCE


@kernel
def best_roll(pointing: Pointing, aim: Aim, q: Quaternion, jumps: bool) -> float:
    """The angle from q that gains most for its length. Only a sail that `jumps` passes a cone."""
    if aim.is_requested and aim.within < EXACT and abs(dot(aim.axis, NORMAL)) < 1.0 - 1e-9:
        return 0.0
    best, least = 0.0, preference(pointing, q) - _WORTHWHILE
    for sense in (1.0, -1.0):
        angle = 0.0
        for _ in range(_TRIALS):
            angle += min(max(angle, _WIDEST / 8), _WIDEST)
            trial = rolled(q, sense * angle)
            if may_roll(pointing.work.now, aim, q, trial):
                cost = preference(pointing, trial) + _ROLLING * angle
                if cost < least:
                    best, least = sense * angle, cost
            elif not jumps:
                break
    return best
