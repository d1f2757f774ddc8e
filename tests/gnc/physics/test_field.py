"""The board's gravity, against SciPy's Legendre functions and ERFA."""

import math

import numpy as np
import pytest
from scipy.special import lpmv

from gnc.physics.field import field_acceleration, pole_at
from gnc.physics.moon import moon_position
from ground.astro.gravity import normalising_factor
from ground.astro.orientation import body_axes, spin_axis
from ground.astro.timescales import DAY, days_since_j2000
from ground.design.orbit.field import board_field
from tests.support.de440 import place
from tests.support.scenarios import mission


def _in_field(body, a_km, degree, days=2):
    return mission(
        "acs3-raise-circular",
        duration_days=days,
        orbit={"body": body, "a_km": a_km},
        environment={"j2": None, "gravity": {"degree": degree}},
    )


def _potential(field, axes, position):
    x, y, z = axes @ position
    r, longitude = math.hypot(x, y, z), math.atan2(y, x)
    terms = (
        (field.radius / r) ** n
        * (-1) ** m
        * normalising_factor(n, m)
        * lpmv(m, n, z / r)
        * (
            field.cosine[n, m] * math.cos(m * longitude)
            + field.sine[n, m] * math.sin(m * longitude)
        )
        for n in range(2, field.degree + 1)
        for m in range(n + 1)
        if (n, m) != (2, 0)
    )
    return field.mu / r * sum(terms)


@pytest.mark.parametrize(("body", "a_km", "degree"), [("earth", 6800, 20), ("moon", 1790, 70)])
@pytest.mark.parametrize("direction", [(0.4, -0.5, 0.7), (0.003, 0.0, -1.0)])
def test_the_harmonics_are_the_gradient_of_the_potential(body, a_km, degree, direction):
    flown = _in_field(body, a_km, degree)
    axes = body_axes(flown.orbit.body, days_since_j2000(flown.epoch))[0]
    position = 1e3 * a_km * np.array(direction) @ axes / np.linalg.norm(direction)
    field = flown.environment.gravity
    slopes = [
        (_potential(field, axes, position + step) - _potential(field, axes, position - step)) / 20
        for step in 10 * np.eye(3)
    ]
    found = field_acceleration(*board_field(flown), 0.0, tuple(position))
    assert np.linalg.norm(np.subtract(found, slopes)) < 1e-4 * np.linalg.norm(slopes)


def test_the_board_follows_the_moons_pole_for_years():
    flown = _in_field("moon", 3000, 4, days=3000)
    known, days = board_field(flown), np.linspace(0, 3000, 50)
    true = spin_axis(flown.orbit.body, days_since_j2000(flown.epoch) + days)
    found = [pole_at(known.body, known.field, DAY * day) for day in days]
    assert np.degrees(np.linalg.norm(true - true[0], axis=1)).max() > 2
    assert np.degrees(np.linalg.norm(found - true, axis=1)).max() < 0.15


def test_the_moons_series_is_within_one_percent_of_de440s():
    days = np.linspace(-36_500, 36_500, 2001)
    true = place("moon", days, "earth")[:, :3]
    errors = np.array([moon_position(day / 36_525) for day in days]) - true
    assert np.max(np.linalg.norm(errors, axis=1) / np.linalg.norm(true, axis=1)) < 0.01


def test_degrees_too_weak_to_matter_stay_on_the_ground():
    degrees = [board_field(_in_field("earth", a, 70)).field["degree"] for a in (6700, 8000, 42164)]
    assert degrees[0] == 70 > degrees[1] > degrees[2] == 4
