"""Mean elements against SciPy's coast under J2, and in a real field against a long coast."""

import numpy as np
import pytest
from numpy.polynomial import Legendre
from scipy.integrate import solve_ivp, trapezoid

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


def averaged_by_scipy(body, position, velocity, period):
    """a and the eccentricity vector, over a period each way with a triangular weight."""

    def rates(_, state):
        r, pole = state[:3], body.equator[2]
        radius, z = np.linalg.norm(r), r @ pole
        oblate = (1 - 5 * (z / radius) ** 2) * r + 2 * z * pole
        pull = r + 1.5 * body.j2 * (body.radius / radius) ** 2 * oblate
        return [*state[3:], *(-body.mu / radius**3 * pull)]

    shares, total = np.linspace(0, 1, 40_001), 0.0
    for end in (-period, period):
        start, options = [*position, *velocity], {"rtol": 1e-13, "atol": 1e-9}
        path = solve_ivp(rates, (0, end), start, "DOP853", end * shares, **options).y.T
        rows = osculating(body.mu, {"position": path[:, :3], "velocity": path[:, 3:]})
        total += trapezoid((1 - shares[:, None]) * rows[:, :4], shares, axis=0)
    return total


@pytest.mark.parametrize(
    ("orbit", "metres"),
    [
        (LOW, 0.002),
        (TRANSFER | {"true_anomaly_deg": 40}, 0.2),
        ({"a_km": 70_000, "e": 0.9, "i_deg": 63, "true_anomaly_deg": 170}, 1),
        ({"body": "mars", "a_km": 3900, "e": 0.05, "i_deg": 70}, 0.01),
    ],
)
def test_under_j2_they_are_the_average_of_scipys_coast(orbit, metres):
    flight = real_coast(orbit, {"j2": True})
    body, r, v = flight.orbit.body, flight.orbit.position, flight.orbit.velocity
    found = MeanElements(scene_of(flight))(np.zeros(1), r[None], v[None])[0]
    expected = averaged_by_scipy(body, r, v, 2 * np.pi * np.sqrt(found[0] ** 3 / body.mu))
    assert found[0] == pytest.approx(expected[0], abs=metres, rel=0)
    assert found[1:4] == pytest.approx(expected[1:], abs=1e-8)


@pytest.mark.parametrize("environment", [{"j2": True}, field_of(4) | SUN_AND_MOON])
def test_a_state_has_the_same_ones_whatever_is_averaged_with_it(environment):
    flight = real_coast(LOW, environment)
    factors = np.array([1, 1.5, 1.3, 1.02, 1.41, 1.1])[:, None]  # among them, a hyperbola
    times, v = np.zeros(len(factors)), factors * flight.orbit.velocity
    r, find = np.tile(flight.orbit.position, (len(v), 1)), MeanElements(scene_of(flight))
    alone = np.vstack([find(times[[i]], r[[i]], v[[i]]) for i in range(len(v))])
    assert np.isfinite(alone).all()
    assert find(times, r, v) == pytest.approx(alone, rel=1e-11, abs=1e-13)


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
    stride = len(states) // 120
    some = (states[name][::stride] for name in ("time", "position", "velocity"))
    mean = MeanElements(scene_of(flight))(*some)
    mean[:, 4:] /= np.linalg.norm(mean[:, 4:], axis=1, keepdims=True)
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
