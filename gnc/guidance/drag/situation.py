"""Solar radiation pressure and aerodynamic flow at one instant, and the acceleration they give."""

import math
from typing import NamedTuple

import numpy as np

from gnc.jit import kernel
from gnc.physics.aerodynamics import airspeed
from gnc.physics.density import DENSITY_TERMS, fitted_density
from gnc.physics.sail import sail_force
from gnc.physics.shadow import in_shadow, shadow_cone
from gnc.physics.vectors import Vector, combine, dot, load, norm, scale, subtract, unit
from gnc.records import Array, Record
from gnc.vehicle import radiation_acceleration

VACUUM, FITTED, FROM_STATE = range(3)

# A law's grid is one long row. It starts with the density model for each span of time, then any
# POINT table.
AERO = np.dtype(
    [
        ("density", "<i8"),  # one of the three above
        ("plate", "<f8", 3),  # see physics.aerodynamics
        ("area_to_mass", "<f8"),
        ("spin", "<f8", 3),
        ("heights", "<f8", 2),
        ("span", "<f8"),  # s that each density model covers
        ("spans", "<i8"),
        ("point_counts", "<i8", 4),  # nodes on each of the table's axes; zeros for no table
        ("point_ranges", "<f8", (4, 2)),
        ("look_ahead", "<i8"),
    ]
)

# In eclipse a trace of sunlight is kept, so that ties go to the attitude that suits eclipse exit.
ECLIPSE_TRACE = 1e-8


class Situation(NamedTuple):
    sunlight: Vector  # unit vector from the Sun
    radiation: float  # ε, m/s²
    wind: Vector  # unit vector of the flow, relative to the spacecraft
    aerodynamic: float  # 2q = ρ V² A/m, m/s²
    b: Vector
    plate: Vector


def check_aero(aero: Record, grid: Array, others: int = 0) -> None:
    """`others` is how much of the grid follows the atmosphere's part."""
    counts = aero["point_counts"].tolist()
    if min(aero["spans"], *counts) < 0 or 1 in counts or (aero["density"] and not aero["spans"]):
        raise ValueError("the atmosphere's models have impossible sizes")
    if grid.shape != (1, DENSITY_TERMS * int(aero["spans"]) + 3 * math.prod(counts) + others):
        raise ValueError("the grid is not the size of the atmosphere's models")
    if aero["density"] and not (0 < aero["heights"][0] < aero["heights"][1] and aero["span"] > 0):
        raise ValueError("the density model covers no heights or no time")


@kernel
def model_density(
    settings: Record, grid: Array, time: float, sun: Vector, position: Vector
) -> float:
    """The fitted atmospheric density, in kg/m³ and at most 1."""
    return fitted_density(settings.aero, settings.body, grid, time, sun, position)


@kernel
def situation_at(
    vehicle: Record,
    settings: Record,
    sun: Vector,
    position: Vector,
    velocity: Vector,
    density: float,
) -> Situation:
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
        density * dot(through, through) * aero.area_to_mass,
        load(vehicle.b),
        load(aero.plate),
    )


@kernel
def total_force(situation: Situation, normal: Vector) -> Vector:
    """The acceleration in m/s²: ε f(b, sunlight, n) + 2q f(plate, wind, n), f = `sail_force`."""
    radiation_force = sail_force(situation.b, situation.sunlight, normal)
    return combine(
        situation.radiation,
        radiation_force,
        situation.aerodynamic,
        sail_force(situation.plate, situation.wind, normal),
    )
