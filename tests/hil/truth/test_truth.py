"""The truth model, against theory and another integrator."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ground.mission.sun import sun_track
from hil.regimes.orbit.plant import build as orbit_plant
from hil.truth.sunlight import ASTRONOMICAL_UNIT, SHADOWS, visible_share
from hil.truth.track import SUN, position_at
from tests.support.forces import hold_attitude
from tests.support.judging import judged
from tests.support.scenarios import mission


def test_the_node_of_a_sun_synchronous_orbit_follows_the_sun():
    flight = mission("acs3-raise-circular", step_s=600, sail={"area_m2": 1e-9})
    _, true_states = hold_attitude(flight)
    change = judged(flight, true_states).outcomes
    assert change["raan_deg"] == pytest.approx(2 * 360 / 365.2422, rel=6e-3)
    assert abs(change["a_km"]) < 2e-3


def test_an_eccentric_orbit_under_sunlight_matches_scipy():
    changes = {
        "sail": {"optics": "ideal"},
        "orbit": {"e": 0.7},
        "duration_orbits": 1,
        "step_s": 3600,
    }
    flight = mission("jpl-inclination", **changes)
    _, true_states = hold_attitude(flight)
    sun = sun_track(flight, np.zeros(1))[0, :3]
    normal = true_states["ray"][0]

    def rates(_, y):
        offset = (y[:3] - sun) / ASTRONOMICAL_UNIT
        push = 2 * 1367 / 299792458 * 5 * (offset @ normal) ** 2 / (offset @ offset) ** 2 * normal
        return np.append(y[3:], push - flight.orbit.body.mu * y[:3] / np.linalg.norm(y[:3]) ** 3)

    start = np.append(flight.orbit.position, flight.orbit.velocity)
    end = solve_ivp(rates, (0, flight.duration), start, "DOP853", rtol=1e-13, atol=1e-9).y[:3, -1]
    assert np.linalg.norm(true_states["position"][-1] - end) < 1.0


@pytest.mark.parametrize("behind", [7e6, 4e8, 2e9])
@pytest.mark.parametrize("offset", [0, 0.4, 0.995, 1, 1.004, 1.25, 3])
def test_the_conical_shadow_matches_counting_rays(behind, offset):
    radius = 6.378e6
    sun = np.array([ASTRONOMICAL_UNIT, 0, 0])
    position = np.array([-behind, offset * radius, 0])
    y, z = np.mgrid[-1:1:401j, -1:1:401j].reshape(2, -1)
    rays = sun + 695_700e3 * np.column_stack([0 * y, y, z])[y * y + z * z <= 1] - position
    passing = np.linalg.norm(np.cross(position, rays), axis=1) / np.linalg.norm(rays, axis=1)
    share = visible_share(SHADOWS.index("conical"), radius, tuple(position), tuple(sun))
    assert share == pytest.approx(np.mean(passing > radius), abs=3e-3)


def test_the_interpolated_sun_is_the_ephemeris():
    flight = mission("mars-tilt", orbit={"body": "moon"})
    plant = orbit_plant(flight)
    exact = sun_track(flight, np.array([130_000.0]))[0, :3]
    ours = position_at(plant.model, plant.track, SUN, 130_000.0)
    assert math.dist(ours, exact) < 1e-6 * ASTRONOMICAL_UNIT


def test_one_compiled_propagator_serves_every_centre_and_mix_of_forces():
    examples = "jpl-inclination", "acs3-full-world", "lunar-keeping", "mars-tilt", "geo-graveyard"
    plants = [orbit_plant(mission(name)) for name in examples]
    assert len({plant.compiled().advance for plant in plants}) == 1
