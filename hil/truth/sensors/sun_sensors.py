"""Coarse Sun sensors. Each reads the light on a flat cell, as a share of full sunlight there:

    f max(n·s, 0) + (A/π) ∫ max(cos z, 0) max(n·u, 0) dΩ + noise

n is its normal, s points at the Sun, and f is the share of the Sun's disc that shows. The integral
is over the directions u of the body's disc, where the Sun's zenith angle is z and the albedo A.
Light from beyond the field of view is not seen.
"""

import math
from typing import Any

import numpy as np

from gnc.jit import kernel
from gnc.records import Array, Struct, array, scalar
from hil.truth.algebra import Triple, cross, dot, length, rotate, times, triple, unit
from hil.truth.messages import State
from hil.truth.parts import Ground
from hil.truth.rotations import to_body
from hil.truth.sensors.noise import normal_pair
from hil.truth.sensors.sampling import (
    SLOTS,
    Sampling,
    configure_sampling,
    slot_arriving,
    slot_taken,
)
from hil.truth.sensors.sensor import Sensor
from hil.truth.spacecraft import Equipped

_MOST, _STREAM = 12, 20
# Directions of equal solid angle on a golden spiral, so that no edge cuts many alike.
_RAYS = 512
_DEPTHS = (np.arange(_RAYS) + 0.5) / _RAYS
_COS, _SIN = (f(np.arange(_RAYS) * math.pi * (3 - math.sqrt(5))) for f in (np.cos, np.sin))


class SunSensors(Struct):
    count: int
    normals: Array = array((_MOST, 3))
    edge: float  # the cosine of the field of view
    noise: float
    body_radius: float
    albedo: float
    albedo_variation: float
    albedo_time: float
    seed: int = scalar(dtype="<u8")
    albedo_seed: int = scalar(dtype="<u8")
    sampling: Sampling
    samples: Array = array((SLOTS, _MOST), dtype="<f4")
    rays: Array = array((4, _RAYS), dtype="<f4")  # work space: directions, and their light


def is_fitted(mission: Ground) -> bool:
    return bool(mission.attitude_sensors and mission.attitude_sensors.sun)


def configure(sensors: SunSensors, true: Equipped, mission: Ground) -> None:
    given = mission.attitude_sensors.sun
    sensors.count, sensors.normals[: len(given.normals)] = len(given.normals), given.normals
    sensors.edge, sensors.noise = math.cos(given.field_of_view), given.noise
    sensors.body_radius, sensors.albedo = mission.surroundings.body.radius, given.albedo
    sensors.albedo_variation, sensors.albedo_time = given.albedo_variation, given.albedo_time
    seeds = np.random.SeedSequence([mission.truth.seed, _STREAM]).generate_state(2, "u8")
    sensors.seed, sensors.albedo_seed = seeds
    configure_sampling(sensors.sampling, given.sampling, mission.step)


@kernel
def measure(sensors: SunSensors, true: Equipped, _: State, readings: Any, step: int) -> None:
    taken, arriving = slot_taken(sensors.sampling, step), slot_arriving(sensors.sampling, step)
    if taken >= 0:
        _sample(sensors, true, sensors.samples[taken], step)
    for i in range(sensors.count):
        readings.sun_signals[i] = sensors.samples[arriving, i] if arriving >= 0 else math.nan
    readings.sun_age = sensors.sampling.age


@kernel
def _sample(sensors: SunSensors, true: Equipped, signals: Array, step: int) -> None:
    to_sun, down = times(-1.0, triple(true.ray)), times(-1.0, unit(triple(true.position)))
    aside = unit(cross(down, (1.0, 0.0, 0.0) if abs(down[0]) < 0.5 else (0.0, 1.0, 0.0)))
    axes, albedo = (down, aside, cross(down, aside)), _albedo_at(sensors, true.time)
    ratio = min(sensors.body_radius / length(triple(true.position)), 1.0)
    is_day = albedo > 0.0 and dot(down, to_sun) < math.sqrt(1.0 - ratio * ratio)
    if is_day:
        _light_rays(sensors.rays, ratio, to_body(axes, to_sun))
    for i in range(sensors.count):
        normal = rotate(true.quaternion, triple(sensors.normals[i]))
        signal = true.light * dot(normal, to_sun) if dot(normal, to_sun) >= sensors.edge else 0.0
        if is_day:
            signal += albedo * _gathered(sensors.rays, to_body(axes, normal), sensors.edge)
        if sensors.noise:
            signal += sensors.noise * normal_pair(sensors.seed, _MOST * step + i)[0]
        signals[i] = signal


@kernel
def _albedo_at(sensors: SunSensors, time: float) -> float:
    """Clouds and coasts pass below, so it moves smoothly from one random value to the next."""
    knot = int(time / sensors.albedo_time)
    phase = 0.5 * math.pi * (time / sensors.albedo_time - knot)
    before, after = (
        normal_pair(sensors.albedo_seed, knot)[0],
        normal_pair(sensors.albedo_seed, knot + 1)[0],
    )
    draw = math.cos(phase) * before + math.sin(phase) * after
    return sensors.albedo * max(1.0 + sensors.albedo_variation * draw, 0.0)


@kernel
def _light_rays(rays: Array, ratio: float, to_sun: Triple) -> None:
    """In axes whose first is the nadir. `ratio` is the body's radius over its distance."""
    depth = 1.0 - math.sqrt(1.0 - ratio * ratio)  # the disc's solid angle over 2π
    for k in range(_RAYS):
        cos = 1.0 - depth * _DEPTHS[k]
        sin = math.sqrt(1.0 - cos * cos)
        reach = cos - math.sqrt(max(ratio * ratio - sin * sin, 0.0))  # to the ground, in distances
        ray = cos, sin * _COS[k], sin * _SIN[k]
        height = (reach * dot(ray, to_sun) - to_sun[0]) / ratio  # the cosine of the zenith angle
        rays[0, k], rays[1, k], rays[2, k] = ray
        rays[3, k] = 2.0 * depth / _RAYS * max(height, 0.0)


@kernel
def _gathered(rays: Array, normal: Triple, edge: float) -> float:
    total = 0.0
    for k in range(_RAYS):
        incidence = normal[0] * rays[0, k] + normal[1] * rays[1, k] + normal[2] * rays[2, k]
        total += rays[3, k] * incidence * (incidence >= edge)
    return total


SENSOR = Sensor("sun_sensors", measure, SunSensors, configure, is_fitted=is_fitted)
