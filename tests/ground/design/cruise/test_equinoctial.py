"""Equinoctial elements and the Sun's orbiters, against scipy, known orbits and vector formulas."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from ground.astro import equinoctial as eq
from ground.astro.planets import Planet, SmallBody
from tests.support.cruises import AU_KM, orbit_of, state_of, state_on

ANGLES = st.floats(-math.pi, math.pi)
ORBITS = st.tuples(
    st.floats(0.3, 6), st.floats(0.01, 0.9), st.floats(0.01, 2.8), ANGLES, ANGLES, ANGLES
)
FEW = settings(max_examples=25)


def _by_rotation(a, e, i, node, argp, true):
    p, cos, sin = a * (1 - e * e), math.cos(true), math.sin(true)
    flat = [np.array([cos, sin, 0]) * p / (1 + e * cos), np.array([-sin, e + cos, 0]) / p**0.5]
    return Rotation.from_euler("ZXZ", [node, i, argp]).apply(flat).ravel()


def _falling(_, y):
    return np.append(y[3:], -y[:3] / np.linalg.norm(y[:3]) ** 3)


@FEW
@given(ORBITS)
def test_elements_give_the_state_that_rotations_do_and_come_back(orbit):
    state = _by_rotation(*orbit)
    assert eq.to_state(eq.from_classical(*orbit)) == pytest.approx(state, abs=1e-9)
    back = np.array(list(eq.classical(eq.to_elements(state)).values()))
    misses = back - [*orbit[:2], *np.degrees(orbit[2:5])]
    assert (misses + 180) % 360 - 180 == pytest.approx(0, abs=1e-7)
    assert eq.to_state(eq.to_elements(state)) == pytest.approx(state, abs=1e-9)


@FEW
@given(st.floats(0, 0.95), ANGLES, st.floats(-60, 60))
def test_the_mean_longitude_is_inverted_over_many_revolutions(e, perihelion, longitude):
    f, g = e * math.cos(perihelion), e * math.sin(perihelion)
    mean = eq.mean_longitude(f, g, longitude)
    assert abs(mean - longitude) < math.pi
    assert eq.true_longitude(f, g, mean) == pytest.approx(longitude, abs=1e-9)


@settings(max_examples=12)
@given(ORBITS, st.floats(-1.2, 1.2))
def test_a_coast_is_what_scipy_integrates(orbit, periods):
    state, time = _by_rotation(*orbit), periods * math.tau * orbit[0] ** 1.5
    reached = solve_ivp(_falling, (0, time), state, "DOP853", rtol=1e-11, atol=1e-12).y[:, -1]
    assert eq.coast(state, time) == pytest.approx(reached, abs=1e-6)


def test_canonical_units_and_axes_are_the_au_the_year_and_the_ecliptic():
    tilt = math.radians(23.43928)
    axis = np.array([0, math.cos(tilt), math.sin(tilt)])
    state = np.append(1e3 * AU_KM * axis, [-29_784.69, 0, 0])
    assert eq.canonical(state) == pytest.approx([0, 1, 0, -1, 0, 0], abs=1e-6)
    assert eq.in_si(eq.canonical(state)) == pytest.approx(state, abs=1e-3)
    assert math.tau * eq.UNIT_DAYS == pytest.approx(365.2569, abs=1e-4)


@pytest.mark.parametrize(
    ("key", "a", "e", "i"),
    [
        ("mercury", 0.3871, 0.2056, 7.005),
        ("venus", 0.7233, 0.0068, 3.395),
        ("earth", 1.0, 0.0167, 0.0),
        ("mars", 1.5237, 0.0934, 1.850),
        ("jupiter", 5.203, 0.0484, 1.304),
    ],
)
def test_a_planet_is_on_its_mean_orbit(key, a, e, i):
    orbit = orbit_of(state_of(Planet(key), 0.0))
    assert orbit["a_au"] == pytest.approx(a, rel=2e-3)
    assert (orbit["e"], orbit["i_deg"] / 10) == pytest.approx((e, i / 10), abs=2e-3)


def test_mars_is_where_it_was_at_its_closest_in_2003():
    earth, mars = (state_of(Planet(key), 1333.91) for key in ("earth", "mars"))
    assert np.linalg.norm((mars - earth)[:3]) * AU_KM == pytest.approx(55.758e6, rel=1e-3)


def test_the_earth_is_near_within_three_hill_radii():
    earth, days = Planet("earth"), np.full(2, 93.0)  # in April, at 1 au
    positions = earth.states(days)[:, :3] + np.outer([4.4e9, 4.6e9], [0, 0, 1])
    assert list(earth.is_near(days, positions)) == [True, False]


def test_a_small_body_coasts_from_its_rows_and_blends_between_them():
    first = state_on(1.2, 0.3, 5, 10, 20, 30)
    second = eq.coast(first, 100 / eq.UNIT_DAYS) + 1e-4
    body = SmallBody("a rock", np.array([0.0, 100.0]), eq.in_si(np.column_stack([first, second])))

    def carried(state, days):
        span = (0, days / eq.UNIT_DAYS)
        return solve_ivp(_falling, span, state, "DOP853", rtol=1e-11, atol=1e-12).y[:, -1]

    middle = (carried(first, 50) + carried(second, -50)) / 2
    wanted = {-80: carried(first, -80), 50: middle, 100: second, 400: carried(second, 300)}
    for day, state in wanted.items():
        assert state_of(body, float(day)) == pytest.approx(state, abs=1e-8)
