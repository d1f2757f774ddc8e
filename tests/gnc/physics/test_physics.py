"""The flight core's models, against independent ones."""

import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from gnc.guidance.steering import best_normal
from gnc.guidance.steering_table import tabulate_steering
from gnc.physics.element_names import ELEMENTS
from gnc.physics.elements import element_value, element_weights, primer
from gnc.physics.kepler import eccentric_anomaly, state_at
from gnc.physics.mean_orbit import mean_ellipse
from gnc.physics.optics import PRESETS, Optics
from gnc.physics.polynomials import RootFinder, find_roots
from gnc.physics.sail import sail_force
from gnc.physics.sun import sun_position
from ground.astro.bodies import BODIES
from ground.astro.ephemeris import moving_sun_series, sun_states
from ground.laws.tables.vehicle import SUN_MARGIN
from hil.plant.mean_elements import MeanElements
from hil.regimes.orbit.plant import scene_of
from hil.truth.sunlight import Film, radiation_force
from tests.support.gauss import elements_of
from tests.support.problems import random_problem
from tests.support.scenarios import mission

ANY_OPTICS = st.builds(Optics, *[st.floats(0, 1).map(lambda x: round(x, 3))] * 6)
RAY = (1.0, 0.0, 0.0)


@given(ANY_OPTICS, st.floats(0, math.tau))
def test_sail_force_is_the_photons_momentum(optics, angle):
    normal = (math.cos(angle), 0.6 * math.sin(angle), 0.8 * math.sin(angle))
    film = np.array([(*optics, 0, 1, False, optics)], Film.dtype)[0]
    truth = radiation_force(film, optics.reflectivity, RAY, normal)
    assert sail_force(optics.coefficients, RAY, normal) == pytest.approx(truth, abs=1e-14)


@pytest.mark.parametrize(
    ("name", "critical", "half_angle"),
    [("jpl-square", 72.56270, 55.48585), ("nea-scout", 74.21503, 58.62459)],
)
def test_steering_switches_at_the_critical_angle(name, critical, half_angle):
    steering = tabulate_steering(PRESETS[name].coefficients, math.pi / 2)
    edge = math.acos(steering["end_cos"][0])
    normal = best_normal(steering, RAY, (math.cos(edge - 1e-9), math.sin(edge - 1e-9), 0.0))
    assert math.degrees(edge) - 90 == pytest.approx(half_angle, abs=1e-5)
    assert math.degrees(math.acos(normal[0])) == pytest.approx(critical, abs=1e-5)


@given(
    st.sampled_from(list(PRESETS.values())) | ANY_OPTICS, st.sampled_from([math.pi / 2, 1.4, 0.7])
)
@example(Optics(0.062, 0.0, 0.0, 0.0, 0.062, 0.0), math.pi / 2)
def test_steering_is_the_global_maximum(optics, max_cone):
    b = optics.coefficients
    cones = np.linspace(-max_cone, max_cone, 4001)
    steering = tabulate_steering(b, max_cone)
    c = np.cos(cones)
    push = c * (b[1] * c + b[2])
    forces = np.column_stack([c * (b[0] + push), push * np.sin(cones)])
    for angle in np.linspace(0, math.pi, 61):
        wanted = (math.cos(angle), math.sin(angle), 0.0)
        normal = best_normal(steering, RAY, wanted)
        assert abs(normal[0]) >= math.cos(max_cone) - 1e-9
        assert np.dot(sail_force(b, RAY, normal), wanted) >= (forces @ wanted[:2]).max() - 1e-8


def test_roots_a_millionth_apart_are_all_found():
    roots = [-0.9, -0.3, 0.2, 0.2 + 1e-6, 0.7]
    finder = RootFinder.new()
    finder["derivatives"][0] = np.polynomial.polynomial.polyfromroots([*roots, 3, 1j, -1j]).real
    assert finder["roots"][: find_roots(finder, 8, 0)] == pytest.approx(roots, abs=1e-8)


def test_element_values_and_rates_match_finite_differences():
    rng, compared = np.random.default_rng(3), 0
    while compared < 30:
        problem = random_problem(rng)
        orbit = problem.orbit
        frames = problem.frames
        anomaly = rng.uniform(0, math.tau)
        poles = np.array([frames.axes[2], frames.sun_axes[2]])
        if orbit.e < 0.05 or np.abs(poles @ orbit.axes[2]).max() > 0.999:
            continue
        r, v = map(np.array, state_at(1.0, orbit, anomaly))
        kicks = 1e-6 * np.array([np.zeros(3), *orbit.axes, *np.negative(orbit.axes)])
        values = elements_of(np.tile(r, (7, 1)), v + kicks, frames)
        eccentric = eccentric_anomaly(orbit.e, anomaly)
        for index, name in enumerate(ELEMENTS):
            rates = (values[name][1:4] - values[name][4:]) / 2e-6 * np.linalg.norm(r)
            regular_weights = element_weights(index, orbit, frames)
            psi = primer(regular_weights, orbit.e, math.cos(eccentric), math.sin(eccentric))
            assert element_value(index, orbit, frames) == pytest.approx(values[name][0], abs=1e-9)
            assert psi == pytest.approx(rates, rel=1e-5, abs=1e-6), name
        compared += 1


@pytest.mark.parametrize(
    "orbit", [{}, {"i_deg": 0}, {"i_deg": 180, "e": 0.05}, {"a_km": 12000, "e": 0.4, "i_deg": 63}]
)
@pytest.mark.parametrize("anomaly", [0, 50, 170])
def test_mean_elements_match_an_average_of_the_true_motion(orbit, anomaly):
    flight = mission("acs3-raise-circular", orbit=orbit | {"true_anomaly_deg": anomaly})
    body, r, v = flight.orbit.body, flight.orbit.position, flight.orbit.velocity
    found = MeanElements(scene_of(flight))(np.zeros(1), r[None], v[None])[0]
    a, eccentricity, momentum = found[0], found[1:4], found[4:]
    mean = mean_ellipse(body.mu, body.j2 * body.radius**2, (0.0, 0.0, 1.0), tuple(r), tuple(v))
    # First-order theory leaves a few J2²: a hundredth of the swing that it removes.
    assert mean.a == pytest.approx(a, rel=1e-5)
    assert mean.e * np.array(mean.axes[0]) == pytest.approx(eccentricity, abs=1.5e-5)
    assert mean.axes[2] == pytest.approx(momentum / np.linalg.norm(momentum), abs=1e-5)


SUN_ERRORS_DEG = {
    "earth": 0.01,
    "moon": 0.03,
    "mars": 0.04,
    "venus": 0.01,
    "mercury": 0.02,
    "sun": 1e-9,
}


@pytest.mark.parametrize("name", BODIES)
@pytest.mark.parametrize("start", [-36_000, -5000, 9000, 17000, 36_000])
def test_the_boards_sun_follows_de440_for_five_years(name, start):
    days = np.linspace(0, 1826, 400)
    series = moving_sun_series(BODIES[name], start)
    ours = np.array([sun_position(series, 86400 * day) for day in days])
    true = sun_states(BODIES[name], start + days)[:, :3]
    errors = np.linalg.norm(ours - true, axis=1) / np.linalg.norm(true, axis=1)
    assert errors.max() < math.radians(SUN_ERRORS_DEG[name]) < SUN_MARGIN
