"""One step of the pointing stage: from the wanted normal and any request to a whole attitude."""

import math

from gnc.actuators.attitude import feathered
from gnc.attitude.rotations import ZERO, clamped
from gnc.avionics import Avionics
from gnc.block import Common
from gnc.events import Event
from gnc.jit import inlined, kernel
from gnc.messages.pointing import Steering
from gnc.physics.quaternions import Quaternion, body_z, load_quaternion, store_quaternion
from gnc.physics.vectors import Vector, dot, load, norm, scale, store, subtract, unit
from gnc.pointing.cones import clearance_of, distance, even, restored
from gnc.pointing.records import NORMAL, Aim, Memory, Pointing
from gnc.pointing.review import review
from gnc.pointing.roll import may_roll, rolled
from gnc.pointing.scene import anticipate, breach, look, survey
from gnc.pointing.target import normal_error, request_angle, request_error, settled
from gnc.vehicle import Vehicle

_REVIEW_TIME = 20.0  # s between reviews, while the aim does not jump
_JUMP = 0.1  # rad in one step
_GRAZING = math.radians(3)  # a face that is lit by less is not worth turning over for
_CAUGHT_UP = 0.15  # rad from the target, within which the sail has time for a preferred roll
_ROLL_TIME = 150.0  # s, in which it closes on a preferred roll
_NOTICED = 1e-3  # rad


@kernel
def choose_target(
    pointing: Pointing,
    avionics: Avionics,
    common: Common,
    here: Quaternion,
    seen: Vector,
    roll_rate: float,
) -> Aim:
    """Move the memory's target and route on. Guidance has `seen` that normal."""
    settings, memory, work = pointing.settings, pointing.memory, pointing.work
    vehicle = common.vehicle
    jumps = not settings.acceleration and vehicle.max_turn >= math.pi
    if not memory.started:
        store_quaternion(memory.target, here)
        memory.has_waypoint = memory.is_held = memory.is_trapped = 0
        memory.started, memory.since_review = 1, _REVIEW_TIME
    side = 1.0 if dot(body_z(here), load(common.executive.sunlight)) >= 0.0 else -1.0
    survey(pointing, vehicle, side)
    if not jumps:
        anticipate(pointing, vehicle, here)
    aim = _aim(pointing, avionics, common, seen, side)
    target, least = restored(work.now, load_quaternion(memory.target), even(), 0.0)
    store_quaternion(memory.target, target if memory.is_held else settled(work.now, aim, target))
    memory.since_review += vehicle.step
    is_shut_in = jumps and least < -0.5 * work.margin
    if memory.since_review >= _REVIEW_TIME or is_shut_in or _has_jumped(memory, aim):
        look(pointing, vehicle, side, max(settings.horizon, vehicle.step), work.ahead)
        review(pointing, aim, here, jumps)
        memory.since_review = 0.0
    _roll(pointing, aim, here, math.inf if jumps else roll_rate, vehicle)
    store(memory.normal, aim.normal)
    _report(pointing, avionics, common, aim, here)
    return aim


@kernel
def _roll(pointing: Pointing, aim: Aim, here: Quaternion, most: float, vehicle: Vehicle) -> None:
    """Turn the target towards the preferred roll, smoothly, so that the wheels do not hunt."""
    memory, step = pointing.memory, vehicle.step
    target, time = load_quaternion(memory.target), max(_ROLL_TIME, step)
    angle = memory.roll_to_go
    if most < math.inf:
        has_time = distance(here, target) < _CAUGHT_UP + vehicle.max_turn
        wanted = clamped(angle / time, most) if has_time else 0.0
        memory.roll_rate += (wanted - memory.roll_rate) * min(2.0 * step / time, 1.0)
        angle = memory.roll_rate * step
    if abs(angle) > 1e-9 and may_roll(pointing.work.now, aim, target, rolled(target, angle)):
        store_quaternion(memory.target, rolled(target, angle))
        memory.roll_to_go -= angle
    else:
        memory.roll_rate = 0.0


@kernel
def _aim(pointing: Pointing, avionics: Avionics, common: Common, seen: Vector, side: float) -> Aim:
    """Guidance may ask for the normal that it has seen, or for the nearest edge-on one.

    Those are taken from the target instead, or errors would add up from step to step.
    """
    request, sunlight = avionics.request, load(common.executive.sunlight)
    normal = unit(load(common.command.wanted_normal))
    held = body_z(load_quaternion(pointing.memory.target))
    if _is_near(normal, seen, 1e-12):
        normal = held
    elif _is_near(normal, feathered(sunlight, seen), 1e-12):
        normal = feathered(sunlight, held)
    face = side if common.vehicle.max_cone < 0.5 * math.pi else pointing.settings.lit_face
    lit = face * dot(normal, sunlight)
    normal = scale(-1.0, normal) if lit < 0.0 else normal
    axis, toward = load(request.axis), load(request.toward)
    if request.is_made and 0.0 < norm(axis) * norm(toward) < math.inf and request.within < math.pi:
        within = max(request.within, 0.0)
        return Aim(normal, abs(lit) < _GRAZING, True, unit(axis), unit(toward), within)
    return Aim(normal, abs(lit) < _GRAZING, False, NORMAL, ZERO, 0.0)


@inlined
def _is_near(u: Vector, v: Vector, most: float) -> bool:
    return norm(subtract(u, v)) < most


@inlined
def _has_jumped(memory: Memory, aim: Aim) -> bool:
    last = load(memory.normal)
    if aim.takes_either and dot(last, aim.normal) < 0.0:
        last = scale(-1.0, last)
    return not (
        _is_near(last, aim.normal, _JUMP) and _is_near(load(memory.toward), aim.toward, _JUMP)
    )


@kernel
def _report(
    pointing: Pointing, avionics: Avionics, common: Common, aim: Aim, here: Quaternion
) -> None:
    memory, work, status = pointing.memory, pointing.work, avionics.status
    target, binding = load_quaternion(memory.target), 0
    for i in range(work.present):
        binding |= (clearance_of(work.now, i, target) < _NOTICED) << i
    given_up, is_escaping = normal_error(aim, target), breach(pointing, here) > work.margin
    status.given_up, status.constraint_margin, status.binding = given_up, work.margin, binding
    is_asked = aim.is_requested and request_angle(aim, target) > aim.within - _NOTICED
    status.steering = (
        is_asked * Steering.REQUESTED.value
        | (memory.has_waypoint != 0) * Steering.DETOUR.value
        | (is_escaping and pointing.settings.count > 0) * Steering.ESCAPING.value
    )
    # What is given up for the cone limit, or for a request, is not the constraints' doing.
    is_bound = binding & ((1 << pointing.settings.count) - 1) != 0 or memory.is_held != 0
    if is_bound and max(given_up, request_error(aim, target)) > _NOTICED:
        common.command.events |= Event.CONSTRAINED.value
