"""The pointing stage of a rigid body: it gives the attitude loop its goal."""

from gnc.attitude import filter as kalman
from gnc.attitude.records import Loop
from gnc.attitude.rotations import ZERO
from gnc.avionics import Avionics
from gnc.block import Common
from gnc.jit import inlined, kernel
from gnc.physics.quaternions import body_z, into_body, load_quaternion, store_quaternion
from gnc.physics.vectors import Vector, cross, load, norm, scale, store
from gnc.pointing.barriers import next_rate
from gnc.pointing.cones import distance
from gnc.pointing.records import Aim, Memory, Pointing
from gnc.pointing.roll import BLINDED
from gnc.pointing.routes import next_stop
from gnc.pointing.scene import follow_state
from gnc.pointing.step import choose_target
from gnc.pointing.target import EXACT
from gnc.records import Records

_FORGETTING_TIME = 1000.0  # s, of the peak of the tracking error
_DEVIATIONS = 4.0  # of the attitude's estimate, that are added to the margin
_ROLL_SHARE = 0.6  # of the slew rate, that a preferred roll may take
_TRACKER_SHARE = 0.8  # of the rate that blinds it
_NEEDED = 8.0  # times its usual weight: a tracker on which the constraints have come to depend


@kernel
def after_guidance(
    pointings: Records[Pointing],
    avionics: Records[Avionics],
    commons: Records[Common],
    loops: Records[Loop],
) -> None:
    pointing, common, loop = pointings[0], commons[0], loops[0]
    settings, memory, work = pointing.settings, pointing.memory, pointing.work
    estimate, reference, step = loop.memory.estimate, loop.memory.reference, common.vehicle.step
    follow_state(pointing, common, False)
    loop.goal.is_given = estimate.started
    if not estimate.started:
        memory.started = 0
        return
    here = attitude = load_quaternion(estimate.attitude)
    rate = ZERO
    if loop.memory.steps and not loop.memory.detumbling:
        here, rate = load_quaternion(reference.attitude), load(reference.rate)
    else:
        memory.started = 0
    is_unsure = _widen_margin(pointing, loop, distance(attitude, here), step)
    work.tracker_weight = BLINDED * (_NEEDED if is_unsure else 1.0)
    store(work.wish_axis, load(loop.wish.axis))
    store(work.wish_toward, load(loop.wish.toward))
    max_rate, roll_rate = min(loop.memory.given_turn, 0.5) / step, _ROLL_SHARE * settings.slew_rate
    if settings.tracker.max_rate:
        seeing = _TRACKER_SHARE * settings.tracker.max_rate
        roll_rate = min(roll_rate, max(seeing - norm((rate[0], rate[1], 0.0)), 0.0))
        max_rate = min(max_rate, max(seeing, 0.5 * settings.slew_rate)) if is_unsure else max_rate
    aim = choose_target(pointing, avionics[0], common, here, body_z(attitude), roll_rate)
    following = _following(memory, aim, max_rate, step)
    if settings.count:
        wanted = next_rate(pointing, loop, here, rate, into_body(here, following), max_rate, step)
        store_quaternion(loop.goal.attitude, here)
        store(loop.goal.rate, wanted)
        store_quaternion(loop.goal.destination, next_stop(memory, here))
    else:  # the loop keeps to a cone limit by itself
        target = load_quaternion(memory.target)
        store_quaternion(loop.goal.attitude, target)
        store(loop.goal.rate, into_body(target, following))


@inlined
def _widen_margin(pointing: Pointing, loop: Loop, error: float, step: float) -> bool:
    """By the errors of tracking and of knowledge. Returns whether the latter has grown large."""
    settings, memory = pointing.settings, pointing.memory
    kept = max(1.0 - step / _FORGETTING_TIME, 0.0)
    memory.tracking_error = max(error, kept * memory.tracking_error)
    unknown = _DEVIATIONS * kalman.deviation(loop.memory.estimate, kalman.ANGLE)
    margin = settings.margin + memory.tracking_error + unknown
    pointing.work.margin = margin if margin < settings.most_margin else settings.most_margin
    return unknown > 2.0 * settings.margin


@inlined
def _following(memory: Memory, aim: Aim, max_rate: float, step: float) -> Vector:
    """The rate of a direction that is to be pointed at exactly, in the mission's frame."""
    spin = scale(1.0 / step, cross(load(memory.toward), aim.toward))
    store(memory.toward, aim.toward)
    return spin if aim.within < EXACT and norm(spin) < 2.0 * max_rate else ZERO


@kernel
def in_silence(
    pointings: Records[Pointing],
    avionics: Records[Avionics],
    commons: Records[Common],
    loops: Records[Loop],
) -> None:
    """The loop rests, so there is only the orbit to carry on."""
    follow_state(pointings[0], commons[0], True)
