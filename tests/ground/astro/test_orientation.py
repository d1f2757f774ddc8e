"""The bodies' axes and the third bodies, against astropy and published values."""

import math
from datetime import UTC, datetime

import erfa
import numpy as np
import pytest

from ground.astro.bodies import BODIES
from ground.astro.earth_orientation import earth_orientation, orientation_span
from ground.astro.frames import ECLIPTIC, equator_axes
from ground.astro.orientation import GCRF, body_axes, crowded_earth_axes, spin_axis, spin_rate
from ground.astro.third_bodies import THIRD_BODY_MU, third_body_states
from ground.astro.timescales import DAY, J2000, days_since_j2000

EARTH, MOON = BODIES["earth"], BODIES["moon"]
DAYS = np.linspace(-5000.3, 9400.7, 41)


def degrees_between(first, second):
    return np.degrees(erfa.sepp(first, second))


def test_the_earths_axes_are_astropys_within_3_mas():
    from astropy import coordinates, time, units
    from astropy.utils import iers

    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        when = time.Time(J2000, DAYS[15:], format="jd", scale="tt")
        for row, axis in enumerate(np.eye(3)):
            fixed = coordinates.ITRS(
                *np.outer(axis, np.full(len(when), 7e6)) * units.m, obstime=when
            )
            theirs = fixed.transform_to(coordinates.GCRS(obstime=when)).cartesian.xyz.value.T
            ours = body_axes(EARTH, DAYS[15:])[:, row]
            assert degrees_between(ours, theirs @ GCRF).max() * 3.6e6 < 3


def test_the_earth_turns_evenly_through_leap_seconds_and_past_both_ends_of_the_table():
    leap = days_since_j2000(datetime(2017, 1, 1, tzinfo=UTC))
    for middle in (leap, *orientation_span(), -36_000, 36_000):
        meridians = body_axes(EARTH, middle + np.arange(-30, 31) / 24)[:, 0]
        turns = np.radians(degrees_between(meridians[1:], meridians[:-1]))
        assert turns / spin_rate(EARTH) == pytest.approx(3600, abs=1e-3)


def test_ut1_stays_within_a_second_of_utc_before_and_after_the_table():
    for year in (1900, 1965, 1972, 2060):
        date = datetime(year, 6, 1, tzinfo=UTC)
        day = days_since_j2000(date)
        tt_less_utc = day * DAY - (date - datetime(2000, 1, 1, 12, tzinfo=UTC)).total_seconds()
        assert abs(earth_orientation(np.array([day])).ut1_lead[0] + tt_less_utc) < 1


def test_the_earths_pole_is_the_published_one():
    """SOFA's Earth-attitude cookbook: the CIP on 2007-04-05 at noon."""
    day = days_since_j2000(datetime(2007, 4, 5, 12, tzinfo=UTC))
    pole = GCRF @ spin_axis(EARTH, np.array([day]))[0]
    assert pole[:2] == pytest.approx([0.000712264729525, 0.000044385248875], abs=3e-9)


def test_the_moon_obeys_cassinis_laws():
    """Its pole leans 1.54° from the ecliptic's, away from the orbit's, and it faces the Earth."""
    axes = body_axes(MOON, DAYS)
    node = np.radians(125.0445 - 0.05299208 * DAYS)
    lean = math.radians(1.543) * np.column_stack([-np.sin(node), np.cos(node), 0 * node])
    assert degrees_between(axes[:, 2], (lean + np.array([0, 0, 1])) @ ECLIPTIC).max() < 0.07
    days = np.arange(3000.0, 3000 + 3 * 2191, 3)  # the librations come round each six years
    earth = third_body_states(MOON, "earth", days)[:, :3]
    longitude, latitude = np.degrees(erfa.c2s(erfa.rxp(body_axes(MOON, days), earth)))
    assert np.abs([longitude, latitude]).max() < 8.2
    # The mean direction of the Earth is 68" west and 79" north of the long axis.
    weights = np.hanning(len(days))
    means = [np.average(angle, weights=weights) for angle in (longitude, latitude)]
    assert means == pytest.approx([-0.0188, 0.0218], abs=0.003)


def test_the_moons_pole_has_moved_3_degrees_by_2026():
    day = days_since_j2000(datetime(2026, 1, 1, tzinfo=UTC))
    moved = degrees_between(spin_axis(MOON, np.array([day]))[0], MOON.equator[2])
    assert moved == pytest.approx(2.9, abs=0.1)


@pytest.mark.parametrize(
    ("name", "pole", "meridian"),
    [
        ("mars", (317.68143 - 0.1061 / 4, 52.88650 - 0.0609 / 4), 176.630 + 350.89198226 * 9131.25),
        ("venus", (272.76, 67.16), 160.20 - 1.4813688 * 9131.25),
    ],
)
def test_mars_and_venus_in_2025_agree_with_the_iaus_earlier_report(name, pole, meridian):
    expected = erfa.rz(math.radians(meridian), equator_axes(*pole))
    found = body_axes(BODIES[name], np.array([9131.25]))[0]
    assert degrees_between(found, expected).max() < 0.005


@pytest.mark.parametrize("name", BODIES)
def test_the_spin_is_the_rate_of_the_axes(name):
    body, days = BODIES[name], 9000 + np.array([0, 0.01])
    first, second = body_axes(body, days)[:, 0]
    turn = math.asin(np.cross(first, second) @ spin_axis(body, days)[0])
    assert turn / 864 == pytest.approx(spin_rate(body), rel=1e-3)


def test_mercury_turns_its_long_axis_to_the_sun_at_each_perihelion():
    """It spins three times in two years, about a pole 2′ from its orbit's (Margot and others)."""
    days = 9000 + np.arange(17_600) / 100
    sun = third_body_states(BODIES["mercury"], "sun", days)
    for half in np.split(np.arange(len(days)), 2):
        row = half[np.linalg.norm(sun[half, :3], axis=1).argmin()]
        x, _, pole = body_axes(BODIES["mercury"], days[row])[0]
        assert abs(degrees_between(x, sun[row, :3]) - 90) > 89.5
        normal = np.cross(sun[row, :3], sun[row, 3:])
        assert 60 * degrees_between(pole, normal) == pytest.approx(2.04, abs=0.1)


def test_the_third_bodies_have_the_iaus_mass_ratios():
    ratios = {"mercury": 6.0236e6, "venus": 408_523.7, "earth": 332_946.05, "mars": 3_098_704}
    ratios |= {"jupiter": 1047.3486, "saturn": 3497.902, "moon": 332_946.05 * 81.30057}
    for name, ratio in ratios.items():
        assert THIRD_BODY_MU["sun"] / THIRD_BODY_MU[name] == pytest.approx(ratio, rel=2e-5)


def test_times_that_share_the_nutation_have_the_whole_series_axes():
    days = 9500 + np.random.default_rng(1).uniform(0, 14, 500)
    assert np.abs(crowded_earth_axes(days) - body_axes(EARTH, days)).max() < 1e-10
