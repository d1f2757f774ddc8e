"""Euler's equations with wheels, the actuators' limits, and what the orbit feels."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from gnc.messages.step import Command
from hil.regimes.orbit.plant import build as orbit_plant
from tests.support.rigid_bodies import (
    FOUR_WHEELS,
    SKEWED,
    at_l1,
    command,
    fly,
    momentum,
    on_wheels,
    rotation,
)

TUMBLING = {"inertia_kg_m2": SKEWED, "wheels": FOUR_WHEELS, "rate_deg_s": [1.5, -1, 2.4]}
TRANSLATOR = {"mass_kg": 4, "travel_m": 0.1, "max_rate_m_s": 0.002}


def free_of_torque(attitude, **changes):
    """Sunlight acts at the centre of mass, and the Earth has no mass."""
    flight, world = on_wheels(attitude | {"centre_of_pressure_m": [0, 0, 0]}, **changes)
    world.model.mu = 1e-30
    return flight, world


def test_angular_momentum_holds_for_a_day_while_the_wheels_are_driven():
    flight, world = free_of_torque(TUMBLING)
    start, chance, drift = momentum(flight, world.true_states[0]), np.random.default_rng(1), 0.0
    for _ in range(432):
        true = fly(world, 100, wheel_torques=2e-4 * chance.normal(size=4))
        drift = max(drift, np.linalg.norm(momentum(flight, true) - start) / np.linalg.norm(start))
    print(f"{drift:.1e}")
    assert (true["time"], true["peak_wheel_fill"]) == (86_400, 1)
    assert drift < 1e-10


def test_a_free_tumble_keeps_its_energy_for_a_day():
    """The momentum is kept by the equations' form. The energy is not, so it tests the steps."""
    flight, world = free_of_torque(TUMBLING)
    before, after = flight.attitude.rate, fly(world, 43_200)["rate"]
    change = after @ SKEWED @ after / (before @ SKEWED @ before) - 1
    print(f"{change:.1e}")
    assert abs(change) < 1e-7


@pytest.mark.parametrize(("step", "spin"), [(2, 0), (200, 0), (200, 3.0)])
def test_the_body_follows_eulers_equations_at_any_step(step, spin):
    """One wheel fills on the way. `spin` is a rotor's momentum."""
    flight, world = free_of_torque(TUMBLING)
    world.step = world.block[0].body.step = step  # longer than a flight loop may take
    world.block[0].body.spin_momentum = spin
    torques, axes = np.float32([3.5e-4, -5e-5, 2e-5, 0]), flight.attitude.wheels.axes

    def slope(t, y):
        q, rate, stored = y[:4], y[4:], np.clip(t * torques.astype(float), -0.06, 0.06)
        drive = np.where(np.abs(stored) < 0.06, torques, 0) @ axes
        gyroscopic = np.cross(rate, SKEWED @ rate + stored @ axes + [0, 0, spin])
        turning = [-q[1:] @ rate, *(q[0] * rate + np.cross(q[1:], rate))]
        return [*np.divide(turning, 2), *np.linalg.solve(SKEWED, -gyroscopic - drive)]

    y, full = [*flight.attitude.quaternion, *flight.attitude.rate], 0.06 / float(torques[0])
    for span in ((0, full - 1e-12), (full + 1e-12, 400)):
        y = solve_ivp(slope, span, y, "DOP853", rtol=1e-11, atol=1e-13).y[:, -1]
    true = fly(world, 400 // step, wheel_torques=torques)
    assert (rotation(true["quaternion"]).inv() * rotation(y[:4])).magnitude() < 1e-7
    assert true["rate"] == pytest.approx(y[4:], abs=1e-8)


def test_a_wheel_keeps_to_its_limits_and_a_failed_one_takes_no_torque():
    _, world = on_wheels({"wheels": FOUR_WHEELS})
    world.true_states["failed_wheels"] = 0b0100
    torques = [1.0, -0.001, 0.004, 0]
    assert fly(world, 2, wheel_torques=torques)["wheel_momenta"][:4] == pytest.approx(
        [0.02, -0.004, 0, 0]
    )
    true = fly(world, 18, wheel_torques=torques)
    assert true["wheel_momenta"][:4] == pytest.approx([0.06, -0.04, 0, 0])
    assert true["full_time"] == pytest.approx(40 - 12, abs=2)
    assert fly(world, 1, wheel_torques=[-0.005])["wheel_momenta"][0] == pytest.approx(0.05)


def test_the_translator_keeps_to_its_rate_and_travel():
    _, world = on_wheels({"translator": TRANSLATOR})
    assert fly(world, 5, translator_target=[5, -0.01])["translator"] == pytest.approx([0.02, -0.01])
    assert fly(world, 40, translator_target=[5, 0.01])["translator"] == pytest.approx([0.1, 0.01])
    true = fly(world, 2, translator_target=[math.nan, math.inf])
    assert [*true["translator"], true["translator_path"]] == pytest.approx([0.1, 0.01, 0.13])


@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_a_command_that_is_not_finite_asks_for_nothing(value):
    (_, spoilt), (_, idle) = (on_wheels({"translator": TRANSLATOR}) for _ in range(2))
    commands = command(spoilt)
    for name in commands.dtype.names:
        if commands[name].dtype.kind == "f":
            commands[name] = value
    assert spoilt.advance(commands, 0)
    assert spoilt.true_states.tobytes() == fly(idle, 1).tobytes()


@pytest.mark.parametrize(
    "environment",
    [{}, pytest.param({"third_bodies": ["moon"]}, marks=pytest.mark.validate)],
)
def test_the_orbit_feels_the_attitude_reached_and_not_the_one_commanded(environment):
    """A sail spins end over end. One that turns at once is stepped through the same attitudes."""
    environment = environment | {"shadow": "none"}
    spin = {"inertia_kg_m2": [10, 10, 10], "centre_of_pressure_m": [0, 0, 0]}
    flight, world = on_wheels(spin | {"rate_deg_s": [2, 0, 0]}, environment=environment)
    ends = []
    for rate in (flight.attitude.rate, np.zeros(3)):
        plain = orbit_plant(replace(flight, attitude=None, step=0.25))
        commands = Command.zeros(1)
        turns = Rotation.from_rotvec(np.outer(0.25 * (np.arange(1000) + 0.5), rate))
        for step, turn in enumerate((rotation(flight.attitude.quaternion) * turns).as_quat()):
            commands["quaternion"] = np.roll(turn, 1)
            plain.advance(commands, step)
        ends.append(plain.true_states["velocity"][0])
    ours = fly(world, 125, quaternion=flight.attitude.quaternion)["velocity"]
    assert np.linalg.norm(ours - ends[0]) < 1e-3 * np.linalg.norm(ends[1] - ends[0])


def test_a_body_at_rest_in_space_turns_back_in_the_rotating_frame():
    still = {"inertia_kg_m2": [8000] * 3, "facets": None, "panels": None, "rate_deg_s": [0, 0, 0]}
    flight, world = at_l1(attitude=still)
    before = rotation(world.true_states["quaternion"][0].copy())
    turned = rotation(fly(world, 1000)["quaternion"]) * before.inv()
    year = 365.256 * 86_400
    assert turned.as_rotvec() == pytest.approx([0, 0, -math.tau * 1000 * flight.step / year], 1e-4)


def test_a_rigid_body_flies_the_orbit_that_was_compiled_for_a_point_mass():
    flight, world = on_wheels()
    point_mass = orbit_plant(replace(flight, attitude=None))
    assert world.block["orbit_address"][0] == point_mass.compiled().advance
