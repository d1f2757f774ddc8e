"""Steer along a primer vector ψ under radiation pressure and drag, with slew look-ahead."""

import math
from typing import Protocol, TypeAlias

from gnc.actuators.attitude import feathered
from gnc.block import Core
from gnc.guidance.drag.look_ahead import SAMPLES, Forecast, choose_sample, note_sample, slot
from gnc.guidance.drag.point import PointWork, look_up_attitude
from gnc.guidance.drag.search import search_attitude
from gnc.guidance.drag.situation import Situation, model_density, situation_at
from gnc.guidance.orbit_settings import OrbitSettings
from gnc.guidance.steering import Steering, best_normal
from gnc.jit import inlined, kernel
from gnc.messages.step import State
from gnc.physics.aerodynamics import airspeed
from gnc.physics.density import FROM_STATE, VACUUM
from gnc.physics.elements import ElementWeights, primer
from gnc.physics.kepler import Ellipse, period, state_at, true_anomaly_of
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.vectors import (
    Vector,
    across,
    combine,
    cross,
    dot,
    load,
    norm,
    out_of_axes,
    scale,
    subtract,
)
from gnc.records import Array, Struct


class Pilot(Struct):
    forecast: Forecast
    point: PointWork


class _PilotMemory(Protocol):
    steering: Steering
    pilot: Pilot


PilotCore: TypeAlias = Core[OrbitSettings, _PilotMemory]

# A forecast is made afresh once it is out by this share of its spacing, or its ψ by this share.
_LATE, _STALE = 0.2, 0.02


@kernel
def steer(
    core: PilotCore,
    grid: Array,
    sun: Vector,
    orbit: Ellipse,
    regular_weights: ElementWeights,
    aero: PointWork | None,
) -> Vector:
    """The normal that maximises ψ·u, now or over the look-ahead horizon.

    ψ is that of `regular_weights` on `orbit`.
    `aero` is the pilot's `point`, or None for a law that is compiled for sunlight alone.
    """
    settings, state, forecast = core.settings, core.state, core.memory.pilot.forecast
    if settings.aero.look_ahead and not forecast.made <= state.time < forecast.expires:
        _look_ahead(core, grid, sun, orbit, regular_weights, aero)
    if forecast.choice:
        return load(forecast.best[slot(forecast, forecast.choice)])
    now, r = situation_now(core, grid, sun)
    return best_attitude(core, grid, now, primer_at(orbit, regular_weights, r), aero)


@kernel
def _look_ahead(
    core: PilotCore,
    grid: Array,
    sun: Vector,
    orbit: Ellipse,
    regular_weights: ElementWeights,
    aero: PointWork | None,
) -> None:
    """Bring the forecast up to date, and choose from it.

    The horizon has moved on by one sample, so only the last is new unless the orbit or ψ changed.
    """
    vehicle, settings, state = core.vehicle, core.settings, core.state
    forecast = core.memory.pilot.forecast
    mu, r = settings.body.mu, load(state.position)
    momentum = norm(cross(r, load(state.velocity)))
    correction = density_correction(settings, grid, state, sun)
    horizon = min(longest_slew() * vehicle.step / vehicle.max_turn, longest_horizon(mu, orbit))
    spacing = vehicle.step * math.ceil(horizon / (SAMPLES * vehicle.step))
    first, ahead = 0, r
    if forecast_holds(forecast, orbit, regular_weights, r, spacing * momentum / dot(r, r)):
        first, ahead = SAMPLES - 1, load(forecast.position[slot(forecast, SAMPLES - 1)])
        forecast.first = slot(forecast, 1)
    anomaly = true_anomaly_of(orbit.axes, ahead)
    for i in range(first, SAMPLES):
        anomaly += (spacing if i else 0.5 * spacing) * momentum / dot(ahead, ahead)
        ahead, speed = state_at(mu, orbit, anomaly)
        density = correction * model_density(settings, grid, state.time, sun, ahead)
        then = situation_at(
            vehicle, settings, sun, ahead, speed, density, core.navigation.drag_scale
        )
        psi = primer_at(orbit, regular_weights, ahead)
        note_sample(forecast, i, ahead, then, psi, best_attitude(core, grid, then, psi, aero))
    normal = body_z(load_quaternion(state.quaternion))
    turn = vehicle.max_turn * spacing / vehicle.step
    forecast.choice = choose_sample(forecast, then, normal, turn)
    forecast.made = state.time
    forecast.expires = state.time + spacing - 0.5 * vehicle.step


@inlined
def longest_slew() -> float:
    """In rad, that the horizon has time for."""
    return 0.75 * math.pi


@kernel
def longest_horizon(mu: float, orbit: Ellipse) -> float:
    return period(mu, orbit)


@kernel
def forecast_holds(
    forecast: Forecast, orbit: Ellipse, regular_weights: ElementWeights, r: Vector, stride: float
) -> bool:
    """Whether the forecast's second sample is half a `stride` (rad) ahead, and ψ is as it was."""
    there = load(forecast.position[slot(forecast, 1)])
    lead = math.atan2(dot(cross(r, there), orbit.axes[2]), dot(r, there))
    if not abs(lead - 0.5 * stride) < _LATE * stride:
        return False
    size = change = 0.0
    for i in (slot(forecast, 1), slot(forecast, SAMPLES - 1)):
        psi = primer_at(orbit, regular_weights, load(forecast.position[i]))
        error = subtract(psi, load(forecast.wanted[i]))
        size, change = size + dot(psi, psi), change + dot(error, error)
    return change < _STALE**2 * size


@kernel
def situation_now(core: PilotCore, grid: Array, sun: Vector) -> tuple[Situation, Vector]:
    """The situation and the position at mid-step, since a command holds for a whole step."""
    vehicle, settings, state = core.vehicle, core.settings, core.state
    r, v, half = load(state.position), load(state.velocity), 0.5 * vehicle.step
    r, v = combine(1.0, r, half, v), combine(1.0, v, -half * settings.body.mu / norm(r) ** 3, r)
    correction = density_correction(settings, grid, state, sun)
    density = correction * model_density(settings, grid, state.time, sun, r)
    return situation_at(vehicle, settings, sun, r, v, density, core.navigation.drag_scale), r


@kernel
def resting_normal(settings: OrbitSettings, state: State, sunlight: Vector) -> Vector:
    """The attitude that makes no force."""
    wind = airspeed(load(settings.aero.spin), load(state.position), load(state.velocity))
    normal = body_z(load_quaternion(state.quaternion))
    return edge_on(sunlight, wind, settings.aero.density != VACUUM, normal)


@kernel
def edge_on(sunlight: Vector, wind: Vector, has_atmosphere: bool, near: Vector) -> Vector:
    """The normal nearest to `near` that is edge-on to the Sun, and to the wind if there is any."""
    if not has_atmosphere:
        return feathered(sunlight, near)
    normal = across(sunlight, cross(sunlight, wind))
    return normal if dot(normal, near) >= 0.0 else scale(-1.0, normal)


@kernel
def density_correction(settings: OrbitSettings, grid: Array, state: State, sun: Vector) -> float:
    """What the model must be multiplied by to agree with the state's density, if that is sent."""
    if settings.aero.density != FROM_STATE:
        return 1.0
    return state.density / max(
        model_density(settings, grid, state.time, sun, load(state.position)), 1e-200
    )


@kernel
def primer_at(orbit: Ellipse, regular_weights: ElementWeights, position: Vector) -> Vector:
    """ψ per unit of time, not of anomaly, so that samples at equal intervals can be added.

    In the frame of `position`, with dx/dt = √(a/μ) ψ·u / (1 − e²) for the x of `primer`.
    """
    e, distance = orbit.e, norm(position)
    cos = dot(position, orbit.axes[0]) / distance
    sin = dot(position, orbit.axes[1]) / distance
    shrink = 1.0 / (1.0 + e * cos)
    psi = primer(regular_weights, e, (e + cos) * shrink, math.sqrt(1.0 - e * e) * sin * shrink)
    return out_of_axes(orbit.axes, (psi[0] / shrink, psi[1] / shrink, psi[2] / shrink))


@kernel
def best_attitude(
    core: PilotCore, grid: Array, situation: Situation, psi: Vector, aero: PointWork | None
) -> Vector:
    """The normal that maximises ψ·u.

    With drag it is from the POINT table, or from the global search where no table covers it.
    Without drag it is from the steering table.
    """
    vehicle, settings, memory = core.vehicle, core.settings, core.memory
    if aero is not None:  # noqa: SIM102 (numba drops a branch only for a test of None alone)
        if situation.aerodynamic != 0.0:
            if settings.aero.point_counts[0]:
                normal = look_up_attitude(settings.aero, grid, aero, situation, psi)
                if dot(normal, normal) > 0.0:
                    return normal
            return search_attitude(situation, psi, vehicle.max_cone)
    return best_normal(memory.steering, situation.sunlight, psi)
