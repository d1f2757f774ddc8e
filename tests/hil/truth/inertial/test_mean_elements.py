"""Mean elements in a real field, against a Hann-weighted average of a long coast."""

import numpy as np
import pytest
from numpy.polynomial import Legendre

from hil.plant.mean_elements import MeanElements
from hil.regimes.orbit.plant import scene_of
from tests.support.forces import hold_attitude
from tests.support.judging import judged
from tests.support.real_field import (
    GEOSTATIONARY,
    LOW,
    LOW_LUNAR,
    SUN_AND_MOON,
    TRANSFER,
    field_of,
    real_coast,
)

INCLINED = {"a_km": 6850, "i_deg": 51, "e": 0.005}
EARTH_AND_SUN = {"third_bodies": ["earth", "sun"]}


def osculating(mu, states):
    """Rows of a, the eccentricity vector and the orbit's unit normal."""
    r, v = states["position"], states["velocity"]
    radius, h = np.linalg.norm(r, axis=1, keepdims=True), np.cross(r, v)
    a = 1 / (2 / radius - np.sum(v * v, axis=1, keepdims=True) / mu)
    return np.hstack([a, np.cross(v, h) / mu - r / radius, h / np.linalg.norm(h, axis=1)[:, None]])


def sizes(rows):
    parts = np.split(np.atleast_2d(rows), [1, 4], axis=1)
    return np.array([np.linalg.norm(part, axis=1).max() for part in parts])


@pytest.mark.parametrize(
    ("orbit", "environment", "days", "step", "allowed"),
    [
        (LOW, field_of(20) | SUN_AND_MOON, 8, 120, (1, 1e-6, 1e-6)),
        (INCLINED, field_of(70) | SUN_AND_MOON, 8, 120, (1, 1e-6, 2e-6)),
        (GEOSTATIONARY, field_of(8) | SUN_AND_MOON, 8, 900, (5, 1e-6, 2e-6)),
        (TRANSFER, field_of(20) | SUN_AND_MOON, 8, 60, (5, 1e-6, 1e-6)),
        (LOW_LUNAR, field_of(70) | EARTH_AND_SUN, 0.5, 30, (1, 1e-6, 1e-6)),
    ],
)
def test_they_are_smooth_and_have_the_average_of_the_osculating_ones(
    orbit, environment, days, step, allowed
):
    """Both are weighted alike, so that a curving drift does not count as an error."""
    flight = real_coast(orbit, environment, duration_days=days, step_s=step)
    _, states = hold_attitude(flight)
    mean_shape, stride = MeanElements(scene_of(flight)), len(states) // 120
    shapes = [mean_shape(s["time"], s["position"], s["velocity"]) for s in states[::stride]]
    mean = np.array([[a, *e, *(h / np.linalg.norm(h))] for a, e, h in shapes])
    hann, times = np.hanning(len(states)), states["time"][::stride]
    bias = np.average(osculating(flight.orbit.body.mu, states), 0, hann)
    bias -= np.average(mean, 0, hann[::stride])
    ripple = np.column_stack([row - Legendre.fit(times, row, 8)(times) for row in mean.T])
    assert (sizes(bias) < allowed).all()
    assert (sizes(ripple) < allowed).all()


def test_the_geostationary_resonance_is_drift():
    """At 30° E the Earth's C22 raises the orbit by 130 m a day, or lowers it at 120° E."""
    for anomaly, sign in ((189.4, -1), (279.4, 1)):
        orbit = GEOSTATIONARY | {"true_anomaly_deg": anomaly}
        world, states = hold_attitude(
            real_coast(orbit, field_of(2), duration_days=3, step_s=21_600)
        )
        rates = np.diff(judged(world.mission, states).series["a_km"]) * 4
        assert rates == pytest.approx(sign * 0.1325, rel=0.02)


def test_an_orbit_that_is_not_bound_has_its_osculating_elements():
    flight = real_coast(LOW, field_of(4) | SUN_AND_MOON)
    world, states = hold_attitude(real_coast(LOW, field_of(4) | SUN_AND_MOON, step_s=172_800))
    for factor in (1.41, 1.5):  # a period of months, and a hyperbola
        states["velocity"][0] = factor * flight.orbit.velocity
        found = judged(world.mission, states[:1]).series["a_km"]
        assert 1e3 * found == pytest.approx(osculating(flight.orbit.body.mu, states[:1])[0, 0])
