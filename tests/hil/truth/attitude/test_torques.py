"""Each torque alone, as the change of angular momentum in a short step, against a closed form."""

import math

import numpy as np
import pytest

from ground.astro.frames import facing
from ground.astro.magnetic import magnetic_field
from ground.mission.sun import sun_track
from hil.plant.inertial import inertial_plant
from hil.plant.simulator import Start
from hil.regimes.cruise.plant import scene_of
from tests.support.rigid_bodies import (
    ASKEW,
    BENT,
    FOUR_WHEELS,
    NO_HEAT,
    SKEWED,
    at_l1,
    felt_torque,
    fly,
    on_wheels,
)
from tests.support.rigid_bodies import rotation as turn
from tests.support.scenarios import case

AU, PRESSURE = 1.495978707e11, 1367 / 299_792_458
BALANCED = {"inertia_kg_m2": [1e4] * 3, "centre_of_pressure_m": [0, 0, 0]}
BRIEF = {"step_s": 0.01, "duration_days": 0.001}
LIT = {"shadow": "none"}
MIRROR = {"optics": {"reflectivity": 0.8, "specular_fraction": 1}}


def in_body(world, vector):
    return turn(world.true_states["quaternion"][0].copy()).inv().apply(np.array(vector))


def sunlight(flight, world):
    """The ray in the body's axes, and the pressure."""
    ray = world.true_states["position"][0] - sun_track(flight, np.zeros(1))[0, :3]
    distance = np.linalg.norm(ray)
    return in_body(world, ray / distance), PRESSURE * (AU / distance) ** 2


def plate(ray, normal, specular, diffuse=0.0):
    """Wie's force on a plate, per unit pressure and area."""
    normal = normal * np.sign(ray @ normal)
    cos = ray @ normal
    return cos * ((1 - specular) * ray + (2 * specular * cos + 2 / 3 * diffuse) * normal)


def assert_close(ours, theirs, bound=1e-4):
    assert np.linalg.norm(ours - theirs) < bound * np.linalg.norm(theirs)


def test_the_gravity_gradient_is_that_on_six_point_masses():
    flight, world = on_wheels(BALANCED | {"inertia_kg_m2": SKEWED}, **BRIEF)
    moments, axes = np.linalg.eigh(SKEWED)
    places = (axes * np.sqrt((moments.sum() - 2 * moments) / 4)).T  # of pairs of 1 kg
    places = np.vstack([places, -places])
    r = places + in_body(world, flight.orbit.position)
    pulls = -flight.orbit.body.mu * r / np.linalg.norm(r, axis=1, keepdims=True) ** 3
    assert_close(felt_torque(flight, world), np.cross(places, pulls).sum(axis=0))


def test_sunlight_turns_a_bent_sail_about_the_centre_that_the_translator_has_moved():
    translator = {"mass_kg": 4, "travel_m": 0.3, "max_rate_m_s": 1}
    flight, world = on_wheels(
        BALANCED | BENT | {"translator": translator},
        truth=NO_HEAT | {"lightness_factor": 1.1},
        environment=LIT,
        **BRIEF,
    )
    world.true_states["translator"] = place = 0.25, -0.125
    (ray, pressure), centre = sunlight(flight, world), np.append(place, 0) / 4
    expected = sum(
        1.1 * pressure * area * np.cross(at - centre, plate(ray, normal, 0.72, 0.18))
        for area, normal, at in zip(*flight.attitude.facets, strict=True)
    )
    assert_close(felt_torque(flight, world, translator_target=place), expected)


def test_sunlight_gives_no_torque_in_eclipse():
    flight, world = on_wheels(BALANCED | {"centre_of_pressure_m": [1, 0, 0]}, **BRIEF)
    lit = felt_torque(flight, world)
    world.true_states["position"] = 7e6 * world.true_states["ray"]
    assert np.linalg.norm(felt_torque(flight, world)) < 1e-9 * np.linalg.norm(lit)


def test_drag_acts_at_the_centre_of_pressure():
    """A plate that keeps all the momentum that it meets, in eclipse so that nothing else acts."""
    sticky = {"normal_accommodation": 1, "tangential_accommodation": 1, "thermal_speed_ratio": 0}
    flight, world = on_wheels(
        BALANCED | {"centre_of_pressure_m": [0.1, 0.2, 0]},
        sail=sticky,
        orbit={"a_km": 6800},
        environment={"atmosphere": "nrlmsise-00"},
        **BRIEF,
    )
    world.track[:, :3], world.track[:, 3:] = -1e4 * flight.orbit.position, 0
    r, v = flight.orbit.position, flight.orbit.velocity
    flow = in_body(world, v - 7.292115e-5 * np.cross(flight.orbit.body.equator[2], r))
    density = flight.density_model().density(np.zeros(1), r[None])[0]
    force = -density * 80 * abs(flow[2]) * flow
    assert_close(felt_torque(flight, world), np.cross([0.1, 0.2, 0], force))


def test_rods_within_their_limits_and_a_residual_dipole_turn_in_the_field():
    rods = {"magnetorquers": {"max_dipole_a_m2": [1, 2, 0]}, "residual_dipole_a_m2": [0, 0.1, 0.2]}
    flight, world = on_wheels(BALANCED | rods, **BRIEF)
    field = in_body(world, magnetic_field(flight.epoch, 0, flight.orbit.position)[0])
    assert_close(felt_torque(flight, world, dipole=[-5, 0.5, 1]), np.cross([-1, 0.6, 0.2], field))


def test_the_field_along_the_path_is_igrf():
    """The second day is included, when the Earth's axes and the coefficients are renewed."""
    flight, world = on_wheels(step_s=10)
    true = np.array([world.true_states[0].copy(), *(fly(world, 23) for _ in range(400))])
    expected = magnetic_field(flight.epoch, true["time"], true["position"])
    error = np.linalg.norm(turn(true["quaternion"]).apply(true["field"]) - expected, axis=1)
    print(f"{1e9 * error.max():.2f} nT")
    assert error.max() < 3e-9


def test_there_is_no_field_round_the_moon():
    _, world = on_wheels({"magnetorquers": None}, orbit={"body": "moon", "a_km": 2500})
    assert not fly(world, 1)["field"].any()


@pytest.mark.parametrize("bits", [0b0000_0011, 0b0101_0101])
def test_panels_add_the_torque_of_their_tint(bits):
    panels = {"count": 8, "radius_m": 4, "area_m2": 2, "reflectivity_range": 0.1, "cant_deg": 30}
    flight, world = on_wheels(BALANCED | {"panels": panels}, sail=MIRROR, environment=LIT, **BRIEF)
    (ray, pressure), expected = sunlight(flight, world), 0
    for index in range(8):
        outward = np.array([math.cos(index * math.pi / 4), math.sin(index * math.pi / 4), 0])
        half = (-1) ** index * math.radians(15)
        normal = turn([math.cos(half), *(math.sin(half) * outward)]).apply([0, 0, 1])
        added = plate(ray, normal, 0.9 if bits >> index & 1 else 0.7) - plate(ray, normal, 0.8)
        expected += 2 * pressure * np.cross(4 * outward, added)
    assert_close(felt_torque(flight, world, panels=bits), expected)


def test_the_three_body_world_has_the_same_sunlight():
    flat = {"facets": None, "panels": None, "centre_of_pressure_m": [0.5, 0.2, 0]}
    flight, world = at_l1(attitude=flat | {"inertia_kg_m2": [1e5] * 3}, sail=MIRROR)
    ray = world.true_states["position"][0] + [flight.system.mass_ratio * AU, 0, 0]
    distance = np.linalg.norm(ray)
    force = plate(in_body(world, ray / distance), np.eye(3)[2], 0.8) * flight.attitude.area
    expected = PRESSURE * (AU / distance) ** 2 * np.cross([0.5, 0.2, 0], force)
    assert_close(felt_torque(flight, world), expected)


def test_blade_pitch_gives_the_torques_of_a_mirror_facing_the_sun():
    """A blade gives 2 P A cos²θ along its normal. Means over ψ are by the midpoint rule."""
    rotor = {"facets": None, "panels": None, "blades": {"radius_m": 50}}
    flight, world = at_l1(
        attitude=rotor | {"inertia_kg_m2": [1e9] * 3},
        sail={"optics": "ideal"},
        guidance={"actuators": ["attitude", "heliogyro"]},
        actuators={"level": "hardware"},
    )
    world.true_states["quaternion"] = facing(world.true_states["ray"][0])
    distance = np.linalg.norm(world.true_states["position"] + [flight.system.mass_ratio * AU, 0, 0])
    push = (
        2 * PRESSURE * (AU / distance) ** 2 * flight.attitude.area * flight.actuators.lightness[1]
    )
    psi, collective = np.linspace(0, math.tau, 1000, endpoint=False), [0.5, 0.4, 0.5, -0.1]
    pitch = np.add.outer(collective, 0.2 * np.cos(psi) - 0.1 * np.sin(psi))
    lift, drive = np.cos(pitch) ** 3, np.cos(pitch) ** 2 * np.sin(pitch)
    expected = 50 * push * np.mean([lift * np.sin(psi), -lift * np.cos(psi), drive], axis=(1, 2))
    assert_close(felt_torque(flight, world, blades=collective, cyclic=[0.2, -0.1]), expected)


def test_sunlight_turns_a_sail_round_the_sun_by_the_inverse_square():
    body = BALANCED | {"mass_kg": 16, "centre_of_pressure_m": [0.1, 0.2, 0], "wheels": FOUR_WHEELS}
    flight = case("short-cruise", attitude=body | {"quaternion": ASKEW}, truth=MIRROR, **BRIEF)
    start = Start(np.array([0.3, 0.4, 0]) * AU, np.array([0, 0, 4e4]))
    world = inertial_plant(flight, scene_of(flight), start)
    ray, pressure = in_body(world, [0.6, 0.8, 0]), 4 * PRESSURE
    force = pressure * flight.attitude.area * plate(ray, np.eye(3)[2], 0.8)
    assert_close(felt_torque(flight, world), np.cross([0.1, 0.2, 0], force))
