"""Guidance in the real gravity field, judged on plain averages of the osculating elements."""

import numpy as np
import pytest

from gnc.core import FlightCore
from gnc.guidance.mean_elements import mean_orbit
from gnc.physics.elements import element_value
from ground.astro.timescales import DAY
from ground.design.orbit.drift import natural_drift
from ground.design.orbit.posing import mission_frames
from ground.designing import design_mission
from hil.flight.in_process import Simulation
from tests.support.scenarios import case, mission

WORLD = {"j2": None, "gravity": {"degree": 20, "order": 20}, "third_bodies": ["sun", "moon"]}
A, EX, EY = 3, 8, 9


def _osculating(flown, states):
    """Rows of a, and of the eccentricity vector along the node and across it."""
    r, v, mu = states["position"], states["velocity"], flown.orbit.body.mu
    radii, momentum = np.linalg.norm(r, axis=1, keepdims=True), np.cross(r, v)
    eccentricity = np.cross(v, momentum) / mu - r / radii
    node = np.cross([0, 0, 1], momentum)
    axes = np.array([node, np.cross(momentum, node)])
    parts = np.sum(axes * eccentricity, axis=2) / np.linalg.norm(axes, axis=2)
    return np.column_stack([1 / (2 / radii[:, 0] - np.sum(v * v, axis=1) / mu), *parts])


def _hann_mean(times, values, middle, width):
    weights = np.cos(np.pi * np.clip((times - middle) / width, -0.5, 0.5)) ** 2
    return np.average(values, axis=0, weights=weights)


def _climb(flown, design):
    """km a day, and how far the eccentricity vector moved, between the first and last two days."""
    states = Simulation(flown, design).samples(flown.steps // 6)
    values = _osculating(flown, states)
    first, last = (
        _hann_mean(states["time"], values, t, 2 * DAY) for t in (DAY, flown.duration - DAY)
    )
    return (last - first)[0] / 1e3 / (flown.duration / DAY - 2), np.hypot(*(last - first)[1:])


@pytest.mark.validate
def test_twelve_days_in_the_full_field_climb_without_chasing_daily_terms():
    flown = mission("acs3-raise-circular", duration_days=12, environment=WORLD)
    rate, moved = _climb(flown, design_mission(flown))
    assert rate > 1.41
    assert moved < 2e-6


def test_a_table_that_knows_only_j2_wastes_thrust_there():
    flown = mission("acs3-raise-circular", duration_days=6, environment=WORLD)
    released = design_mission(mission("acs3-raise-circular", duration_days=6))
    released.table.settings["field"]["enabled"] = 0
    released.table.settings["safeguards"]["version"] = 1  # as such tables had
    assert _climb(flown, released)[0] < 1.25


def test_drift_is_cancelled_as_it_comes_and_not_an_orbit_late():
    zonal = WORLD | {"gravity": {"degree": 5, "order": 0}}
    flown = mission("acs3-raise-circular", duration_days=None, duration_orbits=8, environment=zonal)
    drift = natural_drift(flown)
    moved = Simulation(flown, design_mission(flown)).finish().outcomes["eccentricity_vector"]
    assert moved < 0.1 * np.hypot(drift["ex"], drift["ey"])


@pytest.mark.parametrize("every", [1, 400], ids=["followed", "averaged-afresh"])
def test_the_boards_mean_orbit_has_no_daily_terms(every):
    flown = mission(
        "acs3-raise-circular", duration_days=6, environment=WORLD, truth={"lightness_factor": 1e-9}
    )
    design, frames = design_mission(flown), mission_frames(flown)
    states = Simulation(flown, design).samples(flown.steps // 2)
    times, values, core = states["time"], _osculating(flown, states), FlightCore(design.table)
    errors = []
    for state in states[(times > 2 * DAY) & (times < 4 * DAY)][::every][:200]:
        for name in ("time", "position", "velocity"):
            core.block[0].state[name] = state[name]
        orbit = mean_orbit(core.block[0], core.grid)
        found = [orbit.a, *(element_value(element, orbit, frames) for element in (EX, EY))]
        errors.append(found - _hann_mean(times, values, state["time"], 4 * DAY))
    worst = np.abs(errors).max(axis=0)
    assert worst[0] < 40  # m, mostly from J2's second order
    assert worst[1:].max() < 5e-6


def test_the_geostationary_plane_is_foreseen_to_drift_as_it_does():
    flown = case(
        "geo-keeping",
        duration_days=1,
        environment__third_bodies=["sun", "moon"],
        truth__lightness_factor=1e-9,
    )
    drift, moved = natural_drift(flown), Simulation(flown, design_mission(flown)).finish().outcomes
    error = np.hypot(drift["ix"] - moved["ix"], drift["iy"] - moved["iy"])
    assert error < 0.15 * np.hypot(moved["ix"], moved["iy"])


def test_geo_keeping_with_the_sun_and_moon_says_that_it_cannot_hold():
    flown = case("geo-keeping", environment__third_bodies=["sun", "moon"], step_s=900)
    design = design_mission(flown)
    history = Simulation(flown, design).finish()
    assert any("cannot hold" in warning for warning in design.warnings)
    assert history.goal.status == "missed"
    assert history.series["i_deg"].max() < 0.05  # against 0.95° for a coast


def test_a_stronger_mirror_keeps_the_geostationary_orbit():
    flown = case(
        "geo-keeping",
        environment__third_bodies=["sun", "moon"],
        step_s=900,
        sail={"optics": "ideal", "characteristic_acceleration_mm_s2": 0.2},
    )
    design = design_mission(flown)
    assert not [warning for warning in design.warnings if "hold" in warning or "stray" in warning]
    assert Simulation(flown, design).finish().goal.status == "met"
