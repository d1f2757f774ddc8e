"""Steer along a primer ψ through light, air or both, looking ahead if the slew is limited."""

import math

import numpy as np

from gnc.guidance.air.look_ahead import FORECAST, SAMPLES, choose_sample, note_sample
from gnc.guidance.air.point import POINT_WORK, look_up_attitude
from gnc.guidance.air.search import search_attitude
from gnc.guidance.air.situation import FROM_STATE, Situation, model_density, situation_at
from gnc.guidance.steering import best_normal
from gnc.jit import kernel
from gnc.physics.elements import Mix, primer
from gnc.physics.kepler import Ellipse, period, state_at, true_anomaly_of
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.vectors import Vector, combine, cross, dot, load, norm, out_of_axes
from gnc.records import Array, Record

PILOT = np.dtype([("forecast", FORECAST), ("point", POINT_WORK)])


@kernel
def steer(
    vehicle: Record,
    settings: Record,
    grid: Array,
    memory: Record,
    state: Record,
    sun: Vector,
    orbit: Ellipse,
    mix: Mix,
) -> Vector:
    """ψ is that of `mix` on `orbit`. The memory needs a `steering` and a `pilot`."""
    forecast = memory.pilot.forecast
    mu = settings.body.mu
    r = load(state.position)
    v = load(state.velocity)
    correction = density_correction(settings, grid, state, sun)
    if settings.air.look_ahead and not forecast.made <= state.time < forecast.expires:
        horizon = min(0.75 * math.pi * vehicle.step / vehicle.max_turn, 0.25 * period(mu, orbit))
        spacing = vehicle.step * math.ceil(horizon / (SAMPLES * vehicle.step))
        anomaly = true_anomaly_of(orbit.axes, r)
        ahead = r
        for i in range(SAMPLES):
            anomaly += (spacing if i else 0.5 * spacing) * norm(cross(r, v)) / dot(ahead, ahead)
            ahead, speed = state_at(mu, orbit, anomaly)
            density = correction * model_density(settings, grid, state.time, sun, ahead)
            then = situation_at(vehicle, settings, sun, ahead, speed, density)
            psi = _primer_at(orbit, mix, ahead)
            note_sample(forecast, i, then, psi, _best(vehicle, settings, grid, memory, then, psi))
        normal = body_z(load_quaternion(state.quaternion))
        turn = vehicle.max_turn * spacing / vehicle.step
        forecast.choice = choose_sample(forecast, then, normal, turn)
        forecast.made = state.time
        forecast.expires = state.time + spacing - 0.5 * vehicle.step
    if forecast.choice:
        return load(forecast.best[forecast.choice])
    # The command holds for a whole step, so it is chosen for the middle of it.
    half = 0.5 * vehicle.step
    r, v = combine(1.0, r, half, v), combine(1.0, v, -half * mu / norm(r) ** 3, r)
    density = correction * model_density(settings, grid, state.time, sun, r)
    now = situation_at(vehicle, settings, sun, r, v, density)
    return _best(vehicle, settings, grid, memory, now, _primer_at(orbit, mix, r))


@kernel
def density_correction(settings: Record, grid: Array, state: Record, sun: Vector) -> float:
    """What the model must be multiplied by to agree with the state's density, if that is sent."""
    if settings.air.density != FROM_STATE:
        return 1.0
    return state.density / max(
        model_density(settings, grid, state.time, sun, load(state.position)), 1e-200
    )


@kernel
def _primer_at(orbit: Ellipse, mix: Mix, position: Vector) -> Vector:
    """Per unit of time, not of anomaly, so that samples along the way can be added."""
    e, distance = orbit.e, norm(position)
    cos = dot(position, orbit.axes[0]) / distance
    sin = dot(position, orbit.axes[1]) / distance
    shrink = 1.0 / (1.0 + e * cos)
    psi = primer(mix, e, (e + cos) * shrink, math.sqrt(1.0 - e * e) * sin * shrink)
    return out_of_axes(orbit.axes, (psi[0] / shrink, psi[1] / shrink, psi[2] / shrink))


@kernel
def _best(
    vehicle: Record,
    settings: Record,
    grid: Array,
    memory: Record,
    situation: Situation,
    psi: Vector,
) -> Vector:
    if situation.wind_push == 0.0:
        return best_normal(memory.steering, situation.light, psi)
    if settings.air.point_counts[0]:
        normal = look_up_attitude(settings.air, grid, memory.pilot.point, situation, psi)
        if dot(normal, normal) > 0.0:
            return normal
    return search_attitude(situation, psi, vehicle.max_cone)
