"""Carry an estimate along the sail's history, by the orbit filter's prediction."""

import math

from gnc.jit import kernel
from gnc.navigation.prediction import Model, predict, slide
from gnc.navigation.records import Estimate
from gnc.orbit_sensors.history import STEADY, normal_of
from gnc.orbit_sensors.records import Navigator
from gnc.physics.field import pole_at
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, dot, load, norm, store, unit
from gnc.vehicle import Vehicle

_LONGEST_ARC, _MOST_ARCS = 8.0, 32  # rad of orbit in one prediction, whose sub-steps are bounded


@kernel
def replay(navigator: Navigator, vehicle: Vehicle, estimate: Estimate, end: float) -> None:
    """Outside the history the sail's attitude counts as unknown."""
    history = navigator.memory.history
    if not estimate.agreed:
        return
    if end < estimate.time:
        coast(navigator, estimate, end - estimate.time)
        estimate.time = end
    latest = load(navigator.memory.normal)
    _carry(navigator, vehicle, estimate, min(history.since, end), latest, False)
    for index in range(history.count):
        leg = history.legs[index]
        if estimate.time < min(leg.until, end):
            mean = normal_of(leg)
            is_known = norm(mean) > STEADY
            _carry(navigator, vehicle, estimate, min(leg.until, end), unit(mean), is_known)
    _carry(navigator, vehicle, estimate, end, latest, False)


@kernel
def coast(navigator: Navigator, estimate: Estimate, span: float) -> None:
    """Either way, under gravity alone."""
    settings = navigator.settings
    store(estimate.held.pole, pole_at(settings.body, settings.field, estimate.time))
    slide(settings.body, estimate, span)


@kernel
def _carry(
    navigator: Navigator,
    vehicle: Vehicle,
    estimate: Estimate,
    end: float,
    normal: Vector,
    is_known: bool,
) -> None:
    if not estimate.time < end:
        return
    settings, back = navigator.settings, navigator.work.back
    has_faces = load(settings.back_b) != load(vehicle.b)
    is_back_lit = has_faces and dot(normal, sun_position(vehicle.sun, end)) > 0.0
    lit = back if is_back_lit else vehicle
    model = Model(lit, settings.body, settings.field, settings.aero, settings.filter, 0.0)
    radius = norm(load(estimate.mean))
    wanted = (end - estimate.time) * math.sqrt(settings.body.mu / radius) / (radius * _LONGEST_ARC)
    for left in range(int(wanted) + 1 if wanted < _MOST_ARCS else _MOST_ARCS, 0, -1):
        until = end - (end - estimate.time) * (left - 1) / left
        predict(model, settings.grid, estimate, until, normal, is_known, 1.0)
