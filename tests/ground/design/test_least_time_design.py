"""The least-time transfer on the ground."""

import math

import numpy as np
import pytest

from gnc.physics.elements import orientation
from ground.designing import design_mission
from tests.support.transfers import KNOWN, known, loaded

AXES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def _designed(name, **changes):
    return design_mission(loaded(known(name), **changes))


@pytest.mark.parametrize("name", KNOWN)
def test_the_least_time_is_that_found_by_shooting(name):
    days = _designed(name).facts["transfer_days"]
    assert 0.98 * KNOWN[name][-1] < days < 1.01 * KNOWN[name][-1]


def test_a_floor_keeps_the_periapsis_up_and_costs_time():
    goal = {"target": {"a_km": 42_464, "e": 0}}
    free, kept = (
        _designed("graveyard", guidance=goal | {"min_periapsis_km": floor}).path
        for floor in (None, 42_150)
    )
    lowest = [min(o.a * (1 - o.e) for o in each.orbits) / 1e3 for each in (free, kept)]
    assert lowest[0] < 42_140
    assert lowest[1] > 42_150
    assert kept.duration > free.duration


def test_a_held_element_stays_within_its_tolerance_on_the_way():
    def tilts(**hold):
        goal = {"target": {"a_km": 21_000, "e": 0}, "tolerance": None} | hold
        made = _designed("tilt", guidance=goal)
        inclinations = [orientation(orbit, AXES)[1] for orbit in made.path.orbits]
        return math.degrees(np.ptp(inclinations)), made.facts["tolerance"].get("i_deg")

    held, tolerance = tilts(hold=["i"])
    assert held < tolerance < 0.5 * tilts()[0]


def test_a_node_that_only_j2_can_bring_round_is_waited_for():
    goal = {"target": {"a_km": 7900, "e": 0, "raan_deg": 210}, "tolerance": {"raan_deg": 0.1}}
    transfer = _designed("low-climb", guidance=goal).path
    rate = 1.5 * 1.0826e-3 * (6378.1 / 7885) ** 2 * math.sqrt(398_600.4 / 7885**3)
    assert transfer.duration == pytest.approx(math.pi / rate / math.cos(math.radians(50)), rel=0.05)
    node = math.degrees(orientation(transfer.orbits[-1], AXES)[0]) % 360
    assert node == pytest.approx(210, abs=0.1)


def test_too_short_a_flight_is_told_how_long_it_would_take():
    (warning,) = (w for w in _designed("tilt", duration_days=100).warnings if "allowed" in w)
    assert "cannot be reached in the 100 days" in warning
    assert "takes 16" in warning
    assert not any("allowed" in warning for warning in _designed("tilt").warnings)
