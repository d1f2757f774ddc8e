"""Cosine Sun sensors as measurements, one at a time, with the sunlight that the body reflects."""

import math

import numpy as np

from gnc.attitude.rotations import compose, out_of_body, row, set_row
from gnc.attitude_sensors.kalman import (
    angle_covariance,
    correct,
    correlated,
    set_angle_row,
    total_variance,
    turn_back,
    whiten,
)
from gnc.attitude_sensors.records import ALBEDO, ANGLE, Determination
from gnc.attitude_sensors.surroundings import Surroundings
from gnc.jit import kernel
from gnc.physics.linear import fill
from gnc.physics.quaternions import Quaternion, load_quaternion
from gnc.physics.vectors import across, cross, dot, into_axes, norm, scale, unit
from gnc.records import Array

# Rings round the nadir, at Gauss's points in the cosine of the zenith angle on the ground.
_RINGS, _SPOKES = 4, 12
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_RINGS)
_ZENITH_COS, _SHARES = (_NODES + 1) / 2, _WEIGHTS / _SPOKES
_AZIMUTHS = (np.arange(_SPOKES) + np.arange(_RINGS)[:, None] % 2 / 2) * math.tau / _SPOKES
_COS, _SIN = np.cos(_AZIMUTHS), np.sin(_AZIMUTHS)
_RAY_WIDTH = 0.35  # rad, in the body's angular radius

_ALBEDO_ERROR = 0.02  # of the model, as a share of the brightest that a sensor could see
_SUN_ERROR = 2e-4  # rad, of the board's ephemeris
_LASTING_TIME = 60.0  # s, of those errors as the filter feels them
_GATE = 30.0  # χ² with one degree of freedom passes this four times in a hundred million
_MISFIT_WEIGHT = 1 / 32
_SURE, _OFF_PEAK = 5.0, 4.0  # standard deviations


@kernel
def brightest_albedo(block: Determination, around: Surroundings) -> float:
    """About what a sensor that faces the nadir would read."""
    sun, distance = block.settings.sun, norm(around.position)
    ratio = min(sun.body_radius / distance, 1.0)
    height = dot(around.position, around.to_sun) / distance
    beyond = math.sqrt(1.0 - ratio * ratio)  # how far past the terminator lit ground still shows
    return sun.albedo * ratio * ratio * max(height, 0.15 * (height + beyond), 0.0)


@kernel
def find_albedos(block: Determination, around: Surroundings, attitude: Quaternion) -> None:
    """Each sensor's signal from a diffuse sphere of the mean albedo, in `work.albedos`.

    The edge of the view is as soft as a ray is wide, so that few rays are enough.
    """
    sun, work = block.settings.sun, block.work
    fill(work.albedos, 0.0)
    if not brightest_albedo(block, around) > 0.0:
        return
    down = scale(-1.0, unit(around.position))
    sunward = across(down, around.to_sun)
    axes = down, sunward, cross(down, sunward)
    for i in range(sun.count):
        set_row(work.normals, i, into_axes(axes, out_of_body(attitude, row(sun.normals, i))))
    sun_down, sun_along, _ = into_axes(axes, around.to_sun)
    ratio = min(sun.body_radius / norm(around.position), 1.0)
    sharpness = 1.0 / (_RAY_WIDTH * ratio * math.sqrt(1.0 - sun.edge**2))
    for ring in range(_RINGS):
        zenith_cos = _ZENITH_COS[ring]
        zenith_sin = math.sqrt(1.0 - zenith_cos**2)
        sin = ratio * zenith_sin  # of the ray's angle from the nadir
        cos = math.sqrt(1.0 - sin * sin)
        share = sun.albedo * _SHARES[ring] * ratio * ratio * zenith_cos / cos
        level = -sun_down * (zenith_cos * cos + zenith_sin * sin)
        tilt = sun_along * (zenith_sin * cos - zenith_cos * sin)
        for spoke in range(_SPOKES):
            light = share * max(level + tilt * _COS[ring, spoke], 0.0)
            ray = cos, sin * _COS[ring, spoke], sin * _SIN[ring, spoke]
            for i in range(sun.count):
                incidence = max(dot(row(work.normals, i), ray), 0.0)
                seen = min(max(0.5 + sharpness * (incidence - sun.edge), 0.0), 1.0)
                work.albedos[i] += light * incidence * (seen if sun.edge > 1e-6 else 1.0)


@kernel
def has_signal(signal: float) -> bool:
    """A dead sensor reads exactly zero, which says nothing. So does NaN."""
    return signal != 0.0 and abs(signal) < 1e3


@kernel
def read_sun(
    block: Determination, around: Surroundings, signals: Array, age: float, step: float
) -> bool:
    """Whether any was taken. Sensors that do not see the Sun measure the albedo."""
    sun, memory, work = block.settings.sun, block.memory, block.work
    back, brightest = turn_back(memory, age, step), brightest_albedo(block, around)
    find_albedos(block, around, compose(load_quaternion(memory.estimate.attitude), back))
    is_taken = False
    for i in range(sun.count):
        signal = np.float64(signals[i])
        if not has_signal(signal):
            continue
        attitude = compose(load_quaternion(memory.estimate.attitude), back)
        normal = out_of_body(attitude, row(sun.normals, i))
        incidence, slope = dot(normal, around.to_sun), cross(normal, around.to_sun)
        total, albedo = total_variance(memory, ANGLE), work.albedos[i]
        direct, is_lit = signal - (1.0 + memory.albedo) * albedo, incidence > sun.edge
        # The albedo was found for the place now, and as if the attitude had no error.
        blur = _ALBEDO_ERROR**2 + (around.orbit_rate * age) ** 2 + total
        squared_error = brightest * min(4.0 * albedo, brightest) * blur + _SUN_ERROR**2
        # The variances of the first two terms. A turn about the sunlight alone adds to neither.
        linear = angle_covariance(memory, slope, slope)
        curved = total * max(total - angle_covariance(memory, around.to_sun, around.to_sun), 0.0)
        if (incidence - sun.edge) ** 2 < _SURE**2 * (linear + curved + _SUN_ERROR**2):
            # The Sun may be on either side of the edge of the view. Only a clear signal tells.
            is_lit = direct > 0.5 * sun.edge
            doubt = sun.noise**2 + squared_error + (sun.albedo_variation * albedo) ** 2
            if not (is_lit and direct * direct > _SURE**2 * doubt):
                continue
        if is_lit and linear < _OFF_PEAK**2 * curved:
            continue  # near the peak of its cosine, an error either way would read the same
        squared_error += 0.25 * is_lit * curved
        interval = max(sun.period, step)
        set_angle_row(memory, work, 0, scale(1.0 * is_lit, slope), age)
        work.rows[0, ALBEDO], work.innovations[0] = albedo, direct - is_lit * incidence
        work.variances[0] = sun.noise**2 + correlated(
            math.sqrt(squared_error), _LASTING_TIME, interval
        )
        misfit = whiten(memory, work, 1)
        if is_lit or not misfit < _GATE:
            memory.sun_misfit += _MISFIT_WEIGHT * (min(misfit, _GATE) - memory.sun_misfit)
        if misfit < _GATE:
            correct(memory, work, 1, step)
            is_taken |= is_lit
    return is_taken
