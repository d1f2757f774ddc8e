"""The rigid body against Basilisk, under `make validate`."""

import math

import numpy as np
import pytest

from tests.support.rigid_bodies import (
    BENT,
    FOUR_WHEELS,
    NO_HEAT,
    SKEWED,
    command,
    fly,
    on_wheels,
    rotation,
)

pytestmark = pytest.mark.validate

FINER = 80  # Basilisk's steps in one of ours, so that its own error is small


@pytest.mark.parametrize("rate_deg_s", [[0.05, -0.1, 0.08], [1.5, -1, 2.4]])
def test_an_orbit_on_wheels_matches_basilisk(rate_deg_s):
    pytest.importorskip("Basilisk")
    from hil.plant.basilisk.plant import BasiliskPlant

    wheels = FOUR_WHEELS | {"momenta_n_m_s": [0.01, -0.02, 0.0, 0.015]}
    attitude = BENT | {"inertia_kg_m2": SKEWED, "wheels": wheels, "rate_deg_s": rate_deg_s}
    attitude["magnetorquers"] = None
    flight, world = on_wheels(attitude, sail=NO_HEAT, environment={"shadow": "none"})
    steps = math.ceil(flight.orbit.period / flight.step)
    middles = flight.step * (np.arange(steps) + 0.5)
    torques = np.float32(1e-4 * np.sin(np.outer(middles, [0.011, 0.017, 0.007, 0.023])))
    basilisk, theirs = BasiliskPlant(flight, FINER), world.true_states.copy()[0]
    apart = 0.0
    for torque in torques:
        ours = fly(world, 1, wheel_torques=torque)
        basilisk.advance(theirs, command(world, wheel_torques=torque)[0], ours["time"])
        gap = rotation(ours["quaternion"]).inv() * rotation(theirs["quaternion"])
        apart = max(apart, gap.magnitude())
    print(f"{apart:.2e} rad apart")
    assert ours["peak_wheel_fill"] < 0.99
    assert apart < 1e-6
