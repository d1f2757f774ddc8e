"""The angle between the Sun and the sail, and the nearest point that a sail can hold."""

import json
import math
import re

import numpy as np
import pytest

import hil
from ground import InputError, design_mission
from ground.design.references import flown_reference
from ground.design.three_body.equilibria import find_equilibrium
from ground.mission.references import Equilibrium
from tests.support.scenarios import mission
from tests.support.stations import flown, point, station, sun_angles_deg

CIRCULAR = {"ephemeris": None}


@pytest.mark.parametrize("kind", ["halo", "equilibrium"])
def test_a_reference_that_is_too_near_the_sun_is_moved_and_the_warning_says_where(kind):
    asked = {"min_sun_angle_deg": 8}
    made = station(260, reference=asked) if kind == "halo" else point(260, **asked)
    (warning,) = design_mission(made).warnings
    states, history = flown(made, 1040)
    least = sun_angles_deg(made, states).min()
    assert history.goal.status == "met" and 8 < least < 8.25
    assert history.outcomes["min_sun_angle_deg"] == pytest.approx(least, abs=1e-4)

    keys = {key: float(value) for key, value in re.findall(r"(\w+) = ([\d.]+)", warning)}
    pasted = station(reference=asked | keys) if kind == "halo" else point(**asked, **keys)
    assert keys and "moved" not in flown_reference(pasted)[1]


def test_the_moon_s_swing_of_the_earth_is_designed_against():
    """Leaning sideways, the circular problem's point is only just outside the angle."""
    facts = flown_reference(point(azimuth_deg=3))[1]
    made = point(90, azimuth_deg=3, min_sun_angle_deg=facts["min_sun_angle_deg"] - 0.001)
    states, history = flown(made)
    assert history.goal.status == "met"
    assert sun_angles_deg(made, states).min() > facts["min_sun_angle_deg"] + 0.04


@pytest.mark.parametrize("system", [{}, CIRCULAR])
def test_a_sail_that_strays_inside_the_angle_misses_and_fails_the_check(system):
    made = station(5, system=system, reference={"min_sun_angle_deg": 5.5}, step_s=43_200)
    assert hil.simulate(made).goal.passed
    low = {"position_km": [0, 0, -20_000]}  # within the tolerance, but 0.45° nearer the Sun
    made = station(5, system=system, reference={"min_sun_angle_deg": 5.5}, injection=low)
    flight = hil.fly(made)
    assert flight.history.goal.status == "missed" and "from the Sun" in flight.history.goal.text
    assert [check.name for check in flight.checks if not check.passed][:1] == ["Sun angle"]


def test_an_angle_that_is_out_of_reach_is_refused_with_one_that_is_not():
    with pytest.raises(InputError, match=r"min_sun_angle_deg: .* can keep") as refusal:
        design_mission(point(min_sun_angle_deg=40))
    most = float(re.search(r"keep ([\d.]+)°", str(refusal.value))[1])
    assert flown_reference(point(min_sun_angle_deg=most))[1]["min_sun_angle_deg"] > most > 15


def test_a_pole_sitter_is_designed_to_keep_the_angle():
    def least(**keys):
        made = mission("earth-pole-sitter", reference={"min_elevation_deg": 25} | keys)
        return flown_reference(made)[1]["min_sun_angle_deg"]

    assert least() < 30 and 36 < least(min_sun_angle_deg=36) < 36.3


@pytest.mark.parametrize(
    ("asked", "angle"), [([-3e6, 0, 5e5], 0), ([-1.9e6, 0, 1e4], 5), ([-1e6, 2e5, 3e5], 0)]
)
def test_the_nearest_point_that_the_sail_can_hold_is_offered_and_then_flies(asked, angle):
    with pytest.raises(InputError, match="nearest point") as refusal:
        design_mission(point(position_km=asked, min_sun_angle_deg=angle))
    offered = json.loads(re.search(r"position_km = (\[.*\])", str(refusal.value))[1])
    for system in ({}, CIRCULAR):
        made = point(30, system, position_km=offered, min_sun_angle_deg=angle)
        history = flown(made, 1)[1]
        assert history.goal.status == "met" and history.outcomes["min_sun_angle_deg"] > angle

    distances, km = [], made.system.distance / 1e3
    for pitch in np.radians(np.arange(4, 84, 8)):  # by brute force, over attitudes
        path = find_equilibrium(Equilibrium("L1", pitch), made.sail, made.system)
        x, y, z = km * (path.states[0, :3] - made.system.planet_position)
        distances += [math.dist((x, y, z), asked)] * (math.atan2(z, -x) > math.radians(angle + 0.2))
    assert 0.5 * min(distances) < math.dist(offered, asked) < min(distances)
