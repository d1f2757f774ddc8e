"""The look-ahead of `gnc.guidance.drag.look_ahead`, for a sail that keeps one face lit.

A candidate is a route as well as a sample, and the horizon has time for a half turn. The route is
kept in the forecast's `choice`, above the bits that `slot` reads.
"""

import math

from gnc.faces.routes import DIRECT, on_lit_side, slewed
from gnc.guidance.drag.look_ahead import SAMPLES, Forecast, slot
from gnc.guidance.drag.situation import Situation, total_force
from gnc.jit import inlined, kernel
from gnc.physics.vectors import Vector, dot, load

_BETTER = 1.0 - 1e-9


@inlined
def longest_half_turn() -> float:
    """From one side's last thrusting attitude round the rim to the other's, and a little more."""
    return 1.5 * math.pi


@inlined
def route_of(choice: int) -> int:
    return choice // SAMPLES


@kernel
def choose_route(forecast: Forecast, now: Situation, normal: Vector, turn: float) -> int:
    """The sample to slew towards, plus SAMPLES times the route. `normal` is out of the dark face.

    `turn` is the largest slew between two samples, in rad.
    """
    slew = math.cos(min(turn, math.pi)), math.sin(min(turn, math.pi))
    choice, least = 0, _loss(forecast, now, normal, slew, 0, 0, math.inf)
    for candidate in range(1, 2 * SAMPLES if least > 0.0 else 0):
        loss = _loss(forecast, now, normal, slew, 0, candidate, least)
        if loss < _BETTER * least:
            choice, least = candidate, loss
    # A slew that gains may gain more if it is delayed.
    for candidate in range(2, 2 * SAMPLES if choice else 0):
        if _loss(forecast, now, normal, slew, 1, candidate, least) < _BETTER * least:
            return 0
    return choice


@kernel
def _loss(
    forecast: Forecast,
    now: Situation,
    normal: Vector,
    slew: tuple[float, float],
    wait: int,
    candidate: int,
    may_lose: float,
) -> float:
    """The Σ ψ·u that slewing loses over the horizon; ∞ as soon as that passes `may_lose`.

    Until the sample `wait`, the sail follows the best attitude directly.
    """
    lost, aim = 0.0, candidate % SAMPLES
    for sample in range(SAMPLES):
        i = slot(forecast, sample)
        aimed = i if sample < wait else slot(forecast, max(sample, aim))
        route = DIRECT if sample < wait else route_of(candidate)
        target = on_lit_side(load(forecast.best[aimed]), load(forecast.sunlight[aimed]), normal)
        sunlight, arrives = load(forecast.sunlight[i]), dot(target, normal) >= slew[0]
        normal = slewed(route, normal, target, sunlight, slew)
        if arrives and aimed == i:
            continue
        radiation, aerodynamic = forecast.accelerations[i, 0], forecast.accelerations[i, 1]
        then = Situation(sunlight, radiation, load(forecast.wind[i]), aerodynamic, now.b, now.plate)
        lost += forecast.gain[i] - dot(load(forecast.wanted[i]), total_force(then, normal))
        if lost > may_lose:
            return math.inf
    return lost
