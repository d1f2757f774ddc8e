"""The on-off law."""

import math
from pathlib import Path

import pytest

from ground import InputError
from ground.scenario.load import ScenarioSource
from hil import simulate
from tests.support.scenarios import as_toml

A, MU, ACCELERATION = 7100e3, 3.986004418e14, 5e-5
# A force f along the sunlight, for half of each orbit, gives ∫ (2/n²) f sin θ dθ = 4 f/n².
GAIN_KM = 4 * ACCELERATION * A**3 / MU / 1e3


def _mission(guidance, slew=None, orbits=4, **more):
    keys = {
        "duration_orbits": orbits,
        "step_s": 10,
        "sail": {
            "optics": "ideal",
            "characteristic_acceleration_mm_s2": 1e3 * ACCELERATION,
            "max_slew_deg_s": slew,
        },
        "orbit": {"a_km": A / 1e3, "frame": "ecliptic"},
        "environment": {"j2": False, "shadow": "none", "sun_distance_scaling": False},
        "guidance": {"law": "on-off"} | guidance,
    }
    return ScenarioSource(as_toml(keys | more), Path("on-off.toml")).mission()


def _gain(history):
    return (history.series["a_km"][-1] - history.series["a_km"][0]) / 4


@pytest.mark.parametrize("sense", [1, -1])
def test_it_gains_what_half_an_orbit_of_sunlight_gives(sense):
    history = simulate(_mission({"change": {"a": sense}}))
    assert history.goal.status == "met"
    assert _gain(history) == pytest.approx(sense * GAIN_KM, rel=0.01)


def test_slow_slews_begin_early():
    """Each takes a quarter of an orbit."""
    slew = 360 / (math.tau * math.sqrt(A**3 / MU))
    early, late = (
        _gain(simulate(_mission({"change": {"a": 1}, "look_ahead": looks}, slew)))
        for looks in (True, False)
    )
    assert early > 0.9 * GAIN_KM > 1.1 * late


def test_it_keeps_the_periapsis_floor():
    """Thrust on one side of the orbit makes it eccentric, and this sail is to come down."""
    free, kept = (
        simulate(_mission({"change": {"a": -1}} | floor, orbits=30)).series
        for floor in ({}, {"min_periapsis_km": 7097})
    )
    assert free["periapsis_km"].min() < 7095
    assert kept["periapsis_km"].min() > 7097


@pytest.mark.parametrize(
    "goal", [{}, {"change": {"e": 1}}, {"change": {"a": 1}, "hold": ["e"]}, {"target": {"e": 0}}]
)
def test_any_other_goal_is_refused(goal):
    with pytest.raises(InputError, match="the on-off law changes a alone"):
        _mission(goal)
