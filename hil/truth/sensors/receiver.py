"""A GNSS receiver: fixes in Earth-fixed axes and GPS time, with white noise, which come late.

Its pulse has the board read its own clock at the time of each fix. The Earth's axes are
W Rz(θ) C, with ERFA's matrices of precession and nutation C and of polar motion W.
`hil.plant.receiver` renews those.
"""

import math
from typing import Protocol

from gnc.jit import inlined, kernel
from gnc.records import Array, Records, Struct, array, scalar
from hil.truth.algebra import Triple, add, dot, plus, put, times, triple
from hil.truth.messages import State
from hil.truth.parts import Ground
from hil.truth.sensors.clock import orbit_seeds
from hil.truth.sensors.noise import noisy, normal_pair
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import Equipped

ON_THEIR_WAY = 32  # the most measurements that have been taken and not yet sent

WEEK = 604_800.0
_KNOT_SPACING = 10_800.0  # s, over which nutation is straight to 0.0001″
_SPIN = 7.292115146706979e-5  # rad/s


class FixReadings(Protocol):
    has_fix: int
    fix_week: int
    fix_seconds: float
    fix_clock: float
    fix_position: Array
    fix_velocity: Array


class _Knot(Struct):
    celestial: Array = array((3, 3))
    polar: Array = array((3, 3))
    angle: float


class _Fix(Struct):
    time: float
    clock: float
    position: Array = array(3)
    velocity: Array = array(3)


class Receiver(Struct):
    period: int  # these three in steps
    latency: int
    spacing: int  # of the knots
    step: float
    position_noise: float
    velocity_noise: float
    pulse_noise: float
    week: int  # these two are of the epoch
    seconds: float
    seed: int = scalar(dtype="<u8")
    knots: Records[_Knot] = array(4)  # a ring, as the next is
    fixes: Records[_Fix] = array(ON_THEIR_WAY)


def configure(receiver: Receiver, true: Equipped, mission: Ground) -> None:
    gnss = mission.orbit_sensors.gnss
    for name in ("period", "latency", "position_noise", "velocity_noise", "pulse_noise"):
        receiver[name] = getattr(gnss, name)
    receiver.step, receiver.spacing = mission.step, max(int(_KNOT_SPACING / mission.step), 1)
    receiver.seed = orbit_seeds(mission)[1]


@inlined
def measure(receiver: Receiver, true: Equipped, _: State, readings: FixReadings, step: int) -> None:
    if step % receiver.period == 0:
        _take_fix(receiver, true, step)
    taken = step - receiver.latency
    fix = receiver.fixes[max(taken, 0) // receiver.period % ON_THEIR_WAY]
    readings.has_fix = is_due = taken >= 0 and taken % receiver.period == 0
    weeks = math.floor((receiver.seconds + fix.time) / WEEK)
    readings.fix_week = is_due * (receiver.week + weeks)
    readings.fix_seconds = is_due * (receiver.seconds + (fix.time - weeks * WEEK))
    readings.fix_clock = is_due * fix.clock
    put(readings.fix_position, times(1.0 * is_due, triple(fix.position)))
    put(readings.fix_velocity, times(1.0 * is_due, triple(fix.velocity)))


@kernel
def _take_fix(receiver: Receiver, true: Equipped, step: int) -> None:
    index, span = step // receiver.spacing, receiver.spacing * receiver.step
    first, last = receiver.knots[index % 4], receiver.knots[(index + 1) % 4]
    share = true.time / span - index
    unsteady = (last.angle - first.angle - _SPIN * span + math.pi) % math.tau - math.pi
    angle = first.angle + share * (_SPIN * span + unsteady)
    r = _between(first.celestial, last.celestial, share, triple(true.position))
    v = _between(first.celestial, last.celestial, share, triple(true.velocity))
    v = add(v, (_SPIN * r[1], -_SPIN * r[0], 0.0))
    r = _between(first.polar, last.polar, share, _turned(r, angle))
    v = _between(first.polar, last.polar, share, _turned(v, angle))

    fix, seed = receiver.fixes[step // receiver.period % ON_THEIR_WAY], receiver.seed
    put(fix.position, noisy(r, receiver.position_noise, seed, 3 * step))
    put(fix.velocity, noisy(v, receiver.velocity_noise, seed, 3 * step + 1))
    jitter = receiver.pulse_noise * normal_pair(seed, 2 * (3 * step + 2))[0]
    fix.time, fix.clock = true.time, true.time + true.clock_offset + jitter


@kernel
def _between(first: Array, last: Array, share: float, u: Triple) -> Triple:
    """u, times the matrix that lies this share of the way from the first to the last."""
    early = dot(triple(first[0]), u), dot(triple(first[1]), u), dot(triple(first[2]), u)
    late = dot(triple(last[0]), u), dot(triple(last[1]), u), dot(triple(last[2]), u)
    return plus(times(1.0 - share, early), share, late)


@kernel
def _turned(u: Triple, angle: float) -> Triple:
    cos, sin = math.cos(angle), math.sin(angle)
    return cos * u[0] + sin * u[1], cos * u[1] - sin * u[0], u[2]


def _is_fitted(mission: Ground) -> bool:
    return bool(mission.orbit_sensors and mission.orbit_sensors.gnss)


SENSOR = Sensor("receiver", measure, Receiver, configure, is_fitted=_is_fitted)
