"""IGRF-14 against another implementation."""

from datetime import UTC, datetime

import numpy as np
import pytest

from ground.astro.magnetic import earth_fixed_field, igrf_coefficients
from ground.astro.timescales import days_since_j2000

# From ppigrf 2.1.0: the radius in km, colatitude and longitude; then up, south and east in nT.
PPIGRF = [
    ((2022, 7, 1), (7093.0, 30, 40), (-37949.832, -10690.383, 1981.424)),
    ((1965, 3, 1), (6371.2, 120, -50), (11992.779, -20627.524, -3791.365)),
    ((2028, 10, 1), (6800.0, 179, 200), (42627.902, 6953.905, 10418.820)),
    ((2025, 1, 1), (42164.0, 90, 75), (27.478, -103.626, -8.665)),
]


@pytest.mark.parametrize(("date", "place", "expected"), PPIGRF)
def test_the_magnetic_field_matches_ppigrf(date, place, expected):
    theta, phi = np.radians(place[1:])
    outward, east = np.array([np.cos(phi), np.sin(phi), 0]), [-np.sin(phi), np.cos(phi), 0]
    up = np.sin(theta) * outward + [0, 0, np.cos(theta)]
    day = days_since_j2000(datetime(*date, tzinfo=UTC))
    field = earth_fixed_field(day, 1e3 * place[0] * up[None])[0]
    assert 1e9 * np.array([up, np.cross(east, up), east]) @ field == pytest.approx(
        expected, abs=1e-3
    )


def test_the_field_is_continuous_over_the_pole():
    on, beside = earth_fixed_field(9000.0, np.array([[0, 0, 7e6], [-1.0, 1.0, 7e6]]))
    assert on == pytest.approx(beside, abs=1e-10)


def test_the_last_model_is_held_after_2030():
    assert 1e9 * igrf_coefficients([11_000.0, 30_000.0])[:, 1, 0] == pytest.approx(-29_287)
