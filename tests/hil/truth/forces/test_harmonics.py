"""The gravity field in spherical harmonics, from the scenario's keys to the motion."""

import numpy as np
import pytest

from ground.astro.orientation import body_axes, spin_axis, spin_rate
from tests.support.forces import STEP, added_force, hold_attitude, unit
from tests.support.real_field import (
    LOW,
    LOW_LUNAR,
    SUN_AND_MOON,
    TRANSFER,
    day_of,
    disturbing_potential,
    field_of,
    real_coast,
)

OREKIT = np.array([-5_987_102.38, 436_045.08, -3_736_669.37])  # version 13.1.9, and satkit 0.24.1


@pytest.mark.parametrize("step", [10, 45, 600, 86_400])
def test_a_day_in_low_orbit_ends_where_orekits_does(step):
    flight = real_coast(LOW, field_of(20) | SUN_AND_MOON, duration_days=1, step_s=step)
    assert np.linalg.norm(hold_attitude(flight)[1]["position"][-1] - OREKIT) < 0.03


@pytest.mark.parametrize(
    ("orbit", "degree", "order", "height"),
    [
        (LOW_LUNAR, 70, 70, 1.02),
        (LOW_LUNAR, 70, 70, 2.0),
        (LOW_LUNAR, 33, 5, 1.05),
        (LOW, 70, 70, 1.04),
        (LOW, 21, 0, 1.1),
        (LOW, 2, 2, 1.1),
    ],
)
def test_the_pull_is_the_gradient_of_scipys_potential(orbit, degree, order, height):
    """At both poles too, and between two rows of the table of the body's turning."""
    orbit = orbit | {"frame": "eme2000"}  # the same start with the field and without
    flight, time = real_coast(orbit, field_of(degree, order=order)), 100_000
    body, middle = flight.orbit.body, time + STEP / 2
    pole = body_axes(body, day_of(flight, middle))[0, 2]
    for direction in [pole, -pole, *np.random.default_rng(1).normal(size=(3, 3))]:
        position = height * body.radius * unit(direction)
        ahead, behind = (
            np.array([disturbing_potential(flight, middle, position + shift) for shift in shifts])
            for shifts in (100 * np.eye(3), -100 * np.eye(3))
        )
        gradient = (ahead - behind) / 200
        start = position - flight.orbit.velocity * STEP / 2
        found = added_force(flight, real_coast(orbit, {}), time=time, position=start)
        error = np.linalg.norm(found - gradient) / np.linalg.norm(gradient)
        assert error < 1e-5


@pytest.mark.parametrize("orbit", [LOW | {"a_km": 6700}, TRANSFER])
def test_jacobis_constant_is_kept(orbit):
    flight = real_coast(orbit, field_of(70), duration_days=1, step_s=1200)
    body, states = flight.orbit.body, hold_attitude(flight)[1]
    r, v = states["position"], states["velocity"]
    field = [disturbing_potential(flight, *at) for at in zip(states["time"], r, strict=True)]
    energy = np.sum(v * v, axis=1) / 2 - body.mu / np.linalg.norm(r, axis=1) - field
    jacobi = energy - spin_rate(body) * np.cross(r, v) @ spin_axis(body, day_of(flight, 43_200))[0]
    assert np.ptp(jacobi) < 1e-9 * abs(energy[0])
