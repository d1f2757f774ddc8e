"""Element sets from the ground: the osculating orbit of a past step, as tracking would find it.

The position's error is mostly along the track, and the velocity follows it round the orbit. The
energy's error is small: in a day it adds as much again along the track.
"""

import math
from typing import Protocol

from gnc.jit import inlined, kernel
from gnc.records import Array, Struct, array, scalar
from hil.truth.algebra import ZERO, Triple, cross, dot, length, plus, times, triple, unit
from hil.truth.messages import State
from hil.truth.parts import Ground
from hil.truth.sensors.clock import orbit_seeds
from hil.truth.sensors.noise import noisy
from hil.truth.sensors.receiver import ON_THEIR_WAY
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import Equipped

_OUTWARD, _ACROSS = 0.2, 0.3  # shares of the position's error
_ALONG = math.sqrt(1 - _OUTWARD**2 - _ACROSS**2)
_DAY = 86_400.0


class SetReadings(Protocol):
    has_elements: int
    elements_time: float
    semi_latus_rectum: float
    eccentricity: float
    inclination: float
    ascending_node: float
    periapsis_argument: float
    true_anomaly: float


class Tracking(Struct):
    period: int  # these two in steps
    age: int
    error: float
    mu: float
    seed: int = scalar(dtype="<u8")
    sets: Array = array((ON_THEIR_WAY, 7))  # a ring, by the count of the upload


def configure(tracking: Tracking, true: Equipped, mission: Ground) -> None:
    tracking.period, tracking.age, tracking.error = mission.orbit_sensors.tle
    tracking.mu, tracking.seed = mission.surroundings.body.mu, orbit_seeds(mission)[2]


@inlined
def measure(tracking: Tracking, true: Equipped, _: State, readings: SetReadings, step: int) -> None:
    """The first set is of the start, and is sent then. None is of any time before that."""
    is_due = step % tracking.period == 0 and (step == 0 or step > tracking.age)
    if step == 0:
        _track(tracking, true, tracking.sets[0], step)
    elif (step + tracking.age) % tracking.period == 0:
        upload = (step + tracking.age) // tracking.period
        _track(tracking, true, tracking.sets[upload % ON_THEIR_WAY], step)
    sent = tracking.sets[step // tracking.period % ON_THEIR_WAY]
    readings.has_elements, readings.elements_time = is_due, is_due * sent[0]
    readings.semi_latus_rectum, readings.eccentricity = is_due * sent[1], is_due * sent[2]
    readings.inclination, readings.ascending_node = is_due * sent[3], is_due * sent[4]
    readings.periapsis_argument, readings.true_anomaly = is_due * sent[5], is_due * sent[6]


@kernel
def _track(tracking: Tracking, true: Equipped, row: Array, step: int) -> None:
    mu, r, v = tracking.mu, triple(true.position), triple(true.velocity)
    radius, speed = length(r), length(v)
    along, across = unit(v), unit(cross(r, v))
    outward = cross(along, across)
    place = noisy(ZERO, tracking.error, tracking.seed, 2 * step)
    motion = noisy(ZERO, tracking.error, tracking.seed, 2 * step + 1)
    lead = _ALONG * place[1] / speed  # s
    gravity = times(-mu / radius**3, r)
    r = plus(plus(r, lead, v), 0.5 * lead * lead, gravity)
    r = plus(plus(r, _OUTWARD * place[0], outward), _ACROSS * place[2], across)
    v = plus(plus(v, lead, gravity), _OUTWARD * motion[0] * speed / radius, outward)
    v = plus(v, _ACROSS * motion[2] * speed / radius, across)
    energy = 0.5 * speed * speed - mu / radius + motion[1] * speed / (3.0 * _DAY)
    row[0] = true.time
    _put_elements(row[1:], mu, r, times(math.sqrt(abs(2.0 * (energy + mu / length(r)))), unit(v)))


@kernel
def _put_elements(row: Array, mu: float, r: Triple, v: Triple) -> None:
    """Where an angle has no meaning, the later ones make up for whatever it is."""
    momentum, radius = cross(r, v), length(r)
    p, pole = dot(momentum, momentum) / mu, unit(momentum)
    node = math.atan2(pole[0], -pole[1])
    to_node = math.cos(node), math.sin(node), 0.0
    latitude = math.atan2(dot(r, cross(pole, to_node)), dot(r, to_node))
    e_cos, e_sin = p / radius - 1.0, math.sqrt(p / mu) * dot(r, v) / radius
    anomaly = math.atan2(e_sin, e_cos)
    row[0], row[1] = p, math.sqrt(e_cos * e_cos + e_sin * e_sin)
    row[2], row[3] = math.atan2(math.sqrt(pole[0] ** 2 + pole[1] ** 2), pole[2]), node % math.tau
    row[4], row[5] = (latitude - anomaly) % math.tau, anomaly % math.tau


def _is_fitted(mission: Ground) -> bool:
    return bool(mission.orbit_sensors and mission.orbit_sensors.tle)


SENSOR = Sensor("element_sets", measure, Tracking, configure, is_fitted=_is_fitted)
