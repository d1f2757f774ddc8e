"""Cruises of many revolutions: the averaged problem, and the paths that grow from its answers."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ground.astro.equinoctial import UNIT_DAYS
from ground.astro.planets import Planet
from ground.design.cruise import search as searching
from ground.design.cruise.averaged import seeds
from ground.design.cruise.guess import guesses
from ground.design.cruise.motion import days_of, revolutions_of
from ground.design.cruise.search import finer, polished, quickest, search
from tests.support.cruises import HARD, check_flight, circle, leg_to

CONES = np.radians(np.linspace(20, 50, 301))


def _seed(leg):
    return seeds(leg, guesses(leg))[0]


def test_between_circles_it_takes_the_time_of_the_best_logarithmic_spiral():
    leg = leg_to(circle(0.5), 0.1)
    along, across = leg.motion.lightness * np.cos(CONES) ** 2 * [np.cos(CONES), np.sin(CONES)]
    radii = np.array([[1], [0.5]]) / (1 - along)  # where it has each circle's angular momentum
    times = (radii[0] ** 1.5 - radii[1] ** 1.5) / 3 * np.sqrt(1 - along) / across
    assert days_of(_seed(leg)) == pytest.approx(times.min() * UNIT_DAYS, rel=0.003)


def test_at_the_least_distance_it_turns_the_plane_at_the_rate_of_cranking():
    """The push out of the plane changes sign twice an orbit, and turns it by four times itself."""
    leg = leg_to({"a_au": 1.0, "e": 0.0, "i_deg": 20.0}, 0.1, nearest=0.999)
    push = leg.motion.lightness * np.max(np.cos(CONES) ** 2 * np.sin(CONES))
    assert revolutions_of(_seed(leg)) == pytest.approx(math.radians(20) / (4 * push), rel=0.025)


@pytest.mark.parametrize(
    ("leg", "days"),
    [
        (HARD["polar-0.48"], 1309.1),
        (leg_to(Planet("mercury"), 0.25, "jpl-square", start=None), 1269.2),
    ],
    ids=["orbit", "rendezvous"],
)
def test_one_seed_does_as_well_as_all_the_spirals(leg, days):
    """The days are those that the spirals alone lead to."""
    found = search(leg)
    assert found.starts == 1 and days_of(found.path) < days
    check_flight(leg, polished(leg, found.path)[0])


def test_the_spirals_are_tried_if_a_seed_foretells_the_wrong_time(monkeypatch):
    leg = leg_to(circle(1.5237))
    answer = search(leg).path
    for error, is_trusted in ((1.02, True), (1.06, False)):
        seed = replace(answer, states=answer.states * [1, 1, 1, 1, 1, error])
        monkeypatch.setattr(searching, "seeds", lambda *_, seed=seed: [seed])
        found = search(leg)
        assert (found.starts == 1) == is_trusted
        assert days_of(found.path) == pytest.approx(407.72, rel=2e-3)


def test_a_far_weaker_sail_gains_more_revolutions_than_a_mesh_can_stretch_by():
    leg = leg_to(circle(0.4), 0.23)
    near = finer(leg.motion, search(leg).path)
    path = quickest(weaker := leg.weakened(0.5), near)
    assert revolutions_of(path) > revolutions_of(near) + 3
    assert days_of(path) == pytest.approx(days_of(search(weaker).path), rel=1e-3)
