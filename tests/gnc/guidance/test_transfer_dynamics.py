"""The transfer's coordinates and averaged rates, against brute force in Cartesian coordinates."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from gnc.guidance.steering_table import tabulate_steering
from gnc.guidance.transfer.coordinates import ellipse_of, place_orbit
from gnc.guidance.transfer.dynamics import find_rates, scene_at, sky_at
from gnc.guidance.transfer.force_table import tabulate_forces
from gnc.guidance.transfer.records import LONGITUDE, STATES, Solver, TransferPlan, World
from gnc.physics.central_body import CentralBody
from gnc.physics.field import field_acceleration
from gnc.physics.kepler import eccentric_anomaly, osculating_ellipse, state_at
from gnc.physics.sun import sun_position
from gnc.vehicle import radiation_acceleration
from ground.designing import design_mission
from tests.support.transfers import known, loaded

TIME = 3e6
COSTATE = np.array([0.4, -0.7, 0.2, 0.9, -0.5])


def _plan(turns):
    plan = TransferPlan.new()
    plan["axes"] = Rotation.from_rotvec([0.3, -1.9, 0.6]).as_matrix()
    plan["count"], plan["times"][1], plan["turns"][:2] = 1, 1e9, turns
    return plan


def _state_of(body, plan, position, velocity):
    state, position = np.zeros(STATES), tuple(position)
    orbit = osculating_ellipse(float(body["mu"]), position, tuple(velocity))
    place_orbit(body, plan, 0.0, orbit, position, state)
    return state


@given(st.lists(st.floats(-0.6, 0.6), min_size=7, max_size=7))
def test_an_orbit_gives_back_its_state(numbers):
    body = CentralBody.new()
    body["mu"], body["pole"] = 4e14, (0.0, 0.6, 0.8)
    state = np.array([17, 0, 0, 0, 0, 0, 0, 0]) + np.append(numbers, 0) * [1, 1, 1, 5, 5, 20, 20, 0]
    plan = _plan(state[5:7])
    again = _state_of(body, plan, *state_at(4e14, ellipse_of(body, plan, state), 1.0))
    assert again[:7] == pytest.approx(state[:7], abs=1e-9)


def _brute_force(world, plan, state, longitudes):
    """The mean rates at these mean longitudes, by nudging the velocity and trying all cones."""
    vehicle, settings, grid = world
    body, sun = settings["body"], np.array(sun_position(vehicle["sun"], TIME))
    orbit, sunlight = ellipse_of(body, plan, state), -sun / np.linalg.norm(sun)
    cones = np.linspace(-1, 1, 721) * vehicle["max_cone"]
    b, cos, sin = vehicle["b"], np.cos(cones), np.sin(cones)
    sail, gravity = [], []
    for mean in longitudes - math.atan2(state[2], state[1]):
        anomaly = mean
        for _ in range(40):
            anomaly = mean + orbit.e * math.sin(anomaly)
        r, v = np.array(state_at(float(body["mu"]), orbit, eccentric_anomaly(-orbit.e, anomaly)))
        ends = [
            [_state_of(body, plan, r, v + s * nudge) for s in (1e-3, -1e-3)] for nudge in np.eye(3)
        ]
        gauss = np.array([(ahead - behind)[:5] / 2e-3 for ahead, behind in ends]).T
        side = np.cross(np.cross(sunlight, psi := COSTATE @ gauss), sunlight)
        normals = np.outer(cos, sunlight) + np.outer(sin, side / np.linalg.norm(side))
        forces = cos[:, None] * (b[0] * sunlight + (b[1] * cos + b[2])[:, None] * normals)
        is_lit = r @ sunlight < 0 or np.linalg.norm(np.cross(r, sunlight)) > body["radius"]
        push = is_lit * radiation_acceleration(vehicle, tuple(sun))
        sail.append(gauss @ (push * forces[np.argmax(forces @ psi)]))
        pull = field_acceleration(body, settings["field"], vehicle["sun"], grid, TIME, tuple(r))
        gravity.append(gauss @ pull)
    return np.mean(sail, axis=0), np.mean(gravity, axis=0)


@pytest.mark.parametrize("sail", [{"optics": "nea-scout"}, {"max_cone_deg": 60}])
def test_the_rates_are_those_of_brute_force(sail):
    field = {"gravity": {"degree": 4, "order": 0}, "third_bodies": ["sun", "moon"]}
    table = design_mission(loaded(known("tilt"), sail=sail, environment=field)).table
    world, solver = World(table.vehicle, table.settings, table.grid), Solver.new()
    steering = tabulate_steering(tuple(table.vehicle["b"]), float(table.vehicle["max_cone"]))
    tabulate_forces(steering, solver["forces"])
    state = np.array([math.log(1.4e7), 0.3, -0.2, 0.35, 0.1, 2.0, -4.0, 4.0])
    solver["best"]["plan"], solver["acceleration"] = _plan(state[5:7]), table.vehicle["push"]
    plan, period = solver["best"]["plan"], math.tau * math.sqrt(1.4e7**3 / 3.986e14)

    def rates(span):
        found, sky = np.zeros(STATES + 1), sky_at(world, TIME)
        scene = scene_at(world, solver, state, sky, span)
        find_rates(world, solver, scene, state, COSTATE, found)
        return found[:5]

    shares = (np.arange(1000) + 0.5) / 1000 - 0.5
    thrust, gravity = _brute_force(world, plan, state, math.tau * shares)
    assert rates(0.0) == pytest.approx(thrust + gravity, abs=0.01 * np.linalg.norm(thrust))
    arc = _brute_force(world, plan, state, state[LONGITUDE] + math.tau / 8 * shares[2::5])[0]
    assert rates(period / 8) == pytest.approx(arc + gravity, abs=0.01 * np.linalg.norm(arc))
    solver["acceleration"] = 0.0
    assert rates(0.0) == pytest.approx(gravity, abs=1e-3 * np.linalg.norm(gravity))
