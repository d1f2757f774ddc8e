"""Sunlight on the back of a sail, against the textbook's force."""

import math

import numpy as np
import pytest

from gnc.messages.step import Command
from ground.astro.frames import facing
from ground.design.three_body.trajectory import Trajectory
from hil.regimes.libration.plant import plant_on
from hil.regimes.orbit.plant import build as orbit_plant
from hil.report.forces import radiation_acceleration
from hil.truth.actuators import actuated_force
from tests.support.forces import NO_SAIL, added_force, coasting, unit
from tests.support.rigid_bodies import BENT, felt_torque, on_wheels, rotation
from tests.support.scenarios import mission

AU, PRESSURE = 1.495978707e11, 1367 / 299_792_458
DARK = {"reflectivity": 0.43, "specular_fraction": 0.53}
TWO_FACES = {"optics": "nea-scout", "back_optics": DARK}
# ρ and σ, then the emissivity and the non-Lambertian coefficient of the lit face and of the other.
FRONT = 0.91, 0.94, (0.025, 0.79), (0.27, 0.67)
BACK = 0.43, 0.53, (0.27, 0.67), (0.025, 0.79)


def textbook(face, ray, normal):
    """McInnes's normal and tangential forces, per unit pressure and area."""
    r, s, (e_lit, b_lit), (e_far, b_far) = face
    normal = normal * np.sign(ray @ normal)
    cos = ray @ normal
    thermal = (1 - r) * (e_lit * b_lit - e_far * b_far) / (e_lit + e_far)
    pressing = (1 + r * s) * cos**2 + (b_lit * (1 - s) * r + thermal) * cos
    return pressing * normal + (1 - r * s) * cos * (ray - cos * normal)


@pytest.mark.parametrize(
    ("sail", "truth", "cone_deg", "face"),
    [
        (TWO_FACES, {}, 35, FRONT),
        (TWO_FACES, {}, 100, BACK),
        (TWO_FACES, {}, 180, BACK),
        ({"optics": "nea-scout"}, {}, 145, FRONT),
        ({"optics": "nea-scout"}, {"back_optics": DARK}, 145, BACK),
        ({"optics": "ideal", "back_optics": DARK}, {"optics": "nea-scout"}, 145, BACK),
        ({"optics": "ideal", "back_optics": "nea-scout"}, {}, 145, FRONT),
        (TWO_FACES, {"reflectivity_loss": 0.5, "loss_years": 1e-9}, 145, (0.215, *BACK[1:])),
        (
            TWO_FACES | {"back_optics": DARK | {"front_emissivity": 0.6}},
            {},
            145,
            (0.43, 0.53, (0.6, 0.67), (0.025, 0.79)),
        ),
    ],
)
def test_sunlight_acts_with_the_film_of_the_face_that_it_strikes(sail, truth, cone_deg, face):
    flight, without = (
        coasting({}, {"sun_distance_scaling": False}, sail=each, truth=truth)
        for each in (sail, NO_SAIL)
    )
    states = orbit_plant(flight).true_states.copy()
    ray, cone = states["ray"][0], math.radians(cone_deg)
    normal = math.cos(cone) * ray + math.sin(cone) * unit(np.cross(ray, [0, 0, 1]))
    expected = pytest.approx(textbook(face, ray, normal), abs=1e-5)
    assert added_force(flight, without, normal, time=1) / (5 * PRESSURE) == expected
    states["time"], states["quaternion"] = 1, facing(normal)
    charted = radiation_acceleration(flight, flight.sail, states, np.array([AU]))
    assert charted[0] / (5 * PRESSURE) == expected


@pytest.mark.parametrize("tilt_deg", [91, 150])
def test_each_facet_turns_the_sail_by_the_face_that_is_struck(tilt_deg):
    """Near edge-on, some of a bent sail's facets show their fronts and some their backs."""
    flight, world = on_wheels(
        BENT | {"inertia_kg_m2": [1e4] * 3},
        sail=TWO_FACES,
        environment={"shadow": "none", "sun_distance_scaling": False},
        step_s=0.01,
        duration_days=0.001,
    )
    ray, tilt = world.true_states["ray"][0], math.radians(tilt_deg)
    world.true_states["quaternion"] = quaternion = facing(
        math.cos(tilt) * ray + math.sin(tilt) * unit(np.cross(ray, [0.3, 0.2, 1]))
    )
    ray, (areas, normals, centres) = rotation(quaternion).inv().apply(ray), flight.attitude.facets
    faces = [FRONT if ray @ normal > 0 else BACK for normal in normals]
    assert len(set(faces)) == 1 + (tilt_deg < 100)
    forces = [textbook(face, ray, normal) for face, normal in zip(faces, normals, strict=True)]
    expected = PRESSURE * areas @ np.cross(centres, forces)
    error = felt_torque(flight, world) - expected
    assert np.linalg.norm(error) < 1e-3 * np.linalg.norm(expected)


@pytest.mark.parametrize(("on", "tint"), [(0, -0.05), (0xFFFF, 0.05)])
def test_blades_and_panels_act_on_the_back_between_the_sun_and_a_planet(on, tint):
    flight = mission("l1-no-turning", sail=TWO_FACES, actuators={"level": "hardware"})
    point = Trajectory(np.zeros(1), np.array([[0.9, 0, 0, 0, 0, 0]]), np.zeros((1, 3)), np.eye(3))
    model, command = plant_on(flight, point).model, Command.new()
    command["panels"], command["quaternion"] = on, (1, 0, 0, 0)
    ray = np.array([0.6, 0.0, -0.8])
    held = model.actuators, model.film, 0.91, command["quaternion"], command
    face = 0.43 * (1 + tint / 0.91), *BACK[1:]
    expected = 1.1 * textbook(face, ray, np.array([0, 0, 1]))  # flat blades give 10 % more
    assert actuated_force(*held, tuple(ray)) == pytest.approx(expected)
