"""Degree-2 gravity, from the scenario's keys to the motion."""

import math
from datetime import UTC, datetime

import erfa
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.special import lpmv

from tests.support.forces import NO_SAIL, added_force, coasting, days_of, hold_attitude, unit

EPOCH = datetime(2031, 5, 17, 3, tzinfo=UTC)
SIDEREAL_DAY = 86_164.0989

# μ, the radius, and the fully normalised C20, C22 and S22.
FIELDS = {
    "earth": (3.986004e14, 6_378_137, -4.841654e-4, 2.43914e-6, -1.40017e-6),
    "mars": (4.282837e13, 3_396_000, -8.7450e-4, -8.4633e-5, 4.8939e-5),
    "venus": (3.248586e14, 6_051_000, -1.9697e-6, 8.578e-7, -9.55e-8),
    "mercury": (2.203187e13, 2_440_000, -2.2505e-5, 1.2454e-5, 0.0),
}
# The pole's right ascension and declination, the prime meridian at J2000 and its daily turn.
ROTATIONS = {
    "mars": (317.681, 52.887, 176.630, 350.89198226),
    "venus": (272.76, 67.16, 160.20, -1.4813688),
    "mercury": (281.0103, 61.4155, 329.5988, 6.1385108),
}


def body_frame(body, days):
    if body == "earth":
        return Rotation.from_euler("z", erfa.era00(erfa.DJ00, days))
    ascension, declination, meridian, rate = ROTATIONS[body]
    meridian += rate * (days + 69.184 / 86_400)  # these run on TT, and the Earth on UT
    angles = [90 + ascension, 90 - declination, meridian]
    return Rotation.from_euler("ZXZ", angles, degrees=True)


def potential(body, key, days, position):
    mu, radius, c20, c22, s22 = FIELDS[body]
    x, y, z = body_frame(body, days).inv().apply(position)
    r, angle = np.linalg.norm(position), 2 * math.atan2(y, x)
    zonal = math.sqrt(5) * c20 * lpmv(0, 2, z / r)
    sectoral = math.sqrt(5 / 12) * lpmv(2, 2, z / r) * (c22 * np.cos(angle) + s22 * np.sin(angle))
    return mu * radius**2 / r**3 * (zonal if key == "j2" else sectoral)


def term(body, key, time, position, epoch=EPOCH):
    flights = (
        coasting({"body": body}, {key: on}, sail=NO_SAIL, epoch=epoch) for on in (True, False)
    )
    return added_force(*flights, time=time, position=position)


@pytest.mark.parametrize("time", [0, 100_000])
@pytest.mark.parametrize("key", ["j2", "c22"])
@pytest.mark.parametrize("body", FIELDS)
def test_each_term_is_the_gradient_of_its_potential(body, key, time):
    days = days_of(EPOCH) + time / 86_400
    for direction in np.random.default_rng(1).normal(size=(3, 3)):
        position = 1.3 * FIELDS[body][1] * unit(direction)
        ahead, behind = (
            np.array([potential(body, key, days, position + shift) for shift in side * np.eye(3)])
            for side in (100, -100)
        )
        gradient = (ahead - behind) / 200
        error = term(body, key, time, position) - gradient
        # The truth turns the Earth by TT too, which puts its long axis 0.29° to the east.
        allowed = 2e-2 if (body, key) == ("earth", "c22") else 2e-3
        assert np.linalg.norm(error) < allowed * np.linalg.norm(gradient)


@pytest.mark.parametrize("longitude", [30, 75.1, 120, 165.1, -104.9, -60])
def test_a_geostationary_satellite_drifts_towards_75_east_or_105_west(longitude):
    """With J22 alone, at 0.0017°/day² at most."""
    start = math.degrees(erfa.era00(erfa.DJ00, days_of(EPOCH))) + longitude
    flight = coasting(
        {"a_km": 42_164.172, "true_anomaly_deg": start},
        {"c22": True},
        sail=NO_SAIL,
        epoch=EPOCH,
        step_s=SIDEREAL_DAY,
    )
    x, y, _ = hold_attitude(flight)[1]["position"].T
    drift = np.degrees(np.diff(np.unwrap(np.arctan2(y, x)), 2)) * (86_400 / SIDEREAL_DAY) ** 2
    expected = -0.0017 * math.sin(2 * math.radians(longitude - 75.1))
    assert drift == pytest.approx([expected], abs=2e-5)


@pytest.mark.parametrize("year", [2000, 2026, 2047])
def test_the_moons_long_axis_points_at_the_earth(year):
    """There C22 pulls hardest. The librations of up to 8° take a few per cent off."""
    epoch, time, r = datetime(year, 8, 9, tzinfo=UTC), 150_000, 2.5e6
    earthward = -unit(erfa.moon98(erfa.DJ00, days_of(epoch) + time / 86_400)["p"])
    pull = -term("moon", "c22", time, r * earthward, epoch) @ earthward
    assert 0.92 < pull / (9 * 4.9028e12 * 1738e3**2 * 2.238e-5 / r**4) < 1.001
