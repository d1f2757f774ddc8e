"""The Earth's main magnetic field, IGRF-14."""

import math
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from gnc.records import Array
from ground.astro.orientation import crowded_earth_axes
from ground.astro.timescales import DAY, days_since_j2000

IGRF_RADIUS = 6_371_200.0
_IGRF_DEGREE = 13
_IGRF_YEARS = np.arange(1900, 2031, 5)

_NEW_YEARS = (_IGRF_YEARS - 1970).astype("M8[Y]") - np.datetime64("2000-01-01T12")
_DAYS = _NEW_YEARS / np.timedelta64(1, "D")


def igrf_coefficients(days: ArrayLike) -> Array:
    """In T, on days since J2000: g(n, m) at [..., n, m], and h(n, m) at [..., m − 1, n].

    They are linear between the model's epochs. Outside those, the nearest is held.
    """
    place = np.interp(np.asarray(days, float), _DAYS, np.arange(len(_DAYS)))
    before = np.minimum(place.astype(int), len(_DAYS) - 2)
    share = np.asarray(place - before)[..., None, None]
    return (1 - share) * _models()[before] + share * _models()[before + 1]


def dipole_moment(day: float) -> Array:
    """Of the first degree alone, in T m³ and EME2000: B = (3 (m·r̂) r̂ − m)/r³."""
    terms = igrf_coefficients(day)
    fixed = np.array([terms[1, 1], terms[0, 1], terms[1, 0]])
    return IGRF_RADIUS**3 * fixed @ crowded_earth_axes(np.array([day]))[0]


def magnetic_field(epoch: datetime, times: ArrayLike, positions: ArrayLike) -> Array:
    """Rows of the field in T, at these seconds from the epoch. Both vectors are in EME2000."""
    days = days_since_j2000(epoch) + np.atleast_1d(np.asarray(times, float)) / DAY
    axes = crowded_earth_axes(days)
    fixed = (axes @ np.atleast_2d(positions)[..., None])[..., 0]
    return (earth_fixed_field(days, fixed)[:, None] @ axes)[:, 0]


def earth_fixed_field(days: ArrayLike, positions: Array) -> Array:
    """−∇V in the ITRF, with V = a Σ (a/r)ⁿ⁺¹ (g cos mλ + h sin mλ) Pₙᵐ(cos θ), Schmidt's P."""
    coefficients, (x, y, z) = igrf_coefficients(days), positions.T
    r, longitude = np.linalg.norm(positions, axis=1), np.arctan2(y, x)
    cos, sin = z / r, np.maximum(np.hypot(x, y) / r, 1e-12)
    up, south, east = np.zeros((3, len(r)))
    sectoral = np.ones(len(r))
    for m in range(_IGRF_DEGREE + 1):
        if m:
            sectoral = sectoral * sin * (math.sqrt(1 - 0.5 / m) if m > 1 else 1)
        p, slope = sectoral, m * sectoral * cos / sin
        last = last_slope = np.zeros(len(r))
        along, across = np.cos(m * longitude), np.sin(m * longitude)
        for n in range(m, _IGRF_DEGREE + 1):
            g, h = coefficients[..., n, m], coefficients[..., m - 1, n] * (m > 0)
            fall = (IGRF_RADIUS / r) ** (n + 2)
            up += (n + 1) * fall * (g * along + h * across) * p
            south -= fall * (g * along + h * across) * slope
            east += m * fall * (g * across - h * along) * p / sin
            a, b = np.array([2 * n + 1, math.sqrt(n * n - m * m)]) / math.sqrt((n + 1) ** 2 - m * m)
            slope, last_slope = a * (cos * slope - sin * p) - b * last_slope, slope
            p, last = a * cos * p - b * last, p
    outward, along, across = up * sin + south * cos, np.cos(longitude), np.sin(longitude)
    return np.column_stack(
        [outward * along - east * across, outward * across + east * along, up * cos - south * sin]
    )


@cache
def _models() -> Array:
    return 1e-9 * np.load(Path(__file__).parent / "fields" / "igrf14.npy")
