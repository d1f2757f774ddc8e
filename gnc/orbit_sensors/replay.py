"""Carry an estimate along the sail's history, by the orbit filter's prediction."""

import math

from gnc.jit import kernel
from gnc.navigation.prediction import Model, predict, slide
from gnc.navigation.records import Estimate
from gnc.orbit_sensors.history import line_of, misfit
from gnc.orbit_sensors.records import Navigator
from gnc.physics.field import pole_at
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, combine, dot, load, norm, scale, store, unit
from gnc.vehicle import Vehicle

_LONGEST_ARC = 8.0  # rad of orbit in one prediction, whose sub-steps are bounded
_LARGEST_TURN = 0.01  # rad, for which one normal stands. Drag near edge-on is that sensitive
_MOST_PIECES = 64
_STILL = (0.0, 0.0, 0.0)


@kernel
def replay(navigator: Navigator, vehicle: Vehicle, estimate: Estimate, end: float) -> None:
    """Outside the history the sail's attitude counts as unknown."""
    history, guess = navigator.memory.history, load(navigator.memory.normal)
    if not estimate.agreed:
        return
    if end < estimate.time:
        coast(navigator, estimate, end - estimate.time)
        estimate.time = end
    began = history.since
    _carry(navigator, vehicle, estimate, min(began, end), guess, _STILL, 1.0)
    for index in range(history.count):
        until = history.legs[index].until
        if estimate.time < min(until, end):
            (mean, change), span = line_of(history.legs[index]), max(until - began, 1e-9)
            start = combine(1.0, mean, (estimate.time - began) / span - 0.5, change)
            rate, error = scale(1.0 / span, change), misfit(mean, change)
            _carry(navigator, vehicle, estimate, min(until, end), start, rate, error)
        began = until
    _carry(navigator, vehicle, estimate, end, guess, _STILL, 1.0)


@kernel
def coast(navigator: Navigator, estimate: Estimate, span: float) -> None:
    """Either way, under gravity alone."""
    settings, held = navigator.settings, estimate.held
    store(held.pole, pole_at(settings.body, settings.field, estimate.time))
    held.until = estimate.time + min(span, 0.0)
    slide(settings.body, estimate, span)


@kernel
def _carry(
    navigator: Navigator,
    vehicle: Vehicle,
    estimate: Estimate,
    end: float,
    start: Vector,
    rate: Vector,
    error: float,
) -> None:
    """The normal moves on from `start` at this `rate`, with this `error` in rad."""
    settings, work, began = navigator.settings, navigator.work, estimate.time
    if not began < end:
        return
    # To the force, an error in the normal is much as one in the Sun's direction.
    work.tuning.sun_error = settings.filter.sun_error + 2.0 * error
    radius, has_faces = (
        norm(load(estimate.mean)),
        load(settings.films[0]) != load(settings.films[1]),
    )
    motion = math.sqrt(settings.body.mu / radius) / radius
    wanted = (end - began) * max(motion / _LONGEST_ARC, norm(rate) / _LARGEST_TURN)
    for left in range(int(wanted) + 1 if wanted < _MOST_PIECES else _MOST_PIECES, 0, -1):
        until = end - (end - estimate.time) * (left - 1) / left
        normal = unit(combine(1.0, start, 0.5 * (estimate.time + until) - began, rate))
        is_back_lit = has_faces and dot(normal, sun_position(vehicle.sun, until)) > 0.0
        film = load(settings.films[1 if is_back_lit else 0])
        model = Model(vehicle, settings.body, settings.field, settings.aero, work.tuning, 0.0, film)
        predict(model, settings.grid, estimate, until, normal, True, 1.0)
