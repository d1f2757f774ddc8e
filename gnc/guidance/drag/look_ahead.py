"""Receding-horizon look-ahead: with a slew limit, the best attitude now may be a poor target.

Each candidate is "slew to the attitude that is best at sample j, and follow the optimum from then
on". Simulating each over the horizon, and comparing Σ ψ·u, finds when to start a slew early and
when to skip one.
"""

import math

from gnc.guidance.drag.situation import Situation, total_force
from gnc.jit import inlined, kernel
from gnc.physics.vectors import Vector, across, combine, dot, load, scale, store
from gnc.records import Array, Struct, array

SAMPLES = 16  # a power of two


class Forecast(Struct):
    position: Array = array((SAMPLES, 3))  # these arrays are a ring: see `slot`
    sunlight: Array = array((SAMPLES, 3))
    wind: Array = array((SAMPLES, 3))
    accelerations: Array = array((SAMPLES, 2))
    wanted: Array = array((SAMPLES, 3))
    best: Array = array((SAMPLES, 3))
    gain: Array = array(SAMPLES)  # ψ·u at the best attitude
    first: int
    choice: int
    made: float
    expires: float


@inlined
def slot(forecast: Forecast, sample: int) -> int:
    """The row of the forecast that holds this sample."""
    return (forecast.first + sample) & (SAMPLES - 1)


@kernel
def note_sample(
    forecast: Forecast,
    sample: int,
    position: Vector,
    situation: Situation,
    wanted: Vector,
    best: Vector,
) -> None:
    i = slot(forecast, sample)
    store(forecast.position[i], position)
    store(forecast.sunlight[i], situation.sunlight)
    store(forecast.wind[i], situation.wind)
    forecast.accelerations[i, 0] = situation.radiation
    forecast.accelerations[i, 1] = situation.aerodynamic
    store(forecast.wanted[i], wanted)
    store(forecast.best[i], best)
    forecast.gain[i] = dot(wanted, total_force(situation, best))


@kernel
def choose_sample(forecast: Forecast, now: Situation, normal: Vector, turn: float) -> int:
    """The sample to slew towards. `turn` is the largest slew between two samples, in rad.

    No attitude beats a sample's best, so a candidate is dropped as soon as it has lost more
    than the leader loses in all.
    """
    slew = math.cos(turn), math.sin(turn)
    choice = 0
    most, lost = _fly_out(forecast, now, normal, slew, 0, 0, math.inf)
    if allowed_loss(lost) <= 0.0:
        return 0
    for j in range(1, SAMPLES):
        value, loss = _fly_out(forecast, now, normal, slew, 0, j, allowed_loss(lost))
        if value > most + 1e-9 * abs(most):
            choice, most, lost = j, value, loss
    # A slew that gains may gain more if it is delayed.
    for j in range(2, SAMPLES if choice else 0):
        if _fly_out(forecast, now, normal, slew, 1, j, allowed_loss(lost))[0] > most:
            return 0
    return choice


@inlined
def allowed_loss(by_leader: float) -> float:
    return by_leader


@kernel
def _fly_out(
    forecast: Forecast,
    now: Situation,
    normal: Vector,
    slew: tuple[float, float],
    wait: int,
    aim: int,
    may_lose: float,
) -> tuple[float, float]:
    """Σ ψ·u over the horizon, and what it loses to slewing; −∞ if that passes `may_lose`.

    The slew towards sample `aim` starts at sample `wait`. `slew` is the cosine and sine of a turn.
    """
    total = lost = 0.0
    cos, sin = slew
    for sample in range(SAMPLES):
        i = slot(forecast, sample)
        aimed = i if sample < wait else slot(forecast, max(sample, aim))
        target = load(forecast.best[aimed])
        target = target if dot(target, normal) >= 0.0 else scale(-1.0, target)
        arrives = dot(target, normal) >= cos
        normal = target if arrives else combine(cos, normal, sin, across(normal, target))
        if arrives and aimed == i:
            total += forecast.gain[i]
            continue
        radiation, aerodynamic = forecast.accelerations[i, 0], forecast.accelerations[i, 1]
        sunlight, wind = load(forecast.sunlight[i]), load(forecast.wind[i])
        then = Situation(sunlight, radiation, wind, aerodynamic, now.b, now.plate)
        gain = dot(load(forecast.wanted[i]), total_force(then, normal))
        total, lost = total + gain, lost + forecast.gain[i] - gain
        if lost > may_lose:
            return -math.inf, lost
    return total, lost
