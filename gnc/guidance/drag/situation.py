"""Solar radiation pressure and aerodynamic flow at one instant, and the acceleration they give."""

from typing import NamedTuple

from gnc.guidance.orbit_settings import OrbitSettings
from gnc.jit import kernel
from gnc.physics.aerodynamics import airspeed
from gnc.physics.density import fitted_density
from gnc.physics.sail import sail_force
from gnc.physics.shadow import in_shadow, shadow_cone
from gnc.physics.vectors import Vector, combine, dot, load, norm, scale, subtract, unit
from gnc.records import Array
from gnc.vehicle import Vehicle, radiation_acceleration

# In eclipse a trace of sunlight is kept, so that ties go to the attitude that suits eclipse exit.
ECLIPSE_TRACE = 1e-8


class Situation(NamedTuple):
    sunlight: Vector  # unit vector from the Sun
    radiation: float  # ε, m/s²
    wind: Vector  # unit vector of the flow, relative to the spacecraft
    aerodynamic: float  # 2q = ρ V² A/m, m/s²
    b: Vector
    plate: Vector


@kernel
def model_density(
    settings: OrbitSettings, grid: Array, time: float, sun: Vector, position: Vector
) -> float:
    """The fitted atmospheric density, in kg/m³ and at most 1."""
    return fitted_density(settings.aero, settings.body, grid, time, sun, position)


@kernel
def situation_at(
    vehicle: Vehicle,
    settings: OrbitSettings,
    sun: Vector,
    position: Vector,
    velocity: Vector,
    density: float,
    drag_scale: float,
) -> Situation:
    """`drag_scale` is the estimated drag over the table's."""
    aero, body = settings.aero, settings.body
    from_sun = subtract(position, sun)
    sun_distance = norm(sun)
    radius, flare = shadow_cone(body.shadow, body.radius, sun_distance)
    dark = in_shadow(radius, flare, -dot(position, sun) / sun_distance, norm(position))
    through = airspeed(load(aero.spin), position, velocity)
    return Situation(
        unit(from_sun),
        radiation_acceleration(vehicle, from_sun) * (ECLIPSE_TRACE if dark else 1.0),
        unit(scale(-1.0, through)),
        density * dot(through, through) * (aero.area_to_mass * drag_scale),
        load(vehicle.b),
        load(aero.plate),
    )


@kernel
def total_force(situation: Situation, normal: Vector) -> Vector:
    """The acceleration in m/s²: ε f(b, sunlight, n) + 2q f(plate, wind, n), f = `sail_force`."""
    by_sunlight = sail_force(situation.b, situation.sunlight, normal)
    by_wind = sail_force(situation.plate, situation.wind, normal)
    return combine(situation.radiation, by_sunlight, situation.aerodynamic, by_wind)
