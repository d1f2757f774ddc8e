"""The bodies' places, against jplephem's evaluation of DE440 and against ERFA's series."""

from dataclasses import replace
from itertools import permutations

import erfa
import numpy as np
import pytest

from ground import InputError
from ground.astro import de440
from ground.astro.bodies import BODIES
from ground.astro.planets import PLANETS, Planet
from ground.astro.third_bodies import THIRD_BODY_MU, centre_offset, third_body_states
from ground.astro.timescales import J2000, tdb_lead
from tests.support.de440 import GM, place

# From 1550 to 2650, and on each side of a day on which all of DE440's intervals end.
DAYS = np.append(np.linspace(-164_359, 237_400, 101), 9135.5 + np.linspace(-3e-8, 3e-8, 7))


@pytest.mark.parametrize("centre", BODIES)
def test_each_body_is_within_half_a_metre_of_jplephems(centre):
    for name in THIRD_BODY_MU.keys() - {centre}:
        errors = third_body_states(BODIES[centre], name, DAYS) - place(name, DAYS, centre)
        distance, speed = np.linalg.norm(errors.reshape(-1, 2, 3), axis=2).max(axis=0)
        assert distance < 0.5 and speed < 1e-6


def test_tdb_is_within_six_microseconds_of_erfas():
    days = np.random.default_rng(0).uniform(DAYS.min(), DAYS.max(), 2000)
    assert np.abs(tdb_lead(days) - erfa.dtdb(J2000, days, 0, 0, 0, 0)).max() < 6e-6


def test_each_name_is_of_the_body_that_erfa_has_there():
    days = np.linspace(0, 18_000, 30)
    for number, name in enumerate(PLANETS, 1):
        rough = erfa.DAU * erfa.plan94(J2000, days, number)["p"]
        errors = Planet(name).states(days)[:, :3] - rough
        assert np.abs(errors).max() < 1e-3 * np.abs(rough).max()
    earth, moon = erfa.epv00(J2000, days)[0]["p"], erfa.moon98(J2000, days)["p"]
    assert Planet("earth").states(days)[:, :3] == pytest.approx(erfa.DAU * earth, abs=2e4)
    assert de440.states("moon", "earth", days)[:, :3] == pytest.approx(erfa.DAU * moon, abs=3e4)


def test_the_masses_are_de440s():
    for name, mu in THIRD_BODY_MU.items():
        assert mu == pytest.approx(1e9 * GM[name], rel=2e-7)


def test_a_change_of_centre_is_undone_by_the_way_back_or_round():
    own = replace(BODIES["mars"], name="a rock", path="circle", sun_distance=3e11)
    for first, second, third in permutations([*BODIES.values(), own], 3):
        if own in (first, second, third) and "sun" not in (first.path, second.path, third.path):
            continue
        legs = (first, second), (second, third), (third, first)
        assert np.abs(sum(centre_offset(*leg, DAYS[:3]) for leg in legs)).max() < 1e-3


def test_a_date_has_the_same_bits_among_any_others():
    """So a flight does not depend on where its tracks are renewed."""
    days = np.linspace(9000, 9900, 5000)
    together = de440.states("moon", "mars", days)
    for row in (0, 1234, 4095, 4096, 4999):
        assert np.array_equal(together[row], de440.states("moon", "mars", days[row])[0])


@pytest.mark.parametrize(("day", "year"), [(-165_000, 1548), (238_000, 2652)])
def test_a_date_beyond_de440_is_refused(day, year):
    with pytest.raises(InputError, match=f"from 1550 to 2650.*year {year}"):
        Planet("mars").states(np.array([0.0, day]))
