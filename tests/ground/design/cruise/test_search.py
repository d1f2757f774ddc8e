"""The least-time cruise, from cold. Each answer is flown again by an independent integrator."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ground.astro.equinoctial import UNIT_DAYS
from ground.astro.planets import Planet
from ground.design.cruise.motion import days_of
from ground.design.cruise.search import polished, search
from ground.errors import SolverError
from tests.support.cruises import (
    HARD,
    SUN_GRAVITY,
    check_flight,
    circle,
    leg_to,
    random_leg,
    widest_cone,
)


def _designed(leg):
    path, _ = polished(leg, search(leg).path)
    return path, check_flight(leg, path)


@pytest.mark.parametrize(
    ("mm_s2", "a", "days"),
    [
        (1.0, 1.5237, 407.72),
        (1.0, 0.7233, 204.76),
        (1.0, 0.3871, 265.95),
        (0.17 * SUN_GRAVITY, 1.5237, 406.53),
    ],
)
def test_the_least_time_between_circles_is_that_found_by_shooting(mm_s2, a, days):
    path, _ = _designed(leg_to(circle(a), mm_s2))
    assert days_of(path) == pytest.approx(days, rel=5e-4)


def test_a_cone_limit_and_a_least_distance_bind_and_are_kept():
    path, rows = _designed(leg_to({"i_deg": 20.0}, cone=40, nearest=0.85))
    assert widest_cone(path) == pytest.approx(40, abs=0.01)
    assert np.linalg.norm(rows[:, :3], axis=1).min() == pytest.approx(0.85, abs=1e-4)


def test_a_rendezvous_ends_beside_its_planet():
    path, _ = _designed(random_leg(1, 37))
    assert days_of(path) == pytest.approx(585.6, rel=2e-3)


@pytest.mark.parametrize(
    ("leg", "reason"),
    [
        (leg_to(circle(0.3), nearest=0.4), "never further than 0.3 au"),
        (leg_to(Planet("mercury"), nearest=0.5), "Mercury is never further than 0.467 au"),
        (leg_to(circle(2.5), 0.005), "over 40 revolutions"),
        (leg_to(Planet("mars"), cone=0), "over 40 revolutions"),
    ],
)
def test_an_impossible_request_says_why(leg, reason):
    with pytest.raises(SolverError, match=reason):
        search(leg)


@pytest.mark.validate
def test_a_request_that_every_start_fails_says_what_to_change():
    """Falling at 9 km/s, the sail cannot stop within 0.01 au."""
    leg = leg_to(circle(1.1), start=np.array([1, 0, 0, -0.3, 1, 0]), nearest=0.99)
    with pytest.raises(SolverError, match=r"no transfer .* a smaller cruise\.min_distance_au"):
        search(leg)


@pytest.mark.validate
def test_a_slew_limit_binds_and_is_kept():
    leg = leg_to(circle(0.7233))
    path, rows = _designed(replace(leg, max_slew=math.radians(1.5) * UNIT_DAYS))
    headings = path.times + 2 * np.arctan(path.controls[:, 0])
    assert np.degrees(np.abs(np.diff(headings) / np.diff(rows[:, 6]))).max() < 1.52 * UNIT_DAYS
    assert days_of(path) > 205


@pytest.mark.validate
@pytest.mark.parametrize(
    ("index", "days"),
    [(9, 885.3), (14, 2081.6), (20, 2472.3), (26, 475.2), (36, 895.8), (42, 781.7)],
)
def test_a_quicker_count_of_revolutions_is_not_missed(index, days):
    """The first guess of each leads to a slower optimum, or to none."""
    assert days_of(search(random_leg(1, index)).path) < 1.004 * days


@pytest.mark.validate
@pytest.mark.parametrize("name", HARD)
def test_a_hard_cruise_converges_from_cold(name):
    _designed(HARD[name])


@pytest.mark.validate
@pytest.mark.parametrize("index", range(50))
def test_a_random_cruise_converges_from_cold(index):
    _designed(random_leg(1, index))
