"""The truth round the Sun, against a propagator that shares no code with it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation

from gnc.messages.step import Command
from ground import design_mission
from hil.flight.in_process import Simulation
from hil.plant.inertial import inertial_plant
from hil.plant.simulator import Start
from hil.regimes.cruise.plant import scene_of
from hil.truth.forces.force import ThirdBody
from tests.support.de440 import place
from tests.support.scenarios import case

AU, SUN = 1.495978707e11, 1.32712440018e20
NAMES = "mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune"
# From the Sun's mass over each planet's (IAU 2009). The Earth has the Moon's too.
PLANETS = SUN / np.array([6023600, 408523.719, 328900.56, 3098703.59, 1047.348644, 3497.9018])
PLANETS = np.append(PLANETS, SUN / np.array([22902.98, 19412.26]))
RHO, SPECULAR, FRONT, BACK, B_FRONT, B_BACK = 0.91, 0.94, 0.025, 0.27, 0.79, 0.67


def motion(time, state, normal, planets_at, area_to_mass):
    """The sail's force is in McInnes's normal and tangential parts."""
    r = state[:3]
    distance = np.linalg.norm(r)
    cos = r @ normal / distance
    normal, cos = np.sign(cos) * normal, abs(cos)
    rho = RHO * (1 - 0.1 * time / (365.25 * 86_400))
    glow = (1 - rho) * (FRONT * B_FRONT - BACK * B_BACK) / (FRONT + BACK)
    pressing = (1 + rho * SPECULAR) * cos**2 + (B_FRONT * (1 - SPECULAR) * rho + glow) * cos
    shearing = (1 - rho * SPECULAR) * cos * (r / distance - cos * normal)
    sail = 1367 / 299_792_458 * (AU / distance) ** 2 * area_to_mass * (pressing * normal + shearing)
    planets = planets_at(time)
    near, far = (x / np.linalg.norm(x, axis=1, keepdims=True) ** 3 for x in (planets - r, planets))
    return np.append(state[3:], sail - SUN * r / distance**3 + PLANETS @ (near - far))


def km_apart(days, **changes):
    wear = {"truth__reflectivity_loss": 0.1, "truth__loss_years": 1, "cruise__redesign": False}
    mission = case("short-cruise", duration_days=days, **wear, **changes)
    assert len(mission.planets) == 8
    samples = Simulation(mission, design_mission(mission)).samples(mission.steps)
    normals = Rotation.from_quat(np.roll(samples["quaternion"], -1, axis=1)).apply([0, 0, 1])
    state, worst = np.append(samples["position"][0], samples["velocity"][0]), 0.0
    times = np.arange(0, samples["time"][-1] + 2e4, 1e4)
    planets = np.stack([place(name, mission.day + times / 86_400) for name in NAMES], axis=1)
    planets_at = CubicHermiteSpline(times, planets[..., :3], planets[..., 3:])
    for before, after, normal in zip(samples[:-1], samples[1:], normals[1:], strict=True):
        given = normal, planets_at, mission.sail.area_to_mass
        span = before["time"], after["time"]
        options = {"args": given, "rtol": 1e-12, "atol": 1e-6, "first_step": mission.step}
        state = solve_ivp(motion, span, state, "DOP853", **options).y[:, -1]
        worst = max(worst, np.linalg.norm(state[:3] - after["position"]) / 1e3)
    return worst


def test_two_months_round_the_sun_match_another_propagator():
    assert km_apart(60) < 0.01


@pytest.mark.validate
def test_a_year_round_the_sun_matches_another_propagator():
    target = {"a_au": 0.6, "e": 0.1, "i_deg": 12}
    print(f"{(apart := km_apart(365, cruise__to=target, step_s=3600)):.4f} km")
    assert apart < 1


def test_a_fly_by_within_one_step_matches_another_propagator():
    """The planet moves in a straight line, which the track holds without error."""
    mission, mu = replace(case("short-cruise"), step=86_400.0), PLANETS[1]

    def planet(days):
        return np.array([AU, 0, 0, 0, 3e4, 0]) + np.outer(
            days - mission.day, [0, 2.592e9, 0, 0, 0, 0]
        )

    def rates(time, y):
        far = planet(mission.day + time / 86_400)[0, :3]
        near, r, far = (x / np.linalg.norm(x) ** 3 for x in (far - y[:3], y[:3], far))
        return np.append(y[3:], mu * (near - far) - SUN * r)

    start = np.array([AU - 2e8, 3e7, 0, 5e3, 3e4, 0])
    scene = scene_of(mission)._replace(third_bodies=[ThirdBody(mu, 6e6, planet)])
    plant = inertial_plant(mission, scene, Start(start[:3], start[3:]))
    plant.model.area_to_mass = 0
    assert plant.advance(Command.zeros(1), 0)
    end = solve_ivp(rates, (0, 86_400), start, "DOP853", rtol=1e-13).y[:, -1]
    assert np.linalg.norm(end[3:] - start[3:]) > 2e3
    assert np.linalg.norm(plant.true_states["position"][0] - end[:3]) < 1
