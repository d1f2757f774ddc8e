"""Coasts in a real gravity field, and that field's potential from scipy's Legendre functions."""

from datetime import UTC, datetime

import numpy as np
from scipy.special import gammaln, lpmv

from ground.astro.orientation import body_axes
from ground.astro.timescales import DAY, days_since_j2000
from tests.support.forces import NO_SAIL, coasting

EPOCH = datetime(2024, 3, 1, tzinfo=UTC)
SUN_AND_MOON = {"third_bodies": ["sun", "moon"]}
LOW = {"a_km": 7078.137, "i_deg": 98.2}
GEOSTATIONARY = {"a_km": 42_164.17}
TRANSFER = {"a_km": 24_400, "e": 0.725, "i_deg": 27}
LOW_LUNAR = {"body": "moon", "frame": "equator", "a_km": 1838, "i_deg": 88}


def real_coast(orbit, environment, **changes):
    keys = {"sail": NO_SAIL, "epoch": EPOCH} | changes
    return coasting(orbit, {"sun": "ephemeris"} | environment, **keys)


def field_of(degree, **more):
    return {"gravity": {"degree": degree} | more}


def day_of(flight, time):
    return days_since_j2000(flight.epoch) + np.atleast_1d(time) / DAY


def disturbing_potential(flight, time, position):
    """Less the point mass's."""
    field = flight.environment.gravity
    x, y, z = body_axes(flight.orbit.body, day_of(flight, time))[0] @ position
    r, longitude = np.linalg.norm(position), np.arctan2(y, x)
    n, m = np.tril_indices(field.degree + 1, m=field.order + 1)
    norm = np.sqrt((2 - (m == 0)) * (2 * n + 1) * np.exp(gammaln(n - m + 1) - gammaln(n + m + 1)))
    legendre = (-1.0) ** m * norm * lpmv(m, n, np.clip(z / r, -1, 1))
    waves = field.cosine[n, m] * np.cos(m * longitude) + field.sine[n, m] * np.sin(m * longitude)
    return field.mu / r * np.sum((field.radius / r) ** n * legendre * waves)
