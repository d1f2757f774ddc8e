"""The truth's drag, lift and re-entry, from the scenario's keys to the motion."""

import math

import erfa
import numpy as np
import pymsis
import pytest

from tests.support.forces import J2000, added_force, coasting, hold_attitude, unit

AERO = {"atmosphere": "nrlmsise-00", "f107": 190, "f107_mean": 120, "ap": 30}


@pytest.mark.parametrize("rotates", [True, False])
@pytest.mark.parametrize(("sigma_n", "sigma_t", "ratio"), [(0.8, 0.8, 0.05), (0.6, 0.9, 0.3)])
@pytest.mark.parametrize("normal", [(0.2, 0.7, 0.5), (0.8, -0.3, -0.4), (0.5, 0.1, 0.9)])
def test_the_force_is_a_plates_pressure_and_shear(rotates, sigma_n, sigma_t, ratio, normal):
    """Over the equator at J2000, where neither flattening nor precession moves the place."""
    sail = {
        "normal_accommodation": sigma_n,
        "tangential_accommodation": sigma_t,
        "thermal_speed_ratio": ratio,
    }
    orbit = {"a_km": 6378.137 + 400, "i_deg": 60, "raan_deg": 40}
    flight, vacuum = (
        coasting(orbit, aero, sail=sail, epoch=J2000)
        for aero in (AERO | {"atmosphere_rotates": rotates}, {})
    )
    longitude = 40 - math.degrees(erfa.era00(erfa.DJ00, 0))
    noon = np.datetime64("2000-01-01T12:00")
    density = pymsis.calculate(noon, longitude % 360, 0, 400, 190, 120, [[30] * 7], version=0)
    wind = rotates * np.cross([0, 0, 7.2921e-5], flight.orbit.position) - flight.orbit.velocity
    inward = unit(normal) * np.sign(wind @ normal)
    speed, onto = np.linalg.norm(wind), wind @ inward
    pressure = onto * ((2 - sigma_n) * onto + sigma_n * ratio * speed)
    shear = onto * sigma_t * (wind - onto * inward)
    expected = float(density.flat[0]) * 80 / 16 * (pressure * inward + shear)
    error = added_force(flight, vacuum, normal) - expected
    assert np.linalg.norm(error) < 1e-3 * np.linalg.norm(expected)


@pytest.mark.parametrize(("asked", "height_km"), [(None, 120), (200, 200)])
def test_the_flight_ends_on_crossing_the_re_entry_height(asked, height_km):
    orbit = {"a_km": 6700, "e": 0.04, "true_anomaly_deg": 250}
    flight = coasting(orbit, AERO | {"reentry_km": asked}, sail={"area_m2": 0.01}, step_s=1)
    heights = np.linalg.norm(hold_attitude(flight)[1]["position"], axis=1) / 1e3 - 6378.1363
    assert heights[-1] <= height_km < heights[:-1].min()
