"""The star tracker: the attitude with white noise, unless the Sun, the body or a turn blinds it."""

import math
from enum import IntEnum
from typing import Any

import numpy as np

from gnc.jit import kernel
from gnc.records import Array, Struct, array, scalar
from hil.truth.algebra import ZERO, Triple, cross, dot, length, minus, plus, rotate, times, triple
from hil.truth.messages import State
from hil.truth.parts import Ground
from hil.truth.rotations import product, put_quaternion, quaternion_in, turn_by
from hil.truth.sensors.noise import noisy
from hil.truth.sensors.sampling import (
    SLOTS,
    Sampling,
    configure_sampling,
    slot_arriving,
    slot_taken,
)
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import Equipped

_STREAM = 21


class Blinded(IntEnum):
    """Each is one bit of the true state's `tracker_blinded`."""

    SUN = 1 << 0
    BODY = 1 << 1
    RATE = 1 << 2


class StarTracker(Struct):
    boresight: Array = array(3)
    noise: float
    roll_noise: float
    sun_keep_out: float
    body_keep_out: float
    body_position: Array = array(3)
    body_radius: float
    max_rate: float
    seed: int = scalar(dtype="<u8")
    sampling: Sampling
    samples: Array = array((SLOTS, 4), dtype="<f4")


def is_fitted(mission: Ground) -> bool:
    return bool(mission.attitude_sensors and mission.attitude_sensors.star_tracker)


def configure(tracker: StarTracker, true: Equipped, mission: Ground) -> None:
    given, near = mission.attitude_sensors.star_tracker, mission.surroundings
    tracker.boresight[:], tracker.max_rate = given.boresight, given.max_rate
    tracker.noise, tracker.roll_noise = given.noise, given.roll_noise
    tracker.sun_keep_out, tracker.body_keep_out = given.sun_keep_out, given.body_keep_out
    tracker.body_position[:], tracker.body_radius = near.position, near.body.radius
    tracker.seed = np.random.SeedSequence([mission.truth.seed, _STREAM]).generate_state(1, "u8")[0]
    configure_sampling(tracker.sampling, given.sampling, mission.step)


@kernel
def measure(tracker: StarTracker, true: Equipped, _: State, readings: Any, step: int) -> None:
    true.tracker_blinded = _blinding(tracker, true)
    taken, arriving = slot_taken(tracker.sampling, step), slot_arriving(tracker.sampling, step)
    nothing = math.nan, math.nan, math.nan, math.nan
    if taken >= 0:
        boresight, draw = triple(tracker.boresight), noisy(ZERO, 1.0, tracker.seed, step)
        roll = (tracker.roll_noise - tracker.noise) * dot(draw, boresight)
        error = turn_by(plus(times(tracker.noise, draw), roll, boresight))
        seen = nothing if true.tracker_blinded else product(quaternion_in(true.quaternion), error)
        put_quaternion(tracker.samples[taken], seen)
    for i in range(4):
        readings.tracker_quaternion[i] = tracker.samples[arriving, i] if arriving >= 0 else math.nan
    readings.tracker_age = tracker.sampling.age


@kernel
def _blinding(tracker: StarTracker, true: Equipped) -> int:
    boresight = rotate(true.quaternion, triple(tracker.boresight))
    to_body = minus(triple(tracker.body_position), triple(true.position))
    limb = math.asin(min(tracker.body_radius / length(to_body), 1.0))
    to_sun = times(-1.0, triple(true.ray))
    return (
        Blinded.SUN.value * (true.light > 0.0 and _angle(boresight, to_sun) < tracker.sun_keep_out)
        | Blinded.BODY.value * (_angle(boresight, to_body) < limb + tracker.body_keep_out)
        | Blinded.RATE.value * (length(triple(true.rate)) > tracker.max_rate)
    )


@kernel
def _angle(u: Triple, v: Triple) -> float:
    return math.atan2(length(cross(u, v)), dot(u, v))


SENSOR = Sensor("star_tracker", measure, StarTracker, configure, is_fitted=is_fitted)
