"""A mission starts at its first chance after the epoch, whatever the epoch."""

from datetime import UTC, date, datetime, timedelta
from functools import cache

import erfa
import numpy as np
import pytest

from ground.astro.timescales import days_since_j2000
from ground.design.missions import references, transfer
from ground.design.missions.motion import Motion
from ground.design.missions.pole_orbit import PoleOrbit
from ground.design.missions.transfer import TransferPlan
from ground.design.references import design_reference
from tests.support.scenarios import REPOSITORY, mission, sailgnc_json

SLOW = pytest.mark.validate
J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)


def facts(example, epoch, **changes):
    asked = mission(example, epoch=epoch, **changes)
    return design_reference(asked.reference, asked)[1]


def departure(example, epoch):
    return date.fromisoformat(facts(example, epoch)["departure"])


def midnight(day):
    return datetime(day.year, day.month, day.day, tzinfo=UTC)


@cache
def earth_orbit():
    asked = mission("earth-transfer")
    return references._pole_orbit(asked.reference.orbit, asked)


@pytest.mark.validate
def test_a_window_just_missed_comes_again_in_a_year():
    found = sailgnc_json("design", REPOSITORY / "tests/cases/missions/transfer-window.toml")
    assert found["departure"] == "2029-05-25"
    assert found["transfer_days"] == pytest.approx(118.2, abs=0.2)
    assert found["start_date"] in ("2029-06-01", "2029-06-02")  # when the sail opens


@SLOW
def test_every_epoch_gets_the_next_25th_of_may(monkeypatch):
    """The search of the seasons is the same for every epoch, so it is run only once."""
    solve, solved = transfer._shorten, {}

    def once(route, guess):
        key = route.date, route.frames[0].solstice, guess.departure
        if key not in solved:
            solved[key] = None
            solved[key] = solve(route, guess)
        if solved[key] is None:
            raise transfer.SolverError("as before")
        return solved[key]

    monkeypatch.setattr(transfer, "_shorten", once)
    epochs = [date(2027, 1, 9) + timedelta(days=61 * k) for k in range(12)]
    for epoch in (
        *epochs,
        date(2029, 5, 24),
        date(2029, 5, 27),
        date(1950, 8, 1),
        date(2099, 1, 1),
    ):
        found = departure("earth-transfer", midnight(epoch))
        assert 0 <= (found - epoch).days <= 366
        assert abs(found - date(found.year, 5, 25)).days <= 2  # the calendar slips on the stars


@SLOW
@pytest.mark.parametrize(
    ("planet", "window", "synodic"),
    [("venus", date(2021, 4, 5), 584), ("mars", date(2022, 1, 21), 780)],
)
def test_a_planets_window_is_taken_until_it_has_passed(planet, window, synodic):
    before, after = (
        departure(f"{planet}-transfer", midnight(window + timedelta(days=days))) for days in (-3, 3)
    )
    print(before, after)
    assert abs(before - window).days <= 1
    assert (after - window).days == pytest.approx(synodic, rel=0.2)


@pytest.mark.parametrize(("planet", "synodic"), [("venus", 583.9), ("mars", 779.9)])
@pytest.mark.parametrize("delay", [-60, 150])
def test_no_window_is_skipped_wherever_it_lies_from_its_guess(monkeypatch, planet, synodic, delay):
    """The optimiser is replaced by a fixed delay, so that many epochs can be tried."""
    monkeypatch.setattr(transfer, "_shorten", lambda _, guess: guess)
    monkeypatch.setattr(
        transfer, "_refined", lambda _, guess: TransferPlan(guess.departure + delay, 0, [], 0)
    )
    asked, earth = mission(f"{planet}-transfer"), earth_orbit()
    orbit = PoleOrbit(Motion(asked.system, asked.sail), earth.path, 0, 0)
    first = days_since_j2000(asked.epoch)
    for epoch in first + np.linspace(0, synodic, 7, endpoint=False):
        plan = transfer.design_transfer(asked.reference, orbit, earth.motion.system, epoch)
        assert 0 <= plan.departure - epoch < synodic


@pytest.mark.parametrize(
    ("planet", "number", "pole", "year", "slack"),
    [
        # The IAU's poles, as right ascension and declination. Venus's is the one it spins about.
        ("venus", 2, (92.76, -67.16), 224.7, 2),
        ("earth", 3, (0, 90), 365.3, 3),
        ("mars", 4, (317.68, 52.89), 687.0, 22),  # its eccentricity is not in the design
    ],
)
def test_a_pole_sitter_starts_at_the_next_winter_solstice(
    monkeypatch, planet, number, pole, year, slack
):
    orbit = earth_orbit()  # only the date is under test
    monkeypatch.setattr(references, "_pole_orbit", lambda *_: orbit)
    for epoch in (J2000 + timedelta(days=days) for days in range(9000, 10_500, 47)):
        found = facts("earth-pole-sitter", epoch, system={"planet": planet})["start_date"]
        start = date.fromisoformat(found)
        assert 0 <= (start - epoch.date()).days <= year + 1
        around = np.arange(-100, 101)
        places = erfa.plan94(2_451_545.0, (start - J2000.date()).days + around, number)["p"]
        away = places @ erfa.s2c(*np.radians(pole)) / np.linalg.norm(places, axis=1)
        assert abs(around[np.argmax(away)]) <= slack


@SLOW
def test_an_occultation_cycle_starts_at_the_epoch():
    assert facts("sun-occultation", datetime(2031, 3, 4, tzinfo=UTC))["start_date"] == "2031-03-04"
